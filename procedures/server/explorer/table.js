// The rows of a result: sortable, and marked with how far each has moved.

import { count, find, make, say, spell } from "./dom.js";

/** @import { Picture, Row } from "./api.js" */
/** @typedef {{row: Row, rank: number, moved: number}} Entry moved is Infinity for a new row. */

const rowsAtOnce = 100;
const natural = new Intl.Collator("en", { numeric: true });

/** @param {Row} row */
function keyOf(row) {
  return JSON.stringify([row.node, row.source, row.target]);
}

export class ResultTable {
  #table = find("table", HTMLTableElement);
  #scroller = find("rows", HTMLElement);
  #body = make("tbody", "");
  /** @type {Entry[]} */
  #entries = [];
  /** @type {string[]} */
  #columns = [];
  /** @type {Map<string, string>} */
  #colors = new Map();
  /** The column -1 is the rank. */
  #order = { column: -1, sign: 1 };
  #selected = "";

  /** @param {(node: string) => void} onPick */
  constructor(onPick) {
    this.#table.addEventListener("click", ({ target }) => {
      const line = target instanceof Element ? target.closest("tbody tr") : null;
      if (!(line instanceof HTMLTableRowElement)) return;
      const { row } = this.#entries[line.sectionRowIndex];
      onPick(String(row.node ?? row.source ?? ""));
    });
    this.#scroller.addEventListener("scroll", () => {
      const { scrollTop, clientHeight, scrollHeight } = this.#scroller;
      if (scrollTop + 2 * clientHeight > scrollHeight) this.#fill(this.#body.rows.length + rowsAtOnce);
    });
  }

  /**
   * @param {Picture} picture
   * @param {boolean} sameCall Whether the rows shown now are of the same call, and so worth comparing.
   */
  show(picture, sameCall) {
    const before = new Map(this.#entries.map((e) => [keyOf(e.row), e.rank]));
    const ranked = sameCall && ["score", "authority", "harmonic"].some((column) => picture.columns.includes(column));
    this.#entries = picture.rows.map((row, i) => ({ row, rank: i + 1, moved: ranked ? (before.get(keyOf(row)) ?? Infinity) - (i + 1) : 0 }));
    this.#columns = picture.columns;
    this.#colors = new Map(picture.nodes.map((n) => [n.node, n.color]));
    if (!sameCall) {
      this.#order = { column: -1, sign: 1 };
      this.#scroller.scrollTop = 0;
    }
    const some = picture.rows.length < picture.total ? `The first ${picture.rows.length.toLocaleString("en")} of ` : "";
    say("shown", some + count(picture.total, "row"));
    this.#render();
  }

  /** @param {string} node */
  select(node) {
    this.#selected = node;
    this.#body.querySelectorAll(".selected").forEach((line) => line.classList.remove("selected"));
    const index = this.#entries.findIndex((e) => e.row.node === node);
    if (index < 0) return;
    this.#fill(index + rowsAtOnce);
    this.#body.rows[index].classList.add("selected");
    this.#body.rows[index].scrollIntoView({ block: "nearest" });
  }

  #render() {
    const { column, sign } = this.#order;
    const name = this.#columns[column];
    this.#entries.sort((a, b) => {
      const [x, y] = column < 0 ? [a.rank, b.rank] : [a.row[name], b.row[name]];
      return sign * (typeof x === "number" && typeof y === "number" ? x - y : natural.compare(spell(x), spell(y))) || a.rank - b.rank;
    });
    const headings = ["#", ...this.#columns].map((title, i) => this.#heading(title, i - 1));
    this.#body = make("tbody", "");
    this.#fill(rowsAtOnce);
    this.#table.replaceChildren(make("thead", "", make("tr", "", ...headings)), this.#body);
  }

  /**
   * @param {string} title
   * @param {number} column
   */
  #heading(title, column) {
    const button = make("button", "", title);
    const heading = make("th", typeof this.#entries[0]?.row[title] === "number" ? "number" : "", button);
    const sign = this.#order.column === column ? this.#order.sign : 0;
    if (sign) heading.ariaSort = sign > 0 ? "ascending" : "descending";
    button.onclick = () => {
      this.#order = { column, sign: -sign || 1 };
      this.#render();
      this.#scroller.scrollTop = 0;
      this.#table.querySelectorAll("button")[column + 1].focus();
    };
    return heading;
  }

  /** @param {number} rows */
  #fill(rows) {
    for (const { row, rank, moved } of this.#entries.slice(this.#body.rows.length, rows)) {
      const place = make("td", "rank", String(rank));
      if (moved > 0) place.append(make("span", "up", moved === Infinity ? "new" : `▲${moved}`));
      if (moved < 0) place.append(make("span", "down", `▼${-moved}`));
      const cells = this.#columns.map((column) => this.#cell(row, column));
      this.#body.append(make("tr", row.node === this.#selected ? "selected" : "", place, ...cells));
    }
  }

  /**
   * @param {Row} row
   * @param {string} column
   */
  #cell(row, column) {
    const value = row[column];
    const cell = make("td", typeof value === "number" ? "number" : "", spell(value));
    cell.title = String(value ?? "");
    if (["node", "source", "target"].includes(column)) {
      const swatch = make("span", "swatch");
      swatch.style.background = this.#colors.get(String(value)) ?? "";
      cell.prepend(swatch);
    }
    return cell;
  }
}
