import { el } from "./dom";
import type { Step } from "./protocol";
import { digits } from "./text";

interface Line {
  step: Step;
  depth: number;
}

/** An operator's first input stays in line with it, so that only branches are indented. */
function lines(step: Step, depth: number): Line[] {
  const [first, ...branches] = step.children ?? [];
  return [{ step, depth }, ...branches.flatMap((branch) => lines(branch, depth + 1)), ...(first ? lines(first, depth) : [])];
}

export function plan(root: Step): HTMLElement {
  const all = lines(root, 0);
  const profiled = all.some(({ step }) => step.rows !== undefined);
  const size = (step: Step) => (profiled ? step.rows : step.estimated_rows) ?? 0;
  const largest = Math.max(1, ...all.map(({ step }) => size(step)));
  const figure = (n: number | undefined) => el("td", { class: "figure" }, n === undefined ? "" : digits(Math.round(n)));

  const rows = all.map(({ step, depth }) => {
    const name = el("span", { class: "operator" }, step.operator);
    name.style.marginLeft = `${depth * 20}px`;
    const bar = el("div", { class: "bar" });
    bar.style.width = `${(100 * size(step)) / largest}%`;
    return el("tr", {}, el("td", {}, name), el("td", {}, el("code", {}, step.details)), figure(step.estimated_rows), profiled && figure(step.rows), el("td", {}, bar));
  });
  const heading = (text: string, kind = "") => el("th", { scope: "col", class: kind }, text);
  const head = el("tr", {}, heading("Operator"), heading("Details"), heading("Estimated rows", "figure"), profiled && heading("Rows", "figure"), el("td"));
  return el("div", { class: "scroller", tabindex: "0" }, el("table", { class: "plan" }, el("thead", {}, head), el("tbody", {}, ...rows)));
}
