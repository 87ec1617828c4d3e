// The server's routes, and the shapes of what they send.

/** @typedef {string | number | boolean | null | string[]} Value */
/** @typedef {Record<string, Value>} Row */
/**
 * @typedef {object} Parameter
 * @property {string} name
 * @property {string} summary
 * @property {string} type
 * @property {string} accepts
 * @property {string[]} [choices]
 * @property {Value} default
 * @property {boolean} required
 * @property {boolean} shared
 */
/** @typedef {{name: string, summary: string, details: string, saving: string, parameters: Parameter[]}} Procedure */
/** @typedef {{version: number, nodes: number, edges: number, predicates: {name: string}[] | null}} Stats */
/**
 * @typedef {object} Meta
 * @property {"computed" | "resumed" | "cached"} mode
 * @property {string} [reason]
 * @property {number} work
 * @property {number} seconds
 * @property {string[]} warnings
 * @property {string[]} [notes]
 * @property {Row} summary
 */
/**
 * @typedef {object} Point
 * @property {string} node
 * @property {string} [label]
 * @property {number} x
 * @property {number} y
 * @property {number} score
 * @property {number} size
 * @property {number} community
 * @property {string} color
 * @property {boolean} [marked]
 */
/** @typedef {{source: number, target: number, size?: number, marked?: boolean}} Line */
/**
 * @typedef {object} Picture
 * @property {Point[]} nodes
 * @property {Line[]} edges
 * @property {boolean} directed
 * @property {string} legend
 * @property {string} [omitted]
 * @property {string[]} columns
 * @property {Row[]} rows
 * @property {number} total
 * @property {Meta} meta
 */
/** @typedef {{procedure: string, parameters: Row, limit: number}} Call */
/** @typedef {{source: string, target: string, predicate: string, properties?: Row}} Edge */
/** @typedef {{added: number, removed: number, updated: number}} Commit */

export class Api {
  #token = "";
  #askForToken;

  /** @param {(refusal: string) => Promise<string>} askForToken Resolves to "" if the user declines. */
  constructor(askForToken) {
    this.#askForToken = askForToken;
  }

  /** @returns {Promise<{rows: Procedure[]}>} */
  procedures() {
    return this.#send("v1/procedures");
  }

  /** @returns {Promise<Stats>} */
  stats() {
    return this.#send("v1/stats");
  }

  /**
   * @param {Call} call
   * @param {AbortSignal} signal
   * @returns {Promise<Picture>}
   */
  picture(call, signal) {
    return this.#send("v1/picture", { method: "POST", body: JSON.stringify(call), signal });
  }

  /**
   * @param {"add" | "remove"} verb
   * @param {Edge} edge
   * @returns {Promise<Commit>}
   */
  change(verb, edge) {
    return this.#send("v1/changes", { method: "POST", body: JSON.stringify({ [verb]: [edge] }) });
  }

  /**
   * @template T
   * @param {string} path
   * @param {RequestInit} [request]
   * @returns {Promise<T>}
   */
  async #send(path, request) {
    for (;;) {
      const headers = new Headers({ "Content-Type": "application/json" });
      if (this.#token) headers.set("Authorization", `Bearer ${this.#token}`);
      const response = await fetch(path, { ...request, headers }).catch((cause) => {
        throw new Error("The server does not answer. Is perron serve still running?", { cause });
      });
      if (response.ok) return response.json();

      /** @type {{detail?: string}} */
      const problem = await response.json().catch(() => ({}));
      const detail = problem.detail ?? `The server answered with status ${response.status}.`;
      const token = this.#mayLackToken(response.status) ? await this.#askForToken(this.#refusal(response.status)) : "";
      if (!token) throw new Error(detail);
      this.#token = token;
    }
  }

  /** @param {number} status */
  #mayLackToken(status) {
    return status === 401 || (status === 403 && this.#token !== "");
  }

  /** @param {number} status */
  #refusal(status) {
    if (status === 403) return "This needs the write token, PERRON_TOKEN.";
    return this.#token ? "That token is wrong." : "Give its PERRON_TOKEN or PERRON_READ_TOKEN. It is kept only while this page is open.";
  }
}
