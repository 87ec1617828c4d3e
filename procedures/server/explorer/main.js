// Joins the forms, the table and the graph to the server.

import { Api } from "./api.js";
import { count, find, make, say, spell } from "./dom.js";
import { CallForm } from "./form.js";
import { GraphView } from "./graph.js";
import { followPointer } from "./pointer.js";
import { ResultTable } from "./table.js";

/** @import { Call, Edge, Meta, Picture } from "./api.js" */

const api = new Api(askForToken);
const form = new CallForm();
const canvas = find("graph", HTMLCanvasElement);
const view = new GraphView(canvas);
const table = new ResultTable((node) => select(node, true));

/** @type {{call: Call, picture: Picture, computed?: Meta} | undefined} */
let shown;
let running = new AbortController();
let selected = "";

/** @param {string} id */
function input(id) {
  return find(id, HTMLInputElement);
}

/**
 * @param {string} refusal
 * @returns {Promise<string>}
 */
function askForToken(refusal) {
  const dialog = find("access", HTMLDialogElement);
  say("refusal", refusal);
  dialog.returnValue = input("token").value = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue && input("token").value.trim()), { once: true });
  });
}

/** @param {() => Promise<void>} action */
async function attempt(action) {
  const banner = find("error", HTMLElement);
  banner.hidden = true;
  try {
    await action();
  } catch (error) {
    banner.textContent = error instanceof Error ? error.message : String(error);
    banner.hidden = false;
  }
}

async function showStats() {
  const stats = await api.stats();
  say("counts", `${count(stats.nodes, "node")} · ${count(stats.edges, "edge")} · version ${stats.version}`);
  say("load-command", `perron load FILE --server ${location.origin}`);
  find("empty", HTMLElement).hidden = stats.nodes > 0;
  const choice = find("predicate", HTMLSelectElement);
  const names = stats.predicates?.length ? stats.predicates.map((p) => p.name) : ["edge"];
  choice.replaceChildren(...names.map((name) => new Option(name, name, false, name === choice.value)));
}

/**
 * @param {Meta} meta
 * @param {Meta} [computed] Of the same call, when it was last computed afresh.
 */
function showOutcome(meta, computed) {
  const cost = (/** @type {Meta} */ m) =>
    `${m.seconds < 1 ? `${Number((1000 * m.seconds).toPrecision(3))} ms` : `${m.seconds.toFixed(1)} s`}, ${count(m.work, "edge visit")}`;
  say("mode", meta.mode);
  find("mode", HTMLElement).className = meta.mode;
  say("cost", cost(meta));
  const remarks = [
    meta.mode === "resumed" && computed ? `computing it took ${cost(computed)}` : (meta.reason ?? ""),
    ...Object.entries(meta.summary).map(([name, value]) => `${name}: ${spell(value)}`),
    ...(meta.notes ?? []),
  ];
  find("remarks", HTMLElement).replaceChildren(
    ...remarks.map((text) => make("li", "", text)), ...meta.warnings.map((text) => make("li", "warning", text)),
  );
}

/**
 * Shows a call, unless a later one overtakes it.
 * @param {Call} call
 */
async function run(call) {
  running.abort();
  const mine = (running = new AbortController());
  find("busy", HTMLElement).hidden = false;
  try {
    await showStats();
    const picture = await api.picture(call, mine.signal);
    const identity = (/** @type {Call} */ c) => JSON.stringify([c.procedure, { ...c.parameters, fresh: undefined }]);
    const earlier = shown && identity(shown.call) === identity(call) ? shown : undefined;
    shown = { call, picture, computed: picture.meta.mode === "computed" ? picture.meta : earlier?.computed };
    showOutcome(picture.meta, shown.computed);
    say("legend", picture.nodes.length > 0 ? picture.legend : "");
    say("omitted", picture.omitted ?? "");
    table.show(picture, earlier !== undefined);
    view.show(picture, earlier !== undefined);
    if (!earlier) selected = "";
    view.select(selected, false);
    if (!earlier) table.select("");
  } catch (error) {
    if (!mine.signal.aborted) throw error;
  } finally {
    if (running === mine) find("busy", HTMLElement).hidden = true;
  }
}

/**
 * @param {string} node
 * @param {boolean} centre
 */
function select(node, centre) {
  selected = node;
  view.select(node, centre);
  table.select(node);
}

/** Selects an exact match, or else steps through the nodes whose id or label holds the text. */
function search() {
  const text = input("search").value.trim();
  const nodes = text ? (shown?.picture.nodes ?? []) : [];
  const exact = nodes.filter((n) => n.node === text || n.label === text);
  const matches = exact.length > 0 ? exact : nodes.filter((n) => `${n.node}\n${n.label ?? ""}`.toLowerCase().includes(text.toLowerCase()));
  const next = (matches.findIndex((n) => n.node === selected) + 1) % matches.length;
  select(matches[next]?.node ?? "", true);
  if (matches.length > 1) say("found", `${next + 1} of ${matches.length}; Enter for the next`);
  else say("found", text && matches.length === 0 ? "No such node among those drawn" : "");
}

/** @param {"add" | "remove"} verb */
async function edit(verb) {
  /** @type {Edge} */
  const edge = { source: input("source").value, target: input("target").value, predicate: find("predicate", HTMLSelectElement).value };
  if (verb === "add" && input("weight").value) edge.properties = { weight: input("weight").valueAsNumber };
  say("edited", "");
  const commit = await api.change(verb, edge);
  const what = commit.added ? "Added" : commit.removed ? "Removed" : commit.updated ? "Updated" : "Nothing changed for";
  say("edited", `${what} the edge from ${edge.source} to ${edge.target}.`);
  const call = shown?.call ?? form.read();
  await run({ ...call, parameters: { ...call.parameters, fresh: false } });
}

async function runForm() {
  if (find("procedure", HTMLSelectElement).length === 0) form.offer((await api.procedures()).rows);
  await run(form.read());
}

/**
 * @param {string} id
 * @param {(event: SubmitEvent) => void} handle
 */
function onSubmit(id, handle) {
  find(id, HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    handle(event);
  });
}

onSubmit("call", () => attempt(runForm));
onSubmit("edit", (event) => attempt(() => edit(event.submitter?.id === "remove" ? "remove" : "add")));
onSubmit("find", search);
find("fit", HTMLElement).onclick = () => view.fit();
find("cancel", HTMLElement).onclick = () => running.abort();
followPointer(canvas, view, (node, shifted) => {
  if (node) input(shifted ? "target" : "source").value = node;
  if (!shifted) select(node, false);
});
await attempt(runForm);
