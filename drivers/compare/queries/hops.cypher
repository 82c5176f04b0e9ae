// Patterns of a fixed length.

MATCH (:airport {code: 'AUS'})-[r:route]->(b) RETURN b.code, r.dist ORDER BY r.dist DESC, b.code

MATCH (:airport {code: 'SAF'})<-[r]-(b) RETURN r, b

MATCH (a:airport {code: 'SAF'})-[r]-(b) RETURN type(r), startNode(r) = a AS outgoing, endNode(r).code, b.code

MATCH (:airport {code: 'AUS'})-[:route]->()-[:route]->(c) RETURN count(*), count(DISTINCT c)

MATCH (:airport {code: 'AUS'})-[a:route]->(via)-[b:route]->(:airport {code: 'SYD'})
RETURN via.code, a.dist + b.dist AS miles ORDER BY miles, via.code

MATCH p = (:airport {code: 'AUS'})-->()-->()-->(:airport {code: 'WLG'}) RETURN p

MATCH p = (:continent)-->(:airport {code: 'KEF'})<--(:country) RETURN p, length(p), nodes(p), relationships(p)

MATCH (a:airport {code: 'WLG'})-[:route]->(b)-[:route]->(c)-[:route]->(a) WHERE b.code < c.code RETURN b.code, c.code

MATCH (a:airport {country: 'US'})-[:route]->(b) WHERE NOT (b)-[:route]->(a) RETURN a.code, b.code

MATCH (a:airport) WHERE NOT (a)-[:route]-() RETURN a.code

MATCH (a:airport {country: 'NZ'}) WHERE (a)-[:route]->(:airport {country: 'AU'}) RETURN a.code

MATCH (a:airport {country: 'IS'}) RETURN a.code, exists((a)-[:route]->({code: 'LHR'})) AS toLondon

MATCH (a:airport {code: 'LHR'})-[:route]->(x), (b:airport {code: 'SYD'})-[:route]->(x) RETURN x.code

MATCH (:airport {code: 'LGW'})-->(x) WHERE NOT EXISTS { (:airport {code: 'LHR'})-->(x) } RETURN x.code

MATCH (:country {code: 'IE'})-[:contains]->(a)-[:route]->(b)<-[:contains]-(c:continent)
RETURN c.desc, count(DISTINCT b) AS airports, count(*) AS routes

MATCH (a:airport {country: 'GR'}) OPTIONAL MATCH (a)-[r:route]->(b {country: 'US'}) RETURN a.code, r, b.code

MATCH (a:airport {country: 'CL'}) OPTIONAL MATCH (a)-[r:route]->(b) WHERE r.dist > 3000 RETURN a.code, count(b)

MATCH (a:airport {country: 'FI'}) OPTIONAL MATCH (a)-->(b {country: 'JP'}) OPTIONAL MATCH (b)-->(c {country: 'NZ'})
RETURN a.code, b.code, c.code

OPTIONAL MATCH p = (a:airport {code: 'QQQ'})-[r]->() RETURN p, a, labels(a), type(r), length(p), a {.code} AS map

MATCH (a:airport {country: 'SE'}) OPTIONAL MATCH (a)-[r]->({code: 'ARN'}) WITH a, r WHERE r IS NULL RETURN a.code

MATCH (:airport {code: 'HNL'})-[r:route|contains]-(b) RETURN type(r), count(b)

MATCH (:Person {id: 143})-[r:!KNOWS&!HAS_CREATOR]-() RETURN type(r), count(*)

MATCH (:airport {code: 'DXB'})-[r:route WHERE r.dist > 7500]->(b WHERE b.country = 'US') RETURN b.code

// @params {type: 'STUDY_AT'}
MATCH (:Person {id: 143})-[r:$($type)]->(o) RETURN r, o.name

MATCH (:airport {code: 'SAF'})-[r1]-(b)-[r2]-(:airport {code: 'SAF'}) RETURN count(*)

MATCH (:airport {code: 'SAF'})-[r1]-(b) MATCH (b)-[r2]-(:airport {code: 'SAF'}) RETURN count(*)

MATCH (a:airport)-[r:route]->(b)-[s:route]->(a) WHERE r.dist <> s.dist RETURN count(*)

MATCH (a:airport {code: 'AKL'})-[r:route]->(b) WITH b ORDER BY r.dist DESC, b.code LIMIT 3
MATCH (b)<-[:contains]-(c:country) RETURN b.code, c.desc

MATCH (a:airport {code: 'AUS'})-[r:route]->(b)-[s:route]->(c:airport {code: 'LHR'}), (a)-[direct:route]->(c)
WHERE r.dist + s.dist < direct.dist * 1.02 RETURN b.code, r.dist + s.dist - direct.dist AS detour

MATCH (a:airport {code: 'AUS'})-->(x)<--(b:airport {code: 'LHR'}) USING JOIN ON x RETURN count(x)

MATCH (a:continent), (b:continent) WHERE a.code < b.code RETURN a.code + '-' + b.code AS pair ORDER BY pair

MATCH (:continent {code: 'AF'})-->(a)-[r:route]->(b)<--(:continent {code: 'SA'}) RETURN a.code, b.code, r.dist

MATCH (a:Person)-[:KNOWS]-(b)-[:KNOWS]-(c)-[:KNOWS]-(a) WHERE a.id < b.id < c.id RETURN count(*) AS triangles

MATCH (me:Person {id: 143})-[:KNOWS]-(friend)-[:KNOWS]-(other) WHERE other <> me AND NOT (me)-[:KNOWS]-(other)
RETURN other.id, count(friend) AS mutual ORDER BY mutual DESC, other.id LIMIT 10

MATCH (me:Person {id: 150})-[:HAS_INTEREST]->(t)<-[:HAS_INTEREST]-(other)
WITH me, other, count(t) AS shared
RETURN other.id, toFloat(shared) / (COUNT { (me)-[:HAS_INTEREST]->() } + COUNT { (other)-[:HAS_INTEREST]->() } - shared) AS jaccard
ORDER BY jaccard DESC, other.id LIMIT 10

MATCH (a:Person)-[:WORK_AT]->(o)<-[:WORK_AT]-(b), (a)-[:KNOWS]->(b) RETURN a.id, b.id, o.name

MATCH (p:Person)-[:LIKES]->(m)-[:HAS_CREATOR]->(p) RETURN p.id, m.id

MATCH (f:Forum)-[:CONTAINER_OF]->(post)-[:HAS_CREATOR]->(p) WHERE NOT (f)-[:HAS_MEMBER|HAS_MODERATOR]->(p) RETURN count(post)

MATCH (a:airport {code: 'BGO'})<-->(b) RETURN count(b)

MATCH (a:airport {code: 'SAF'})-[r:route]->() WITH r MATCH (x)-[r]-(y) RETURN x.code, y.code
