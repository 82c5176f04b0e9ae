import type { Connection } from "./connection";
import { quoteName } from "./text";
import { display, integer } from "./values";

export const maxNames = 200;
const timeoutMs = 30_000;

/** The first maxNames of a list, and whether it has more. */
export interface Listing<Item> {
  items: Item[];
  cut: boolean;
}

export interface Tally {
  name: string;
  count: number;
}

export interface Index {
  name: string;
  onEdges: boolean;
  owner: string;
  properties: string[];
  online: boolean;
}

export interface Schema {
  labels: Listing<Tally>;
  types: Listing<Tally>;
  indexes: Listing<Index>;
}

/** Reads stored counts only, so it is cheap on any graph, and stale ones, so it needs no quorum. */
export async function loadSchema(connection: Connection): Promise<Schema> {
  const signal = AbortSignal.timeout(timeoutMs);
  const read = (query: string) => connection.read({ query, limit: maxNames, read: "stale" }, signal);

  async function tally(namesQuery: string, pattern: (name: string) => string): Promise<Listing<Tally>> {
    const listed = await read(namesQuery);
    const names = listed.rows.map(([name]) => display(name ?? null));
    if (!names.length) return { items: [], cut: false };
    const counted = await read(names.map((name, i) => `MATCH ${pattern(quoteName(name))} WITH count(*) AS n RETURN ${i} AS i, n`).join(" UNION ALL "));
    const counts = new Map(counted.rows.map(([i, n]) => [integer(i), integer(n)]));
    return { items: names.map((name, i) => ({ name, count: counts.get(i) ?? 0 })), cut: listed.truncated };
  }

  const [labels, types, indexes] = await Promise.all([
    tally("CALL db.labels() YIELD label RETURN label ORDER BY label", (name) => `(:${name})`),
    tally("CALL db.relationshipTypes() YIELD relationshipType AS type RETURN type ORDER BY type", (name) => `()-[:${name}]->()`),
    read("SHOW INDEXES YIELD name, entityType, labelsOrTypes, properties, state"),
  ]);
  const items = (indexes.rows as [string, string, [string], string[], string][]).map(([name, entity, [owner], properties, state]) => ({
    name,
    onEdges: entity !== "NODE",
    owner,
    properties,
    online: state === "ONLINE",
  }));
  return { labels, types, indexes: { items, cut: indexes.truncated } };
}
