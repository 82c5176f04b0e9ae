// Patterns of a variable length, and shortest paths.

MATCH (:airport {code: 'AUS'})-[:route*1..2]->(b) RETURN count(DISTINCT b)

MATCH (:airport {code: 'AUS'})-[:route*2]->(b) RETURN count(*)

MATCH (:airport {code: 'SAF'})-[:route*0..1]->(b) RETURN b.code

// @known Neo4j repeats rows here despite DISTINCT; its count(DISTINCT b.country) is the number of rows that Graft gives
MATCH (:airport {code: 'SAF'})-[:route*..4]->(b) RETURN DISTINCT b.country

MATCH (:airport {code: 'SAF'})<-[:route*2..3]-(b {country: 'NZ'}) RETURN DISTINCT b.code

MATCH p = (:airport {code: 'SAF'})-[:route*1..2]->(:airport {code: 'LHR'}) RETURN p

MATCH (:airport {code: 'SAF'})-[legs:route*2]->(:airport {code: 'CDG'}) RETURN legs, size(legs)

MATCH p = (:airport {code: 'AUS'})-[:route*1..3]->(:airport {code: 'WLG'})
RETURN [n IN nodes(p) | n.code] AS stops, reduce(sum = 0, r IN relationships(p) | sum + r.dist) AS miles
ORDER BY miles, stops LIMIT 5

MATCH p = (:airport {code: 'BGO'})-[:route*1..3]->(b) WHERE all(r IN relationships(p) WHERE r.dist < 120)
RETURN b.code, min(length(p)) AS hops

MATCH p = (a:airport {code: 'SAF'})-[:route*2..3]->(a) RETURN [n IN nodes(p) | n.code]

MATCH p = (:airport {code: 'WLG'})-[:route*2]->(b {country: 'US'}) WHERE none(n IN nodes(p)[1..-1] WHERE n.country = 'AU')
RETURN nodes(p)[1].code, b.code

MATCH p = (:Person {id: 143})-[:KNOWS*3]-(:Person {id: 150})
WHERE all(i IN range(0, 1) WHERE relationships(p)[i].creationDate < relationships(p)[i + 1].creationDate)
RETURN [n IN nodes(p) | n.id]

MATCH (me:Person {id: 143})-[:KNOWS*1..2]-(f) RETURN count(f), count(DISTINCT f), 143 IN collect(f.id) AS itself

MATCH (:Person {id: 150})-[:KNOWS*1..3]-(f) RETURN DISTINCT f.id

MATCH (:Person {id: 143})-[:KNOWS*]->(f) RETURN count(DISTINCT f)

MATCH p = (:TagClass {name: 'Monarch'})-[:IS_SUBCLASS_OF*]->(root) WHERE NOT (root)-[:IS_SUBCLASS_OF]->()
RETURN [c IN nodes(p) | c.name]

MATCH (c:TagClass)<-[:IS_SUBCLASS_OF*0..]-()<-[:HAS_TYPE]-(t) RETURN c.name, count(t) AS tags ORDER BY tags DESC, c.name LIMIT 15

MATCH p = (:Comment)-[:REPLY_OF*]->(:Post) RETURN length(p) AS depth, count(*) ORDER BY depth

MATCH (p:Person)-[:IS_LOCATED_IN|IS_PART_OF*]->(c {type: 'continent'}) RETURN c.name, count(p)

MATCH (:Place {name: 'Norway'})-[:IS_PART_OF*0..2]-(p) RETURN p.name

MATCH (c:TagClass) OPTIONAL MATCH p = (c)-[:IS_SUBCLASS_OF*3..]->() RETURN c.name, max(length(p))

MATCH (a:airport {country: 'PG'}) WHERE (a)-[:route*1..2]->({code: 'SYD'}) RETURN a.code

MATCH (a)-[:route*2 {dist: 100}]->(b) RETURN a.code, b.code

MATCH p = shortestPath((:airport {code: 'AUS'})-[:route*]->(:airport {code: 'WLG'})) RETURN length(p)

MATCH p = allShortestPaths((:airport {code: 'AUS'})-[:route*]->(:airport {code: 'WLG'})) RETURN p

MATCH (a:airport {code: 'LYR'}), (b:airport {country: 'NZ'}), p = shortestPath((a)-[:route*..6]->(b)) RETURN b.code, length(p)

MATCH (a:airport {code: 'AUS'}), (b:airport) WHERE a <> b
MATCH p = shortestPath((a)-[:route*]->(b)) RETURN length(p) AS hops, count(*) ORDER BY hops

MATCH (a:airport {code: 'AUS'}), (b:airport {code: 'WLG'})
OPTIONAL MATCH p = shortestPath((a)-[:route*..2]->(b)) RETURN p IS NULL AS unreachable

MATCH (a:airport {code: 'AUS'}), (b:airport {code: 'LHR'}), p = shortestPath((a)-[:route*]->(b))
WHERE all(r IN relationships(p) WHERE r.dist < 2000) RETURN length(p)

MATCH (a:airport {code: 'AUS'}), (b:airport {code: 'SYD'}), p = allShortestPaths((a)-[:route*]->(b))
WHERE none(n IN nodes(p) WHERE n.code IN ['LAX', 'SFO']) RETURN [n IN nodes(p) | n.code]

MATCH (a:airport {code: 'AUS'}), (b:airport {code: 'LHR'}), p = shortestPath((a)-[:route*..3]->(b))
WHERE length(p) > 1 RETURN length(p)

MATCH (a:airport {code: 'AUS'}), (b:airport {city: 'Austin'}), p = shortestPath((a)-[:route*0..]->(b)) RETURN p

MATCH (a:Person {id: 143}), (b:Person {id: 8796093022390}) RETURN length(shortestPath((a)-[:KNOWS*]-(b))) AS hops

MATCH (a:Person {id: 143}), (b:Person {id: 8796093022390}), p = allShortestPaths((a)-[*..4]-(b))
RETURN [r IN relationships(p) | type(r)] AS types, count(*)

MATCH (a:airport {code: 'SAF'}), (b:airport {code: 'AGR'}), p = allShortestPaths((a)-[legs:route*]->(b))
RETURN min(reduce(miles = 0, r IN legs | miles + r.dist)), count(p)

MATCH p = shortestPath((:Place {name: 'Oslo'})-[:IS_PART_OF*]-(:Place {name: 'Madrid'})) RETURN p

// @known Graft gives the shortest cycle, where Neo4j refuses equal ends
// @fails
MATCH (a:airport {code: 'AUS'}), p = shortestPath((a)-[:route*]->(a)) RETURN length(p)

MATCH (:airport {code: 'SAF'})-[:route]->{1,2}(b) RETURN count(*), count(DISTINCT b)

MATCH (:TagClass {name: 'Monarch'})-[:IS_SUBCLASS_OF]->+(c) RETURN c.name

MATCH (:TagClass {name: 'Athlete'})<-[:IS_SUBCLASS_OF]-*(c) RETURN c.name

MATCH (:airport {code: 'BGO'})-[r:route WHERE r.dist < 120]->{1,3}(b) RETURN b.code, [leg IN r | leg.dist]

// @known Graft has no quantified path patterns
MATCH (:airport {code: 'BGO'}) ((a)-[r:route]->(b) WHERE b.lat > a.lat AND r.dist < 200){1,3} (c)
RETURN [n IN a | n.code] AS via, c.code

// @known Graft has no quantified path patterns
MATCH p = (:Comment) (()-[:REPLY_OF]->(:Comment)){3,} ()-[:REPLY_OF]->(:Post) RETURN [n IN nodes(p) | n.id]

MATCH p = SHORTEST 1 (:airport {code: 'AUS'})-[:route]->+(:airport {code: 'WLG'}) RETURN length(p)

MATCH p = ANY SHORTEST (:Person {id: 143})-[:KNOWS]-+(:Person {id: 8796093022390}) RETURN length(p)

MATCH p = ALL SHORTEST (:airport {code: 'SAF'})-[:route]->+(:airport {code: 'LHR'}) RETURN p

// @known Graft has no SHORTEST k for k above 1
MATCH p = SHORTEST 5 (:airport {code: 'SAF'})-[:route]->+(:airport {code: 'DFW'}) RETURN length(p)
