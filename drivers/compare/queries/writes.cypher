// Each case is one transaction, which is rolled back.

CREATE (a:airport {code: 'QQA', runways: 1, lat: 1.5, open: true}) RETURN a

CREATE (:Note:Draft {text: 'x', missing: null})

// @params {props: {name: 'Ada', tags: ['a', 'b'], born: date('1815-12-10'), none: null}}
CREATE (p:Author $props) RETURN p

CREATE p = (:A {n: 1})-[:R {w: 0.5}]->(:B)<-[:S]-(:C) RETURN p

CREATE (a:A)-[r:SELF]->(a) WITH a MATCH (a)-[r]-(b) RETURN count(r), COUNT { (a)--() }

MATCH (a:airport {code: 'AUS'}), (b:airport {code: 'WLG'}) CREATE (a)-[r:route {dist: 7500}]->(b) RETURN r;
MATCH p = shortestPath((:airport {code: 'AUS'})-[:route*]->(:airport {code: 'WLG'})) RETURN p

// @params {rows: [{id: 1, name: 'a'}, {id: 2}, {id: 3, name: 'c', score: 1.5}]}
UNWIND $rows AS row CREATE (n:Item) SET n = row RETURN n

CREATE (e:Event {at: datetime('2020-01-01T10:00[Europe/Oslo]'), span: duration('P1DT2H'), where: point({x: 1, y: 2}), days: [date('2020-01-01')], none: []});
MATCH (e:Event) RETURN e

// @known Graft stores each number of a list as it is, and Neo4j makes them all floats
CREATE (n:Item {sizes: [1, 2.5]}) WITH n RETURN n.sizes

INSERT (a:A&B {n: 1})-[:R]->(:C) RETURN a.n

MATCH (a:airport {code: 'AUS'}) SET a.runways = a.runways + 1, a.hub = true RETURN a

MATCH (a:airport {code: 'AUS'}) SET a.runways = a.runways

MATCH (a:airport {code: 'AUS'}) SET a.icao = null, a.never = null RETURN a.icao

MATCH (a:airport {code: 'AUS'}) SET a += {city: 'ATX', icao: null, gates: 34, never: null} RETURN a

MATCH (a:airport {code: 'AUS'}) SET a = {code: 'AUS', gates: 34} RETURN a

MATCH (a:airport {code: 'AUS'}) SET a = {} RETURN a

MATCH (c:continent {code: 'EU'}) CREATE (n:Copy) SET n = properties(c) RETURN n

MATCH (:airport {code: 'SAF'})-[r:route]->() SET r.km = r.dist * 1.609 REMOVE r.dist RETURN r

MATCH (a:airport) WHERE a.runways > 5 SET a:Hub:airport RETURN count(a);
MATCH (h:Hub) RETURN h.code

MATCH (m:Comment) WHERE m.length > 150 REMOVE m:Message:Absent, m.created, m.never RETURN count(m)

MATCH (a:airport {country: 'IS'}) SET a.country = 'XX';
MATCH (a:airport) WHERE a.country IN ['IS', 'XX'] RETURN a.country, count(*)

MATCH (a:airport) WHERE a.elev > 10000 SET a.elev = a.elev + 1000 RETURN a.code, a.elev

MATCH (p:Person {id: 143}) SET p.email = [e IN p.email WHERE NOT e CONTAINS 'gmx'] + 'new@example.org', p.tags = coalesce(p.tags, []) + 'x' RETURN p.email, p.tags

MATCH (a:airport {code: 'AUS'}) SET a.lat = a.lon, a.lon = a.lat RETURN a.lat, a.lon

MATCH (a:airport {code: 'AUS'}) SET a.x = 1 SET a.x = 2 SET a.y = a.x RETURN a.x, a.y

MATCH (a:airport {country: 'IE'}) SET a.degree = COUNT { (a)-[:route]->() } RETURN a.code, a.degree

// @params {key: 'gates'}
MATCH (a:airport {code: 'AUS'}) SET a[$key] = 34 REMOVE a['ic' + 'ao'] RETURN a

// @params {label: 'Hub', labels: ['A', 'B']}
MATCH (a:airport {code: 'AUS'}) SET a:$($label), a:$($labels) REMOVE a:$($labels[0]) RETURN a

// @params {label: 'Author', type: 'WROTE'}
CREATE p = (:$($label) {name: 'Ada'})-[:$($type)]->(:Note) RETURN p

// @params {label: 'Author', type: 'LIVES_IN'}
MATCH (c:country {code: 'NO'}) MERGE (a:$($label) {name: 'Ada'}) MERGE (a)-[r:$($type)]->(c) RETURN a, r

OPTIONAL MATCH (a:airport {code: 'QQQ'}) SET a.x = 1, a:Hub REMOVE a.y DETACH DELETE a RETURN a

MERGE (a:airport {code: 'AUS'}) ON CREATE SET a.made = true ON MATCH SET a.seen = true RETURN a.made, a.seen

MERGE (a:airport {code: 'QQA'}) ON CREATE SET a.made = true ON MATCH SET a.seen = true RETURN a

MERGE (a:airport {code: 'LHR'}) RETURN a.city

UNWIND ['a', 'b', 'a', 'a'] AS word MERGE (w:Word {text: word}) ON CREATE SET w.n = 1 ON MATCH SET w.n = w.n + 1;
MATCH (w:Word) RETURN w

MATCH (a:airport {country: 'AU'}) MERGE (r:Region {code: a.region}) MERGE (a)-[:IN]->(r) RETURN r.code, count(a)

MATCH (a:airport {code: 'AUS'}), (b:airport) WHERE b.code IN ['LHR', 'WLG'] MERGE (a)-[r:route]->(b) ON CREATE SET r.dist = 0 RETURN b.code, r

MATCH (a:Person {id: 143})-[:KNOWS]-(b) MERGE (b)-[k:KNOWS]-(a) RETURN count(k)

MATCH (c:country {code: 'IS'}) MERGE p = (c)-[:HAS]->(:Capital {name: 'Reykjavík'}) RETURN p;
MATCH (c:country {code: 'IS'}) MERGE p = (c)-[:HAS]->(:Capital {name: 'Reykjavík'}) RETURN p

// @params {rows: [{from: 143, to: 150, at: 1}, {from: 143, to: 9, at: 2}, {from: 9, to: 143, at: 3}]}
UNWIND $rows AS row MERGE (a:Person {id: row.from}) MERGE (b:Person {id: row.to}) MERGE (a)-[f:FOLLOWS]->(b) SET f.at = row.at RETURN count(*)

MATCH (:airport {code: 'SAF'})-[r:route]-() DELETE r RETURN count(r)

MATCH (a:airport {code: 'FRA'}) DETACH DELETE a;
MATCH ()-[r:route]->() RETURN count(r)

MATCH (a:airport {code: 'SAF'}) OPTIONAL MATCH (a)-[r]-() DELETE a, r

MATCH (a:airport {country: 'IS'}) WITH a, a.code AS code, properties(a) AS was DETACH DELETE a RETURN code, was

MATCH p = (:Post {id: 206158430245})<-[:REPLY_OF*0..]-() DETACH DELETE p

MATCH (f:Forum) WHERE NOT (f)-[:CONTAINER_OF]->() WITH f ORDER BY f.id LIMIT 20 DETACH DELETE f RETURN count(*)

MATCH (v:version) NODETACH DELETE v

MATCH (v:version) DELETE v RETURN v

MATCH (:airport {code: 'SAF'})-[r:route]->({code: 'DFW'}) DELETE r RETURN type(r)

CREATE (n:Temp {x: 1}) DELETE n

MATCH (a:airport {code: 'SAF'})-[old:route]->(b) CREATE (a)-[new:FLIGHT]->(b) SET new = properties(old) DELETE old RETURN new, b.code

MATCH (a:airport {code: 'SAF'})-[r:route]-(b) WITH b, r ORDER BY startNode(r).code WITH b, collect(r) AS both
FOREACH (r IN tail(both) | DELETE r)

MATCH p = (:TagClass {name: 'Monarch'})-[:IS_SUBCLASS_OF*]->() FOREACH (n IN nodes(p) | SET n.marked = true);
MATCH (c:TagClass {marked: true}) RETURN c.name

MATCH (a:airport {country: 'CH'}) FOREACH (_ IN CASE WHEN a.runways > 1 THEN [1] ELSE [] END | SET a:Big CREATE (a)-[:HAS]->(:Tower))

MATCH (c:continent) WITH c ORDER BY c.code WITH collect(c) AS chain
FOREACH (i IN range(0, size(chain) - 2) | FOREACH (a IN [chain[i]] | FOREACH (b IN [chain[i + 1]] | MERGE (a)-[:NEXT]->(b))));
MATCH p = (:continent {code: 'AF'})-[:NEXT*6]->() RETURN [c IN nodes(p) | c.code]

MATCH (c:continent) CALL (c) { MATCH (c)-->(a) WITH c, count(a) AS n SET c.airports = n } RETURN c.code, c.airports

CREATE (:Counter {n: 0});
UNWIND range(1, 3) AS i CALL () { MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n AS n } RETURN i, n

MATCH (c:continent) CREATE (:continent {code: c.code + '2'}) WITH count(*) AS made MATCH (c:continent) RETURN made, count(c)

UNWIND range(1, 5) AS i CREATE (n:Item {i: i}) RETURN n.i ORDER BY n.i LIMIT 2

MATCH (author:Person {id: 143}), (parent:Message {id: 206158430245})
CREATE (author)<-[:HAS_CREATOR]-(c:Comment:Message {id: 1, content: 'Agreed', length: 6})-[:REPLY_OF]->(parent)
WITH c UNWIND ['Napoleon', 'No_such_tag'] AS name MATCH (t:Tag {name: name}) CREATE (c)-[:HAS_TAG]->(t) RETURN c, t.name

// @empty
MATCH (a:airport {code: 'QQQ'}) CREATE (a)-[:route]->(:airport)

// @known under EXPLAIN the query type is always r in Graft
// @empty
EXPLAIN CREATE (n:Item) RETURN n
