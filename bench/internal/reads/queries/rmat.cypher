// @query lookup
// @bind any 256
MATCH (n:Node {id: $id}) RETURN n.name, n.age

// @query one-hop
// @bind low 64
// @bind middle 64
// @bind high 8
MATCH (:Node {id: $id})-[e:LINK]->(b) RETURN b.id, b.name, e.weight

// @query two-hops
// @bind low 32
// @bind middle 16
// @bind high 2
MATCH (:Node {id: $id})-[:LINK]->()-[:LINK]->(c) RETURN count(DISTINCT c)

// @query three-hops
// @bind low 4
// @bind middle 2
// @bind high 1
MATCH (:Node {id: $id})-[:LINK]->()-[:LINK]->(c)
WITH DISTINCT c
MATCH (c)-[:LINK]->(d)
RETURN count(DISTINCT d)
// @for FalkorDB
MATCH (:Node {id: $id})-[:LINK]->()-[:LINK]->()-[:LINK]->(d) RETURN count(DISTINCT d)

// @query shortest-path
// @bind pair 8
MATCH (a:Node {id: $source}), (b:Node {id: $target})
MATCH p = shortestPath((a)-[:LINK*..30]->(b))
RETURN length(p)
// @for Kuzu
MATCH (a:Node {id: $source})-[e:LINK* SHORTEST 1..30]->(b:Node {id: $target}) RETURN length(e)
// @for FalkorDB
MATCH (a:Node {id: $source}), (b:Node {id: $target})
WITH length(shortestPath((a)-[:LINK*..30]->(b))) AS hops
WHERE hops IS NOT NULL
RETURN hops

// @query group-nodes
// @whole-graph
MATCH (n:Node) RETURN n.age, count(*), sum(n.score)

// @query group-edges
// @whole-graph
MATCH ()-[e:LINK]->() RETURN e.weight, count(*)
