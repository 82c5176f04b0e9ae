import { el } from "./dom";
import { caption } from "./graph/caption";
import type { Palette } from "./palette";
import type { Answer, Value } from "./protocol";
import { shorten } from "./text";
import { display, typeOf } from "./values";

const maxCellLength = 1_000;

export function valueText(value: Value): string {
  return shorten(display(value), maxCellLength);
}

function cell(value: Value, palette: Palette): HTMLElement {
  const node = value !== null && typeof value === "object" && !Array.isArray(value) && value.type === "node" && value.value;
  const heading = node && el("strong", {}, palette.dot(node.labels[0]), shorten(caption(node), 80));
  return el("td", { "data-type": typeOf(value) }, heading, valueText(value));
}

export function table({ columns, rows }: Answer, palette: Palette): HTMLElement {
  const head = el("tr", {}, el("td"), ...columns.map((name) => el("th", { scope: "col" }, name)));
  const body = rows.map((row, i) => el("tr", {}, el("th", { scope: "row" }, String(i + 1)), ...row.map((value) => cell(value, palette))));
  return el("div", { class: "scroller", tabindex: "0" }, el("table", { class: "rows" }, el("thead", {}, head), el("tbody", {}, ...body)));
}
