// Mistakes, which must have the same error code.

// @fails
MATCH (a:airport RETURN a

// @fails
MATCH (a:airport) RETURN b

// @fails
MATCH (a:airport)

// @fails
MATCH (a:airport) WITH a.code RETURN 1

// @fails
MATCH (a:airport) WITH a.code AS code RETURN a.city

// @fails
MATCH (a:airport) RETURN a.code, a.code

// @fails
MATCH (a:airport) WHERE count(a) > 1 RETURN a

// @fails
MATCH (a:airport) RETURN count(max(a.elev))

// @fails
MATCH (a:airport) RETURN a.elev + count(*)

// @fails
MATCH (a:airport) RETURN DISTINCT a.city ORDER BY a.code

// @known Graft accepts what Neo4j 5 refuses
// @fails
MATCH (a:airport) WHERE exists(a.icao) RETURN a

// @fails
MATCH (a:airport) RETURN size((a)-->())

// @fails
MATCH (a:airport {code: {code}}) RETURN a

// @fails
MATCH (a)-[a]->() RETURN a

// @fails
MATCH (a:airport {code: $code}) RETURN a

// @fails
SELECT * FROM airport

// @fails
RETURN 'unclosed

// @fails
RETURN noSuchFunction(1)

// @fails
RETURN toUpper('a', 'b')

// @fails
RETURN toUpper(1)

// @fails
RETURN 1 AS a UNION RETURN 2 AS b

// @fails
RETURN 9223372036854775808

// @fails
CALL no.such.procedure()

// @fails
CALL db.labels() YIELD nothing RETURN nothing

// @fails
CALL db.labels(1)

// @fails
MATCH (a:airport) RETURN a LIMIT -1

// @fails
// @params {limit: -1}
MATCH (a:airport) RETURN a LIMIT $limit

// @fails
// @params {limit: 10.0}
MATCH (a:airport) RETURN a.code LIMIT $limit

// @known Neo4j finds this before it runs, and so calls it a SyntaxError
// @fails
// @params {skip: '1'}
MATCH (a:airport) RETURN a SKIP $skip

// @known Neo4j finds this before it runs, and so calls it a SyntaxError
// @fails
// @params {name: 1}
RETURN toUpper($name)

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN a.elev / (a.runways - 2)

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN a.elev % (a.runways - 2)

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN 9223372036854775807 + a.runways

// @fails
RETURN round(1234.5, -2)

// @known Graft accepts what Neo4j 5 refuses
// @fails
RETURN 1 != 2

// @fails
MATCH (a:airport) RETURN a, a {.code}

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN a.city * 2

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN a.city - 1

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN toUpper(a.elev)

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN size(a.elev)

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN abs(a.city)

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN a.city.name

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN a.city[0]

// @fails
MATCH (a:airport {code: 'AUS'}) WHERE a.city RETURN a

// @fails
MATCH (a:airport) RETURN sum(a.city)

// @fails
MATCH (a:airport) RETURN avg(a.city)

// @known Neo4j finds this before it runs, and so calls it a SyntaxError
// @fails
MATCH (a:airport) RETURN percentileCont(a.elev, 95)

// @fails
MATCH (p:Person {id: 143}) RETURN toInteger(p.email)

// @fails
MATCH (p:Person {id: 143}) RETURN toString(p.email)

// @fails
MATCH (p:Person {id: 143}) RETURN p.email[p.firstName]

// @known Graft blames the argument, where Neo4j reports ExecutionFailed or ProcedureCallFailed
// @fails
MATCH (a:airport {code: 'AUS'}) RETURN substring(a.city, -1)

// @known Graft blames the argument, where Neo4j reports ExecutionFailed or ProcedureCallFailed
// @fails
MATCH (a:airport {code: 'AUS'}) RETURN left(a.city, -1)

// @fails
MATCH (a:airport) WHERE a.city =~ '(' RETURN a

// @fails
RETURN range(1, 5, 0)

// @fails
RETURN round(1.5, 0, 'SIDEWAYS')

// @fails
RETURN date('2023-02-30')

// @fails
RETURN date('yesterday')

// @known Graft accepts what Neo4j 5 refuses
// @fails
RETURN datetime('2020-01-01 10:00:00')

// @fails
RETURN date({year: 2023, month: 13, day: 1})

// @fails
RETURN datetime({year: 2020, timezone: 'Mars/Olympus'})

// @fails
RETURN duration('1 day')

// @fails
MATCH (p:Person {id: 143}) RETURN p.born.hour

// @known Graft blames the argument, where Neo4j reports ExecutionFailed or ProcedureCallFailed
// @fails
MATCH (p:Person {id: 143}) RETURN date(p.birthday)

// @fails
MATCH (p:Person {id: 143}) RETURN p.born - p.born

// @fails
RETURN point({latitude: 91, longitude: 0})

// @known Neo4j finds this before it runs, and so calls it a SyntaxError
// @fails
RETURN point({x: 1})

// @fails
MATCH (a:airport {code: 'AUS'}) RETURN a.location.z

// @known Graft checks constraints at the commit, and Neo4j at the statement
// @fails
CREATE (:airport {code: 'AUS'})

// @known Graft checks constraints at the commit, and Neo4j at the statement
// @fails
MATCH (a:airport {code: 'AUS'}) SET a.code = 'LHR'

// @known Graft checks constraints at the commit, and Neo4j at the statement
// @fails
MERGE (:airport {code: 'AUS', city: 'Elsewhere'})

// @fails
MERGE (:airport {code: null})

// @fails
// @params {props: {code: 'AUS'}}
MERGE (a:airport $props)

// @fails
CREATE (:A)-[:R]-(:B)

// @fails
CREATE (:A)-[]->(:B)

// @fails
MATCH (a:airport) CREATE (a:Hub)

// @known Graft accepts what Neo4j 5 refuses
// @fails
CREATE (a:A) MATCH (b:continent) RETURN b

// @fails
OPTIONAL MATCH (a:airport {code: 'QQQ'}) CREATE (a)-[:route]->(:airport)

// @fails
MATCH (v:version) DELETE v RETURN v.code

// @known Neo4j finds this before it runs, and so calls it a SyntaxError
// @fails
MATCH (a:airport {code: 'AUS'}) SET a = a.city

// @fails
CREATE (:Item {parts: [{n: 1}]})

// @known Graft stores maps and mixed lists
// @fails
CREATE (:Item {address: {city: 'Oslo'}})

// @known Graft stores maps and mixed lists
// @fails
CREATE (:Item {mixed: [1, 'a', null]})

// @fails
MATCH (a:airport {code: 'AUS'}) CREATE (:Item {at: a})

// @fails
UNWIND [1] AS i CALL (i) { CREATE (:Item) } IN TRANSACTIONS

// @fails
MATCH (a:airport) CALL { MATCH (a:continent) RETURN a } RETURN a

// @fails
MATCH (a:airport {code: 'AUS'}), (b:airport {code: 'LHR'}), p = shortestPath((a)-[*2..]->(b)) RETURN length(p)

// @fails
RETURN 1; RETURN 2
