// Both servers hold the same graph.

MATCH (n) RETURN n

MATCH (a)-[r]->(b) RETURN coalesce(a.code, a.id) AS start, a.type, type(r), properties(r), coalesce(b.code, b.id) AS end, b.type

MATCH (n) RETURN count(n)

MATCH ()-[r]->() RETURN type(r) AS type, count(*) AS n ORDER BY type

MATCH (n) UNWIND labels(n) AS label RETURN label, count(*) AS n ORDER BY label

MATCH (n) UNWIND keys(n) AS key RETURN key, valueType(n[key]) AS type, count(*) AS n

MATCH (a)-[r]->(b) UNWIND labels(a) AS from UNWIND labels(b) AS to RETURN DISTINCT from, type(r), to

CALL db.labels() YIELD label RETURN label ORDER BY label

CALL db.relationshipTypes()

CALL db.propertyKeys() YIELD propertyKey WHERE propertyKey STARTS WITH 'la' RETURN propertyKey

SHOW CONSTRAINTS YIELD name, type, entityType, labelsOrTypes, properties, ownedIndex ORDER BY name

SHOW INDEXES YIELD name, type, state, entityType, labelsOrTypes, properties, owningConstraint
WHERE type = 'RANGE' RETURN * ORDER BY name
