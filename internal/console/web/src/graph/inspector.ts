import { button, el, type Child } from "../dom";
import type { Palette } from "../palette";
import type { GraphEdge, GraphNode, Properties } from "../protocol";
import { valueText } from "../table";
import { count, digits, shorten } from "../text";
import { keyedProperties, typeOf, type Elements } from "../values";
import { caption } from "./caption";

/** What is drawn, by label and type. */
export function overview({ nodes, edges }: Elements, palette: Palette): Child[] {
  const entry = (mark: HTMLElement, name: string, n: number) =>
    el("div", { class: "entry" }, mark, el("span", { class: "name" }, name), el("span", { class: "figure" }, digits(n)));
  const labels = tally([...nodes.values()].map(({ labels }) => labels[0]));
  const types = tally([...edges.values()].map(({ type }) => type));
  return [
    el("h2", {}, `${count(nodes.size, "node")}, ${count(edges.size, "edge")}`),
    ...labels.map(([label, n]) => entry(palette.dot(label), label ?? "no label", n)),
    ...types.map(([type, n]) => entry(el("span", { class: "arrow" }), type, n)),
    el("p", { class: "hint" }, "Click a node or an edge for its properties. Double-click a node to add its neighbours."),
  ];
}

export function nodeDetails(node: GraphNode, palette: Palette, expand: (() => void) | undefined): Child[] {
  return [
    el("header", {}, el("h2", {}, shorten(caption(node), 80)), expand && button({}, expand, "Expand")),
    el("p", { class: "chips" }, ...node.labels.map((label) => el("span", { class: "chip" }, palette.dot(label), label)), `node ${node.id}`),
    propertyList(keyedProperties(node)),
  ];
}

export function edgeDetails(edge: GraphEdge, { nodes }: Elements): Child[] {
  const ends = [edge.from, edge.to].flatMap((id) => nodes.get(id) ?? []).map((node) => shorten(caption(node), 40));
  return [
    el("h2", {}, ends.join(" → ")),
    el("p", { class: "chips" }, el("span", { class: "chip" }, el("span", { class: "arrow" }), edge.type), `edge ${edge.id}`),
    propertyList(edge.properties),
  ];
}

function propertyList(properties: Properties): HTMLElement {
  const rows = Object.entries(properties).map(([name, value]) =>
    el("div", {}, el("dt", {}, name), el("dd", { "data-type": typeOf(value), title: typeOf(value) }, valueText(value))),
  );
  return rows.length ? el("dl", {}, ...rows) : el("p", { class: "hint" }, "No properties");
}

function tally<Name>(names: Name[]): [Name, number][] {
  const counts = new Map<Name, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}
