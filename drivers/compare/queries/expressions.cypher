// Numbers, lists, maps, nulls, types and conversions.

MATCH (a:airport {country: 'NP'}) RETURN a.elev * 0.3048, a.elev / 3, a.elev % 7, -a.elev, a.runways ^ 2, a.lat % 1

MATCH (a:airport) RETURN round(a.lat), round(a.lon, 2), ceil(a.lon), floor(a.lon), toInteger(a.lon), sign(a.lon), abs(a.lon)

MATCH (a:airport {country: 'AR'}) UNWIND ['UP', 'DOWN', 'CEILING', 'FLOOR', 'HALF_UP', 'HALF_DOWN', 'HALF_EVEN'] AS mode
RETURN a.code, mode, round(a.lat, 3, mode)

// @approx
MATCH (a:airport {country: 'KE'}) RETURN a.code, sqrt(a.longest), log(a.longest), log10(a.longest), exp(a.lat), a.longest ^ 0.3 ORDER BY a.code

// @approx
MATCH (a:airport {country: 'EG'}) WITH a, radians(a.lat) AS x
RETURN a.code, sin(x), cos(x), tan(x), cot(x), asin(x), acos(x), atan(x), atan2(a.lat, a.lon), degrees(x), haversin(x) ORDER BY a.code

RETURN round(2.5), round(-2.5), round(2.675, 2), round(-2.5, 0), round(7), round(-1.25, 1)

RETURN round(-0.4), ceil(-0.5), 0.0 * -1, abs(-0.0)

RETURN 7 / 2, -7 / 2, 7 / 2.0, -7 % 3, 7.5 % 2, 2 ^ 10, -2 ^ 2, 2 ^ 3 ^ 2, 1 + 2 * 3 - 4

RETURN 1.0 / 0, -1 / 0.0, 0.0 / 0.0, sqrt(-1), log(0), isNaN(0.0 / 0.0), 1.0 % 0

RETURN 0x1F, 0o17, 1e3, .5, 1_000_000, 9223372036854775807, -9223372036854775808, pi(), e()

RETURN Infinity, -Inf, NaN

RETURN log10(1000), log10(0.001), log(e()), sqrt(16), 10 ^ 15, 10 ^ -2

RETURN toInteger('42'), toInteger('42.9'), toInteger('x'), toInteger(''), toInteger(true), toInteger(-2.9), toInteger('1e3')

RETURN toFloat(' 1.5 '), toBoolean(' true ')

// @known Graft ignores white space around an integer, as both do around a float
RETURN toInteger(' 42 ')

RETURN toFloat('1.5'), toFloat('1,5'), toFloat(3), toFloat('-1e-3'), toFloat('NaN'), toFloat('')

RETURN toBoolean('TRUE'), toBoolean('yes'), toBoolean(0), toBoolean(2), toBooleanOrNull(1.5)

RETURN toString(1.0), toString(1e21), toString(0.0001), toString(12345678.9), toString(-0.0), toString(1.0 / 0), toString(null)

RETURN toIntegerOrNull([1]), toFloatOrNull(true), toStringOrNull({a: 1}), toStringOrNull([1]), toIntegerOrNull('7')

RETURN toIntegerList(['1', 'x', 2.7, null]), toFloatList(['1', 2]), toStringList([1, true, 'a']), toBooleanList(['true', 0, 'x'])

WITH range(1, 10) AS list RETURN list[0], list[-1], list[10], list[2..4], list[..-7], list[8..], list[5..2], list[null..2]

RETURN range(10, 0, -3), range(1, 0), range(0, 0), reverse([1, 'a', null]), tail([]), head([]), last([1, 2])

RETURN [1] + [2], [1] + 2, 0 + [1], [1] + [[2]], [1] + null, [1] || [2, 3], 'a' + ['b']

RETURN [x IN range(1, 10) WHERE x % 3 = 0 | x * x], [x IN [1, null] WHERE x > 0], [x IN null | x], [x IN [1, 2]]

RETURN any(x IN [1, null] WHERE x > 1), all(x IN [] WHERE false), none(x IN [1] WHERE x = 2), single(x IN [1, 1] WHERE x = 1)

RETURN 2 IN [1, null], 1 IN [1, null], null IN [], [1] IN [[1], 2], 1.0 IN [1]

RETURN null = null, null <> 1, null AND false, null OR true, NOT null, null XOR true, coalesce(null, null, 3), nullIf(1, 1)

RETURN 1 = 1.0, 1 < '2', [1, 2] < [1, 3], [1, null] = [1, null], {a: 1} = {a: 1.0}, false < true

// @known Graft compares an integer with a float exactly
RETURN 9007199254740993 = 9007199254740992.0

UNWIND [2, 'a', null, 1.5, true, [1], {a: 1}, date('2020-01-01'), duration('P1D'), point({x: 1, y: 1}), localtime('10:00'), 0.0 / 0.0] AS x
RETURN x ORDER BY x

UNWIND [[1, 2], [], null, [3]] AS list UNWIND list AS x RETURN x

UNWIND 5 AS x RETURN x

MATCH (p:Person) WITH collect(p.language) AS lists
RETURN size(reduce(seen = [], x IN reduce(flat = [], l IN lists | flat + l) | CASE WHEN x IN seen THEN seen ELSE seen + x END))

// @params {config: {db: {hosts: ['a', 'b'], port: 1}, `odd key`: true}}
RETURN $config.db.hosts[1], $config['odd key'], $config.none.deeper, size(keys($config)), $config

WITH {a: 1, b: 2} AS m, 3 AS c RETURN m {.*, b: 20, c, .z}, properties(m), isEmpty({}), isEmpty([null])

MATCH (a:airport {code: 'AUS'}) RETURN a {.*, location: null, lat: toInteger(a.lat)}

// @bags
MATCH (a:airport {code: 'AUS'})-[r]->({code: 'LHR'}) RETURN [k IN keys(a) | k + '=' + toString(a[k])], keys(r), r {.*}

MATCH (a:airport {country: 'CH'}) RETURN a.code, CASE a.runways WHEN 1 THEN 'one' WHEN 2 THEN 'two' END AS runways

MATCH (a:airport {country: 'ES'}) RETURN a.code, CASE a.runways WHEN 1, 2 THEN 'few' WHEN > 3 THEN 'many' ELSE 'three' END AS runways

MATCH (p:Post) RETURN CASE p.language WHEN IS NULL THEN 'none' WHEN STARTS WITH 'u', = 'tk' THEN 'asian' ELSE 'other' END AS kind, count(*)

RETURN CASE null WHEN null THEN 'null' ELSE 'other' END

MATCH (p:Person {id: 143}) RETURN p.id IS :: INTEGER, p.born IS :: DATE NOT NULL, p.x IS :: FLOAT, p.id IS NOT :: STRING | FLOAT, p IS TYPED NODE

// @known Graft cannot test the type of a list's items
MATCH (p:Person {id: 143}) RETURN p.email IS :: LIST<STRING>

UNWIND [1, 1.5, 'a', null, [], [1, 'a'], [1, null], {a: 1}, date(), time(), duration('P1D'), point({x: 1, y: 1})] AS x RETURN valueType(x)

MATCH p = (a:airport {code: 'SAF'})-[r]->({code: 'DFW'}) RETURN valueType(p), valueType(a), valueType(r), valueType(elementId(a)), valueType(id(a))

RETURN 0 <= rand() < 1, timestamp() > 1600000000000, timestamp() = timestamp()

// @known Graft sorts labels by name, and Neo4j by when it first met them
MATCH (m:Post {id: 343597383680}) RETURN labels(m)

// @known Neo4j takes a single value for a list of one, and Graft gives a TypeError
MATCH (p:Post) WHERE any(language IN p.language WHERE language = 'tk') RETURN count(p)

// @known Neo4j takes a list that is not empty for true, and Graft gives a TypeError
MATCH (p:Person) WHERE p.email RETURN count(p)

// @known Graft has no ALL before an aggregate's argument
MATCH (a:airport) RETURN count(ALL a.code)
