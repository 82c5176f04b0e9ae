// Finding nodes and relationships by their properties and labels.

MATCH (a:airport {code: 'AUS'}) RETURN a

// @params {code: 'LHR'}
MATCH (a:airport {code: $code}) RETURN a.code, a.city, a.runways, a.lat, a.missing

// @params {codes: ['SYD', 'NRT', 'XXX', 'SYD', null]}
MATCH (a:airport) WHERE a.code IN $codes RETURN a.desc AS name ORDER BY name

// @empty
MATCH (a:airport {code: 'aus'}) RETURN a

// @empty
// @params {code: null}
MATCH (a:airport) WHERE a.code = $code RETURN a

// @empty
MATCH (a:Airport) RETURN a.code

MATCH (n {code: 'AF'}) RETURN labels(n), n.desc

MATCH (a:airport) WHERE a.elev > 10000 RETURN a.code, a.elev ORDER BY a.elev DESC, a.code

MATCH (a:airport) WHERE 5000 <= a.elev < 5300 RETURN a.code, a.elev

MATCH (a:airport) WHERE a.elev > 11999.5 RETURN a.code

// @known Neo4j returns the value that was sought, 542.0, in place of the stored integer
MATCH (a:airport {elev: 542.0}) RETURN a.code, a.elev

MATCH (a:airport) WHERE a.elev < 0 OR a.runways > 6 RETURN a.code, a.elev, a.runways

MATCH (a:airport) WHERE a.country = 'NZ' XOR a.city = 'Hamilton' RETURN a.code

MATCH (a:airport) WHERE a.region = 'US-TX' AND a.runways >= 3 RETURN a.code ORDER BY a.runways, a.code

MATCH (a:airport {region: 'GB-ENG'}) RETURN count(*)

MATCH (a:airport) WHERE a.code STARTS WITH 'ZA' RETURN a.code ORDER BY a.code DESC

MATCH (a:airport) WHERE a.city ENDS WITH 'burg' RETURN a.city

// @params {text: 'HEATH'}
MATCH (a:airport) WHERE toLower(a.desc) CONTAINS toLower($text) RETURN a.code, a.desc

MATCH (a:airport) WHERE a.city =~ '(?i)san .*' RETURN a.city, a.code

MATCH (a:airport) WHERE a.code =~ '[A-C]{2}[^A-M]' AND NOT a.icao =~ 'K.*' RETURN a.code

MATCH (a:airport) WHERE a.city =~ '.*[^\\x00-\\x7F].*' RETURN a.city ORDER BY a.city LIMIT 200

MATCH (a:airport) WHERE a.code >= 'YY' AND a.code < 'Z' RETURN a.code ORDER BY a.code

MATCH (a:airport) WHERE a.country <> 'US' AND a.longest > 15000 RETURN a {.code, .longest}

MATCH (a:airport) WHERE NOT a.country IN ['US', 'CA', 'RU'] AND a.lat > 69 RETURN a.code

MATCH (p:Post) WHERE p.imageFile IS NULL AND p.language IS NOT NULL RETURN p.language, count(*)

// @params {skip: 40, limit: 20}
MATCH (a:airport) RETURN a.code ORDER BY a.code SKIP $skip LIMIT $limit

// @params {page: 3, size: 7}
MATCH (a:airport) RETURN a.code ORDER BY a.city, a.code SKIP $page * $size LIMIT toInteger($size)

// @params {elev: 13, code: 'JFK'}
MATCH (a:airport) WHERE a.elev > $elev OR (a.elev = $elev AND a.code > $code)
RETURN a.code, a.elev ORDER BY a.elev, a.code LIMIT 25

// @params {country: 'IS', city: null}
MATCH (a:airport) WHERE ($country IS NULL OR a.country = $country) AND ($city IS NULL OR a.city = $city) RETURN a.code

// @params {filter: {country: 'FR', runways: 3}}
MATCH (a:airport) WHERE all(key IN keys($filter) WHERE a[key] = $filter[key]) RETURN a.code

// @params {filter: {code: 'OSL'}}
MATCH (a:airport {code: $filter.code}) RETURN properties(a)

// @params {sort: 'longest'}
MATCH (a:airport {country: 'JP'}) RETURN a.code, a[$sort] ORDER BY a[$sort] DESC, a.code LIMIT 10

MATCH (n:country|continent) WHERE n.code STARTS WITH 'A' RETURN n

MATCH (m:Message&!Post) RETURN count(m)

MATCH (n) WHERE n:continent OR n:version RETURN n.code, n:continent AS isContinent

MATCH (n:%) WHERE n:!(airport|Message|Tag|Organisation) RETURN count(*)

MATCH (n IS continent) RETURN n.desc

// @params {label: 'continent'}
MATCH (n) WHERE $label IN labels(n) RETURN n.code

// @params {label: 'continent'}
MATCH (n:$($label)) RETURN n.code, n.desc

MATCH (a:airport WHERE a.runways = 7) RETURN a.code

MATCH (a:airport {code: 'SFO'}) WITH elementId(a) AS id MATCH (b) WHERE elementId(b) = id RETURN b.city

MATCH (a:airport {country: 'IE'}) WITH collect(id(a)) AS ids MATCH (b) WHERE id(b) IN ids RETURN b.code

MATCH (:airport {code: 'WLG'})-[r:route]->() WITH elementId(r) AS id
MATCH (a)-[s]->(b) WHERE elementId(s) = id RETURN a.code, s, b.code

MATCH (a)-[r:route]->(b) WHERE r.dist > 9000 RETURN a.code, b.code, r.dist ORDER BY r.dist DESC, a.code

MATCH (a)-[:route {dist: 100}]-(b) RETURN a.code, b.code

MATCH (p:Person) WHERE 'zh' IN p.language RETURN p.id, p.language

MATCH (p:Person) WHERE p.language = ['es', 'en'] RETURN p.id

MATCH (p:Person) WHERE any(e IN p.email WHERE e ENDS WITH '@zoho.com') RETURN p.firstName, p.email

// @params {codes: ['BOS', 'QQQ', 'CPT']}
UNWIND $codes AS code OPTIONAL MATCH (a:airport {code: code}) RETURN code, a IS NOT NULL AS found, a.city

MATCH (a:airport) USING INDEX a:airport(country) WHERE a.country = 'PT' RETURN a.code

MATCH (c:continent) USING SCAN c:continent RETURN c.code

MATCH (a:airport {code: 'AUS'}), (b:airport) WHERE b.elev = a.elev AND a <> b RETURN b.code

MATCH (a:airport), (b:airport) WHERE a.city = b.city AND a.country = 'US' AND b.country <> 'US' RETURN a.code, b.code

MATCH (p:Post) RETURN p.id, p.language ORDER BY p.language DESC, p.id LIMIT 12

MATCH (`the airport`:`airport` {`code`: "DUB"}) RETURN `the airport`.city AS `its city`, `the airport`.  code

match (a:airport) /* a comment */ where a.code = 'HEL' // another
return a.city, a.runways+1, COUNT( * )

MATCH (c:country {code: 'NO'})-[r]->(a {code: 'OSL'}) RETURN *

MATCH (a:airport {country: 'FJ'}) RETURN a.code ORDER BY a.code ASCENDING OFFSET 2 LIMIT 3

MATCH (a:airport) ORDER BY a.longest DESC, a.code LIMIT 5 RETURN collect(a.code)

CYPHER 5 MATCH (a:airport {code: 'MAD'}) RETURN a.city

CYPHER runtime=slotted MATCH (a:airport {code: 'BCN'}) RETURN a.city

USE neo4j MATCH (a:airport {code: 'LIS'}) RETURN a.city

// @empty
MATCH (a:airport) RETURN a LIMIT 0

// @empty
MATCH (a:airport {code: 'AUS'}) FINISH

// @empty
EXPLAIN MATCH (a:airport {code: 'AUS'}) RETURN a.city

PROFILE MATCH (a:airport {code: 'AUS'})-->(b) RETURN count(b)
