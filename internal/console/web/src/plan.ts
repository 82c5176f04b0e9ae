import { el } from "./dom";
import type { Operator } from "./protocol";
import { digits } from "./text";

interface Step {
  operator: Operator;
  depth: number;
}

/** An operator's first input stays in line with it, so that only branches are indented. */
function steps(operator: Operator, depth: number): Step[] {
  const [first, ...branches] = operator.children ?? [];
  return [{ operator, depth }, ...branches.flatMap((branch) => steps(branch, depth + 1)), ...(first ? steps(first, depth) : [])];
}

export function plan(root: Operator): HTMLElement {
  const all = steps(root, 0);
  const profiled = all.some(({ operator }) => operator.rows !== undefined);
  const size = (operator: Operator) => (profiled ? operator.rows : operator.estimated_rows) ?? 0;
  const largest = Math.max(1, ...all.map(({ operator }) => size(operator)));
  const figure = (n: number | undefined) => el("td", { class: "figure" }, n === undefined ? "" : digits(Math.round(n)));

  const rows = all.map(({ operator, depth }) => {
    const name = el("span", { class: "operator" }, operator.name);
    name.style.marginLeft = `${depth * 20}px`;
    const bar = el("div", { class: "bar" });
    bar.style.width = `${(100 * size(operator)) / largest}%`;
    return el("tr", {}, el("td", {}, name), el("td", {}, el("code", {}, operator.details)), figure(operator.estimated_rows), profiled && figure(operator.rows), el("td", {}, bar));
  });
  const heading = (text: string, kind = "") => el("th", { scope: "col", class: kind }, text);
  const head = el("tr", {}, heading("Operator"), heading("Details"), heading("Estimated rows", "figure"), profiled && heading("Rows", "figure"), el("td"));
  return el("div", { class: "scroller", tabindex: "0" }, el("table", { class: "plan" }, el("thead", {}, head), el("tbody", {}, ...rows)));
}
