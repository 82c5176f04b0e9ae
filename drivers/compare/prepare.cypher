// Runs on both servers after loading.

CREATE CONSTRAINT airport_code FOR (a:airport) REQUIRE a.code IS UNIQUE;
CREATE CONSTRAINT person_id FOR (p:Person) REQUIRE p.id IS UNIQUE;
CREATE INDEX airport_country FOR (a:airport) ON (a.country);
CREATE INDEX airport_elev FOR (a:airport) ON (a.elev);
CREATE INDEX airport_region_runways FOR (a:airport) ON (a.region, a.runways);
CREATE INDEX route_dist FOR ()-[r:route]-() ON (r.dist);
CREATE INDEX message_id FOR (m:Message) ON (m.id);
CREATE INDEX message_created FOR (m:Message) ON (m.created);
CREATE INDEX forum_id FOR (f:Forum) ON (f.id);
CREATE INDEX tag_name FOR (t:Tag) ON (t.name);
CREATE INDEX place_name FOR (p:Place) ON (p.name);

MATCH (m:Post|Comment) SET m:Message, m.created = datetime({epochMillis: m.creationDate});
MATCH (p:Person) SET p.born = date(datetime({epochMillis: p.birthday}));
MATCH (a:airport) SET a.location = point({latitude: a.lat, longitude: a.lon});

CALL db.awaitIndexes();
