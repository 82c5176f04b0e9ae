// Points.

MATCH (a:airport {country: 'IS'}) RETURN a.location, a.location.latitude, a.location.x, a.location.srid, a.location.crs

// @approx
MATCH (a:airport {code: 'LHR'})-[:route]->(b) RETURN b.code, point.distance(a.location, b.location) ORDER BY b.code

// @params {here: point({latitude: 48.8566, longitude: 2.3522})}
MATCH (a:airport) RETURN a.code, round(point.distance(a.location, $here) / 1000, 1) AS km ORDER BY point.distance(a.location, $here) LIMIT 10

MATCH (a:airport) WHERE point.distance(point({latitude: a.lat, longitude: a.lon}), point({latitude: 35.68, longitude: 139.69})) < 300000 RETURN a.code

MATCH (a:airport) WHERE point.withinBBox(a.location, point({latitude: 36, longitude: -10}), point({latitude: 44, longitude: 3})) RETURN a.code

MATCH (a:airport) WHERE point.withinBBox(a.location, point({latitude: -25, longitude: 175}), point({latitude: -10, longitude: -170})) RETURN a.code

MATCH (a:airport)-[r:route]->(b) WHERE abs(point.distance(a.location, b.location) / 1609.344 - r.dist) > 12 RETURN count(*)

MATCH (a:airport {country: 'NZ'})
CALL (a) { MATCH (b:airport {country: 'NZ'}) WHERE b <> a RETURN b ORDER BY point.distance(a.location, b.location) LIMIT 1 }
RETURN a.code, b.code

// @approx
MATCH (a:airport {code: 'LPB'}), (b:airport {code: 'LIM'})
RETURN point.distance(point({latitude: a.lat, longitude: a.lon, height: a.elev}), point({latitude: b.lat, longitude: b.lon, height: b.elev}))

RETURN point({x: 1, y: 2}), point({x: 1, y: 2, z: 3}), point({x: 1, y: 2, crs: 'WGS-84'}), point({x: 1, y: 2, z: 3, srid: 4979})

RETURN point.distance(point({x: 0, y: 0}), point({x: 3, y: 4})), point.distance(point({x: 0, y: 0}), point({latitude: 0, longitude: 0})), point({x: null, y: 1})

RETURN toString(point({x: 1, y: 2.5})), toString(point({latitude: 1, longitude: 2, height: 3})), point({x: 1, y: 2}) = point({x: 1.0, y: 2.0})

RETURN point({latitude: 10, longitude: 190}), point({latitude: 10, longitude: -180})

MATCH (a:airport {country: 'CU'}) RETURN a.code ORDER BY a.location

MATCH (a:airport) WHERE a.location = point({latitude: 33.6366996765137, longitude: -84.4281005859375}) RETURN a.code
