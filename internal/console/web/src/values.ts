import type { GraphEdge, GraphNode, GraphPath, Properties, Value } from "./protocol";
import { quoteName } from "./text";

export function typeOf(value: Value): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "list";
  return typeof value === "object" ? value.type : typeof value;
}

/** A node's properties, with its key first under the name that queries give it. */
export function keyedProperties(node: GraphNode): Properties {
  return node.key ? { _key: node.key, ...node.properties } : node.properties;
}

/** Writes a value for a cell of its own, where a string needs no quotes. */
export function display(value: Value): string {
  return typeof value === "string" ? value : literal(value);
}

function literal(value: Value): string {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  switch (value.type) {
    case "map":
      return mapLiteral(value.value);
    case "node":
      return nodeLiteral(value.value);
    case "edge":
      return edgeLiteral(value.value);
    case "path":
      return pathLiteral(value.value);
    case "point":
      return `point({${Object.entries(value.value).map(([name, n]) => `${name}: ${n}`).join(", ")}})`;
    default:
      return value.value;
  }
}

function mapLiteral(properties: Properties): string {
  return `{${Object.entries(properties).map(([name, value]) => `${quoteName(name)}: ${literal(value)}`).join(", ")}}`;
}

function elementLiteral(names: string[], properties: Properties): string {
  const head = names.map((name) => `:${quoteName(name)}`).join("");
  return Object.keys(properties).length ? `${head} ${mapLiteral(properties)}`.trimStart() : head;
}

function nodeLiteral(node: GraphNode): string {
  return `(${elementLiteral(node.labels, keyedProperties(node))})`;
}

function edgeLiteral(edge: GraphEdge): string {
  return `[${elementLiteral([edge.type], edge.properties)}]`;
}

function pathLiteral({ nodes, edges }: GraphPath): string {
  const arrow = (edge: GraphEdge, start: GraphNode) => (edge.from === start.id ? `-${edgeLiteral(edge)}->` : `<-${edgeLiteral(edge)}-`);
  return nodes.map((node, i) => nodeLiteral(node) + (edges[i] ? arrow(edges[i], node) : "")).join("");
}

/** Reads the integer that count() or id() gave. */
export function integer(value: Value | undefined): number {
  return Number(display(value ?? null));
}

export interface Elements {
  nodes: Map<number, GraphNode>;
  edges: Map<number, GraphEdge>;
}

/** Finds the distinct nodes and edges at any depth of a value. */
export function elementsOf(value: Value, found: Elements = { nodes: new Map(), edges: new Map() }): Elements {
  if (value === null || typeof value !== "object") return found;
  if (Array.isArray(value)) for (const item of value) elementsOf(item, found);
  else if (value.type === "map") elementsOf(Object.values(value.value), found);
  else if (value.type === "node") found.nodes.set(value.value.id, value.value);
  else if (value.type === "edge") found.edges.set(value.value.id, value.value);
  else if (value.type === "path") {
    for (const node of value.value.nodes) found.nodes.set(node.id, node);
    for (const edge of value.value.edges) found.edges.set(edge.id, edge);
  }
  return found;
}
