import { el } from "./dom";
import type { Answer, Value } from "./protocol";
import { shorten } from "./text";
import { display, typeOf } from "./values";

const maxCellLength = 1_000;

export function valueText(value: Value): string {
  return shorten(display(value), maxCellLength);
}

export function table({ columns, rows }: Answer): HTMLElement {
  const head = el("tr", {}, el("td"), ...columns.map((name) => el("th", { scope: "col" }, name)));
  const body = rows.map((row, i) =>
    el("tr", {}, el("th", { scope: "row" }, String(i + 1)), ...row.map((value) => el("td", { "data-type": typeOf(value) }, valueText(value)))),
  );
  return el("div", { class: "scroller", tabindex: "0" }, el("table", { class: "rows" }, el("thead", {}, head), el("tbody", {}, ...body)));
}
