import { el } from "./dom";
import type { Answer, GraphEdge, GraphNode, Properties, Value } from "./protocol";
import { display, typeOf } from "./values";

export function downloadCSV({ columns, rows }: Answer): void {
  const lines = [columns, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`);
  // Without the byte order mark, Excel does not read UTF-8.
  save("result.csv", "text/csv", ["\ufeff", ...lines]);
}

export function downloadJSON({ columns, rows }: Answer): void {
  const objects = rows.map((row) => jsonObject(columns.map((name, i) => [name, json(row[i] ?? null)])));
  save("result.json", "application/json", [`[\n${objects.join(",\n")}\n]\n`]);
}

function csvCell(value: Value): string {
  if (value === null) return "";
  const text = display(value);
  if (isFiniteNumber(value)) return text;
  const couldBeFormula = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(text);
  return `"${couldBeFormula ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

function isFiniteNumber(value: Value): boolean {
  return ["integer", "float"].includes(typeOf(value)) && Number.isFinite(Number(display(value)));
}

/** JSON.stringify would need integers as numbers, which rounds those past 2^53. */
function json(value: Value): string {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(json).join(",")}]`;
  switch (value.type) {
    case "map":
      return jsonMap(value.value);
    case "node":
    case "edge":
      return jsonElement(value.value);
    case "path":
      return `{"nodes":[${value.value.nodes.map(jsonElement).join(",")}],"edges":[${value.value.edges.map(jsonElement).join(",")}]}`;
    default:
      return isFiniteNumber(value) ? display(value) : JSON.stringify(value.value);
  }
}

function jsonElement({ properties, ...identity }: GraphNode | GraphEdge): string {
  const fields = Object.entries(identity).map(([name, value]): [string, string] => [name, JSON.stringify(value)]);
  return jsonObject([...fields, ["properties", jsonMap(properties)]]);
}

function jsonMap(properties: Properties): string {
  return jsonObject(Object.entries(properties).map(([name, value]) => [name, json(value)]));
}

function jsonObject(fields: [name: string, json: string][]): string {
  return `{${fields.map(([name, text]) => `${JSON.stringify(name)}:${text}`).join(",")}}`;
}

function save(name: string, type: string, parts: string[]): void {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  el("a", { href, download: name }).click();
  // The browser reads the blob some time after the click, and does not say when.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
