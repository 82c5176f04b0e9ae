import type { GraphNode } from "../protocol";
import { display } from "../values";

const tellingNames = ["name", "title", "label", "code", "username", "firstname"];

/** The text that best tells a node from others. */
export function caption({ id, key, labels, properties }: GraphNode): string {
  const entries = Object.entries(properties);
  const telling = tellingNames.flatMap((wanted) => entries.filter(([name]) => name.toLowerCase() === wanted))[0];
  const fallback = entries.find(([, value]) => typeof value === "string") ?? entries[0];
  const value = telling?.[1] ?? (key || fallback?.[1]) ?? `${labels[0] ?? "node"} ${id}`;
  return display(value).replace(/\s+/g, " ");
}
