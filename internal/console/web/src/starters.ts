// The queries that the console offers.
import type { Index } from "./schema";
import { quoteName } from "./text";

export const sample = "MATCH (a)\nOPTIONAL MATCH (a)-[r]->(b)\nRETURN a, r, b LIMIT 50";

export const tours = [
  { title: "A sample of the graph", query: sample },
  { title: "How labels connect", query: "CALL db.schema.visualization()" },
  { title: "Best-connected nodes", query: "MATCH (n)\nRETURN n, COUNT { (n)--() } AS edges\nORDER BY edges DESC LIMIT 10" },
  { title: "Highest PageRank", query: "CALL algo.pageRank() YIELD node, score\nRETURN node, score ORDER BY score DESC LIMIT 15" },
  { title: "Largest communities", query: "CALL algo.louvain() YIELD community\nRETURN community, count(*) AS nodes ORDER BY nodes DESC LIMIT 25" },
];

export const firstGraph = `CREATE (ada:Person {name: 'Ada', born: 1815}), (charles:Person {name: 'Charles', born: 1791}),
       (engine:Machine {name: 'Analytical Engine'}),
       (ada)-[:KNOWS]->(charles), (charles)-[:DESIGNED]->(engine), (ada)-[:PROGRAMMED]->(engine)
RETURN ada, charles, engine`;

export function withLabel(label: string): string {
  return `MATCH (n:${quoteName(label)}) RETURN n LIMIT 25`;
}

export function withType(type: string): string {
  return `MATCH (a)-[r:${quoteName(type)}]->(b) RETURN a, r, b LIMIT 50`;
}

export function inIndex({ onEdges, owner, properties }: Index): string {
  const pattern = onEdges ? `()-[x:${quoteName(owner)}]->()` : `(x:${quoteName(owner)})`;
  const columns = properties.map((name) => `x.${quoteName(name)}`);
  return `MATCH ${pattern} WHERE ${columns.map((column) => `${column} IS NOT NULL`).join(" AND ")}\nRETURN ${columns.join(", ")} LIMIT 100`;
}
