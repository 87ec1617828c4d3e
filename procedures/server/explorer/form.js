// The form for a call, made from the procedure's declaration.

import { find, make, say } from "./dom.js";

/** @import { Call, Parameter, Procedure, Row, Value } from "./api.js" */
/** @typedef {HTMLInputElement | HTMLSelectElement} Control */

export class CallForm {
  #choice = find("procedure", HTMLSelectElement);
  /** @type {Map<Parameter, Control>} */
  #controls = new Map();

  /** @param {Procedure[]} procedures */
  offer(procedures) {
    this.#choice.replaceChildren(...procedures.map((p) => new Option(p.name, p.name, false, p.name === "pagerank")));
    this.#choice.onchange = () => this.#show(procedures[this.#choice.selectedIndex]);
    this.#show(procedures[this.#choice.selectedIndex]);
  }

  /** @returns {Call} */
  read() {
    /** @type {Row} */
    const parameters = {};
    for (const [parameter, control] of this.#controls) {
      const value = valueOf(parameter, control);
      if (value !== "" && value !== parameter.default) parameters[parameter.name] = value;
    }
    return { procedure: this.#choice.value, parameters, limit: find("limit", HTMLInputElement).valueAsNumber };
  }

  /** @param {Procedure} procedure */
  #show(procedure) {
    say("about", `${procedure.summary}. ${procedure.saving}`);
    find("about", HTMLElement).title = procedure.details;
    // The view outlasts the choice of procedure. A name does not, since it would move to another result.
    const kept = new Map([...this.#controls].filter(([p]) => p.shared && p.name !== "name").map(([p, control]) => [p.name, control]));
    this.#controls = new Map(procedure.parameters.map((p) => [p, (p.shared && kept.get(p.name)) || controlFor(p)]));
    for (const [id, shared] of Object.entries({ own: false, shared: true })) {
      const fields = [...this.#controls].filter(([p]) => p.shared === shared);
      find(id, HTMLElement).replaceChildren(
        ...fields.map(([p, control]) => make("label", "field", make("span", "", p.name), control, make("small", "", p.summary))),
      );
    }
  }
}

/** @param {Parameter} parameter */
function controlFor(parameter) {
  const byDefault = String(parameter.default ?? "");
  /** @type {Control} */
  let control;
  if (parameter.choices) {
    const choices = byDefault ? parameter.choices : ["", ...parameter.choices];
    control = make("select", "", ...choices.map((choice) => new Option(choice, choice, false, choice === byDefault)));
  } else if (parameter.type === "boolean") {
    control = Object.assign(make("input", ""), { type: "checkbox", checked: parameter.default === true });
  } else {
    control = Object.assign(make("input", ""), { placeholder: byDefault || (isList(parameter) ? "a, b, c" : parameter.type) });
  }
  return Object.assign(control, { id: `parameter-${parameter.name}`, required: parameter.required, title: parameter.accepts });
}

/** @param {Parameter} parameter */
function isList(parameter) {
  return parameter.type.startsWith("list");
}

/**
 * Numbers go as they were typed, for the server to check.
 * @param {Parameter} parameter
 * @param {Control} control
 * @returns {Value}
 */
function valueOf(parameter, control) {
  if (control instanceof HTMLInputElement && control.type === "checkbox") return control.checked;
  const text = control.value.trim();
  if (!isList(parameter) || text === "") return text;
  // As in CSV, an item in double quotes may hold commas.
  return [...text.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]+))/g)].map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim());
}
