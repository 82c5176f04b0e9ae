// Grouping, aggregates and DISTINCT.

MATCH (a:airport) RETURN a.country AS country, count(*) AS n ORDER BY n DESC, country LIMIT 20

MATCH (a:airport)-[:route]->() RETURN a.code, count(*) AS degree ORDER BY count(*) DESC, a.code LIMIT 10

MATCH ()-[r:route]->() RETURN count(r), sum(r.dist), min(r.dist), max(r.dist)

// @approx
MATCH ()-[r:route]->() RETURN avg(r.dist), stDev(r.dist), stDevP(r.dist)

// @approx
MATCH (c:continent)-->(a) RETURN c.code, avg(a.lat), sum(a.lon), avg(a.runways) ORDER BY c.code

MATCH (a:airport) RETURN percentileDisc(a.elev, 0.5), percentileDisc(a.elev, 0.99), percentileDisc(a.lat, 0), percentileDisc(a.elev, 1)

// @approx
MATCH (a:airport) RETURN a.runways, percentileCont(a.longest, 0.5), percentileCont(a.elev, 0.95) ORDER BY a.runways

MATCH (a:airport) RETURN a.country, percentileDisc(a.longest, 0.25), percentileDisc(a.longest, 0.5)

MATCH (a:airport {code: 'AUS'}) RETURN percentileCont(a.elev, 0.5), stDev(a.elev), avg(a.elev)

MATCH (a:airport {country: 'QQ'})
RETURN count(a), sum(a.elev), avg(a.elev), min(a.elev), max(a.code), collect(a), percentileDisc(a.elev, 0.5)

MATCH (a:airport {country: 'QQ'}) RETURN stDev(a.elev), stDevP(a.elev)

// @empty
MATCH (a:airport {country: 'QQ'}) RETURN a.city, count(*)

MATCH (a:airport) RETURN count(DISTINCT a.country), count(DISTINCT a.region), sum(DISTINCT a.runways), min(a.city), max(a.city)

MATCH (p:Post) RETURN count(*), count(p.content), count(p.imageFile), count(DISTINCT p.language)

MATCH (p:Post) RETURN p.language AS language, count(*) ORDER BY language

// @bags
MATCH (a:airport {country: 'AU'}) RETURN a.region, collect(a.code), collect(DISTINCT a.runways)

MATCH (a:airport {country: 'CA'}) WITH a ORDER BY a.longest DESC, a.code RETURN a.region, collect(a.code)[..3] AS top

MATCH (a:airport) WITH a.city AS city, a.country AS country, count(*) AS n WHERE n > 2 RETURN * ORDER BY city

MATCH (a:airport) RETURN a.elev / 1000 * 1000 AS band, count(*) ORDER BY band

MATCH (a:airport) RETURN floor(a.lat / 10) * 10 AS band, count(*) ORDER BY band

MATCH ()-[r:route]->()
RETURN CASE WHEN r.dist < 500 THEN 'short' WHEN r.dist < 3000 THEN 'medium' ELSE 'long' END AS haul, count(*)

MATCH (a:airport {country: 'DE'})-[:route]->(b)
RETURN a.code, sum(CASE b.country WHEN 'DE' THEN 1 ELSE 0 END) AS domestic, count(CASE WHEN b.country <> 'DE' THEN 1 END) AS abroad

MATCH (a:airport) WITH count(a) AS total MATCH (c:continent)-->(b)
WITH c, total, count(b) AS n RETURN c.code, round(100.0 * n / total, 2) AS percent

MATCH (a:airport) WITH max(a.longest) AS longest MATCH (b:airport {longest: longest}) RETURN b.code, longest

MATCH (a:airport)-[:route]->() WITH a, count(*) AS degree RETURN degree, count(*) AS airports ORDER BY degree

MATCH (a:airport) RETURN DISTINCT a.runways ORDER BY a.runways DESC

MATCH (a:airport {country: 'NO'})-->(b) WITH DISTINCT b.country AS country ORDER BY country RETURN collect(country)

MATCH (a:airport {country: 'CH'})-[r:route]->() RETURN a {.code, .city} AS airport, {routes: count(r), longest: max(r.dist)} AS stats

MATCH (a:airport {country: 'DK'})-[r:route]->() WITH a, count(r) AS routes RETURN a {.code, routes}

MATCH (a:airport {country: 'AT'})-[r:route]->() RETURN a, max(r.dist) - min(r.dist) AS spread, sum(r.dist) / count(r) AS mean

MATCH (a:airport {country: 'BE'})-[r:route]->(b) RETURN a.code, max([r.dist, b.code]) AS farthest

MATCH (p:Person) RETURN p.language AS languages, count(*) AS n ORDER BY n DESC, languages LIMIT 10

MATCH (p:Person) UNWIND p.email AS email RETURN split(email, '@')[1] AS domain, count(*) AS n ORDER BY n DESC, domain LIMIT 10

MATCH (m:Message) RETURN m.browserUsed, m:Post AS isPost, count(*), max(m.length)

MATCH (c:continent)-->(a) WITH c, count(a) AS n ORDER BY n DESC WITH collect({code: c.code, n: n}) AS rows
UNWIND range(0, size(rows) - 1) AS i
RETURN i + 1 AS rank, rows[i].code, reduce(sum = 0, row IN rows[..i + 1] | sum + row.n) AS running ORDER BY rank

MATCH (a:airport {country: 'IT'}) WITH a ORDER BY a.code WITH collect(a) AS found
RETURN size(found) AS total, [a IN found[10..15] | a.code] AS page

MATCH (a:airport)-[:route]->(b:airport) WHERE a.country < b.country
RETURN a.country, b.country, count(*) AS n ORDER BY n DESC, a.country, b.country LIMIT 10

UNWIND [1, 2.5, 'a', null, true, [1], date('2020-01-01')] AS x RETURN min(x), max(x), count(x)

UNWIND [1, 1.0, 2, null, null, '1'] AS x RETURN count(DISTINCT x), size(collect(x))

UNWIND [1, 2, 0.5] AS x RETURN sum(x), avg(x), min(x), max(x)

MATCH (a:airport {country: 'IS'}) RETURN a.code AS code UNION MATCH (:airport {code: 'RKV'})-->(b) RETURN b.code AS code

MATCH (c:continent) RETURN 'continents' AS what, count(c) AS n UNION ALL MATCH (c:country) RETURN 'countries' AS what, count(c) AS n

RETURN 1 AS a, 2 AS b UNION RETURN 3 AS b, 4 AS a

MATCH (c:continent) RETURN c.code AS code UNION DISTINCT MATCH (c:country) RETURN c.code AS code

// @known an integer sum past 64 bits is an error in Graft, and a float in Neo4j
MATCH (p:Person) RETURN sum(p.id * 100000) > 0
