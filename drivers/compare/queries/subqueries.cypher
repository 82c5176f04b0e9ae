// CALL, EXISTS, COUNT and COLLECT, and comprehensions over patterns.

MATCH (a:airport {country: 'NZ'})
CALL (a) { MATCH (a)-[r:route]->(b) RETURN b.code AS to, r.dist AS miles ORDER BY miles DESC, to LIMIT 2 }
RETURN a.code, to, miles

MATCH (c:continent) CALL { WITH c MATCH (c)-->(a) RETURN count(a) AS airports, max(a.elev) AS highest } RETURN c.code, airports, highest

CALL { MATCH (a:airport) RETURN count(a) AS airports } CALL { MATCH ()-[r:route]->() RETURN count(r) AS routes } RETURN *

CALL () { MATCH (a:airport) RETURN a ORDER BY a.lat LIMIT 1 UNION MATCH (a:airport) RETURN a ORDER BY a.lat DESC LIMIT 1 }
RETURN a.code, a.lat ORDER BY a.lat

MATCH (a:airport {code: 'SAF'})
CALL (a) { MATCH (a)-->(b) RETURN b, 'out' AS way UNION ALL MATCH (a)<--(b) RETURN b, 'in' AS way } RETURN way, b.code

MATCH (a:airport {country: 'PT'}) OPTIONAL CALL (a) { MATCH (a)-->(b {country: 'BR'}) RETURN b ORDER BY b.code LIMIT 1 } RETURN a.code, b.code

WITH 8000 AS least MATCH (a:airport {code: 'SIN'}) CALL (*) { MATCH (a)-[r]->(b) WHERE r.dist > least RETURN b } RETURN b.code

MATCH (c:country) WHERE c.code IN ['IS', 'MT', 'CY']
CALL (c) {
  MATCH (c)-->(a)
  CALL (a) { MATCH (a)-[r:route]->() RETURN sum(r.dist) AS miles }
  WITH a, miles ORDER BY a.code RETURN collect(a {.code, miles}) AS airports
}
RETURN c.desc, airports

UNWIND ['AUS', 'QQQ'] AS code
CALL (code) {
  MATCH (a:airport {code: code}) RETURN a.city AS answer
  UNION
  WITH code WHERE NOT EXISTS { (:airport {code: code}) } RETURN 'unknown' AS answer
}
RETURN code, answer

MATCH (a:airport) WHERE EXISTS { MATCH (a)-[r:route]->() WHERE r.dist > 8500 } RETURN a.code

MATCH (c:country) WHERE NOT EXISTS { (c)-[:contains]->() } RETURN c.desc

MATCH (c:country) WHERE EXISTS { (c)-->(a) WHERE EXISTS { (a)-->(:airport {code: 'AUS'}) } } RETURN c.code

MATCH (c:country) WHERE EXISTS { MATCH (c)-->(a) WITH count(a) AS n WHERE n > 100 RETURN n } RETURN c.code

MATCH (a:airport {country: 'EE'}) RETURN a.code, EXISTS { MATCH (a)-->({country: 'GB'}) RETURN 1 AS x UNION MATCH (a)-->({country: 'SE'}) RETURN 1 AS x } AS linked

MATCH (a:airport) WHERE COUNT { (a)-[:route]->() } > 250 RETURN a.code

MATCH (a:airport) RETURN a.code ORDER BY COUNT { (a)<-[:route]-() } DESC, a.code LIMIT 8

MATCH (a:airport {country: 'ZA'}) RETURN a.code, COUNT { MATCH (a)-->(b) RETURN DISTINCT b.country } AS countries

MATCH (a:airport {country: 'PE'})
RETURN a.code, CASE WHEN COUNT { (a)--() } > 20 THEN 'hub' WHEN EXISTS { (a)-->() } THEN 'spoke' ELSE 'idle' END AS role

MATCH (a:airport {country: 'IS'}) RETURN a.code, COLLECT { MATCH (a)-[r:route]->(b) RETURN b.code ORDER BY r.dist, b.code LIMIT 3 } AS nearest

MATCH (p:Person) WHERE 'Napoleon' IN COLLECT { MATCH (p)-[:HAS_INTEREST]->(t) RETURN t.name } RETURN p.id

MATCH (p:Person {id: 143}) RETURN COLLECT { MATCH (p)<-[:HAS_CREATOR]-(m) RETURN m.imageFile ORDER BY m.id LIMIT 30 } AS files

MATCH (c:continent) RETURN sum(COUNT { (c)-->() }) AS airports

// @bags
MATCH (a:airport {country: 'NA'}) RETURN a.code, [(a)-[:route]->(b) | b.code] AS to

// @bags
MATCH (a:airport {code: 'PER'}) RETURN [(a)-[r:route]->(b) WHERE r.dist > 4000 | b {.code, miles: r.dist}] AS far

// @bags
MATCH (a:airport {code: 'SAF'}) RETURN [p = (a)<-[:contains]-() | p] AS paths

MATCH (a:airport {country: 'UY'}) RETURN a.code, size([(a)-->() | 1]) AS degree, head([(a)<--(c:country) | c.desc]) AS country

// @bags
MATCH (c:country {code: 'MT'}) RETURN c {.desc, airports: [(c)-->(a) | a {.code, to: [(a)-->(b {country: 'IT'}) | b.code]}]}

MATCH (a:airport {country: 'GL'}) WHERE all(code IN [(a)-[:route]->(b) | b.country] WHERE code = 'GL') RETURN a.code

// @params {codes: ['LHR', 'SYD', 'JNB']}
MATCH (a:airport) WHERE all(code IN $codes WHERE EXISTS { (a)-[:route]->(:airport {code: code}) }) RETURN a.code

MATCH (p:Person) WHERE isEmpty([(p)-[:KNOWS]-(f) | f]) RETURN count(p)
