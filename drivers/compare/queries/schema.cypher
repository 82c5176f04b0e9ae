// Statements that cannot be rolled back. Each case undoes its own changes.

// @autocommit
CREATE INDEX item_name IF NOT EXISTS FOR (n:Item) ON (n.name);
CREATE INDEX item_name IF NOT EXISTS FOR (n:Item) ON (n.name);
SHOW INDEXES YIELD name, labelsOrTypes, properties WHERE name = 'item_name';
DROP INDEX item_name;
DROP INDEX item_name IF EXISTS

// @autocommit
CREATE RANGE INDEX link_at FOR ()-[r:LINK]-() ON (r.at, r.by);
SHOW RANGE INDEXES YIELD name, entityType, properties WHERE name = 'link_at';
DROP INDEX link_at

// @autocommit
// @fails
CREATE CONSTRAINT item_key FOR (n:Item) REQUIRE (n.shop, n.sku) IS UNIQUE;
CREATE (:Item {shop: 1, sku: 1}), (:Item {shop: 1, sku: 2}), (:Item {shop: 1}), (:Item {shop: 1});
CREATE (:Item {shop: 1, sku: 1.0});
MATCH (n:Item) DELETE n;
DROP CONSTRAINT item_key

// @autocommit
// @fails
CREATE CONSTRAINT link_id FOR ()-[r:LINK]-() REQUIRE r.id IS UNIQUE;
SHOW CONSTRAINTS YIELD name, type WHERE name = 'link_id';
CREATE (:Item)-[:LINK {id: 1}]->(:Item)-[:LINK {id: 1}]->(:Item);
DROP CONSTRAINT link_id

// @autocommit
// @fails
CREATE CONSTRAINT one_city FOR (a:airport) REQUIRE a.city IS UNIQUE

// @autocommit
// @fails
CREATE INDEX airport_elev FOR (a:airport) ON (a.elev)

// @known Graft has one code for every index or constraint that is in the way
// @autocommit
// @fails
CREATE INDEX another_name FOR (a:airport) ON (a.elev)

// @known Graft has one code for every index or constraint that is in the way
// @autocommit
// @fails
CREATE INDEX airport_elev FOR (a:airport) ON (a.lat)

// @autocommit
// @fails
CREATE CONSTRAINT airport_code FOR (a:airport) REQUIRE a.code IS UNIQUE

// @known Graft has one code for every index or constraint that is in the way
// @autocommit
// @fails
CREATE CONSTRAINT another_name FOR (a:airport) REQUIRE a.code IS UNIQUE

// @autocommit
// @fails
DROP INDEX no_such_index

// @autocommit
// @fails
DROP CONSTRAINT no_such_constraint

// @autocommit
CREATE TEXT INDEX item_text FOR (n:Item) ON (n.name);
DROP INDEX item_text IF EXISTS

// @known Graft has no point or full-text indexes
// @autocommit
CREATE POINT INDEX item_place FOR (n:Item) ON (n.place);
DROP INDEX item_place IF EXISTS

// @known Graft has no point or full-text indexes
// @autocommit
CREATE FULLTEXT INDEX item_words FOR (n:Item) ON EACH [n.name];
DROP INDEX item_words IF EXISTS

// @autocommit
UNWIND range(1, 25) AS i CALL (i) { CREATE (:Item {i: i}) } IN TRANSACTIONS OF 10 ROWS;
MATCH (n:Item) CALL (n) { DETACH DELETE n } IN TRANSACTIONS RETURN count(*)

// @autocommit
// @fails
UNWIND [2, 1, 0] AS i CALL (i) { CREATE (:Item {i: 2 / i}) } IN TRANSACTIONS OF 2 ROWS;
MATCH (n:Item) WITH n, n.i AS i DELETE n RETURN i

// @autocommit
UNWIND [1, 0, 2] AS i CALL (i) { CREATE (:Item {i: 2 / i}) } IN TRANSACTIONS OF 1 ROW ON ERROR CONTINUE;
MATCH (n:Item) WITH n, n.i AS i DELETE n RETURN i

// @autocommit
// @fails
MATCH (a:airport {code: 'AUS'}) DELETE a

// @autocommit
// @fails
CREATE (:airport {code: 'LHR'});
MATCH (a:airport {code: 'AUS'}) SET a.code = 'SYD';
MERGE (:airport {code: 'LHR', city: 'Elsewhere'})
