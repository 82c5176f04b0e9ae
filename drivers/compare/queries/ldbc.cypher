// Reads in the manner of the LDBC Social Network Benchmark's workloads.

// @params {id: 4398046511333}
MATCH (p:Person {id: $id})-[:IS_LOCATED_IN]->(city) RETURN p {.*, city: city.name} AS profile

// @params {id: 4398046511333}
MATCH (:Person {id: $id})<-[:HAS_CREATOR]-(m) WITH m ORDER BY m.creationDate DESC, m.id LIMIT 10
MATCH (m)-[:REPLY_OF*0..]->(root:Post)-[:HAS_CREATOR]->(author)
RETURN m.id, coalesce(m.content, m.imageFile) AS text, root.id, author.lastName ORDER BY m.creationDate DESC, m.id

// @params {id: 10995116277918}
MATCH (:Person {id: $id})-[k:KNOWS]-(f) RETURN f.id, f.firstName, k.creationDate AS since ORDER BY since DESC, f.id

// @params {id: 206158430253}
MATCH (m:Message {id: $id})-[:HAS_CREATOR]->(p) RETURN m.created, m.content, p.id, p.firstName

// @params {id: 206158430253}
MATCH (:Message {id: $id})-[:REPLY_OF*0..]->(:Post)<-[:CONTAINER_OF]-(f)-[:HAS_MODERATOR]->(p) RETURN f.title, p.id

// @params {id: 206158430245}
MATCH (author)<-[:HAS_CREATOR]-(:Message {id: $id})<-[:REPLY_OF]-(reply)-[:HAS_CREATOR]->(replier)
RETURN reply.id, replier.id, EXISTS { (author)-[:KNOWS]-(replier) } AS friends ORDER BY reply.creationDate DESC

// @bags
// @params {id: 4398046511333, name: 'Jose'}
MATCH (me:Person {id: $id}), (other:Person {firstName: $name}) WHERE other <> me
MATCH way = shortestPath((me)-[:KNOWS*..3]-(other))
MATCH (other)-[:IS_LOCATED_IN]->(home)
RETURN other.id, length(way) AS steps, home.name,
  [(other)-[s:STUDY_AT]->(u)-[:IS_LOCATED_IN]->(at) | {name: u.name, year: s.classYear, at: at.name}] AS studies,
  [(other)-[w:WORK_AT]->(c)-[:IS_LOCATED_IN]->(at) | {name: c.name, year: w.workFrom, at: at.name}] AS jobs
ORDER BY steps, other.lastName, other.id LIMIT 20

// @params {id: 10995116278009, before: 1287187200000}
MATCH (:Person {id: $id})-[:KNOWS]-(f)<-[:HAS_CREATOR]-(m:Message) WHERE m.creationDate <= $before
RETURN f.id, m.id, coalesce(m.content, m.imageFile) AS text ORDER BY m.creationDate DESC, m.id LIMIT 20

// @params {id: 6597069766734, countries: ['Sweden', 'Kazakhstan']}
MATCH (me:Person {id: $id})-[:KNOWS*1..2]-(f)-[:IS_LOCATED_IN]->()-[:IS_PART_OF]->(home)
WHERE f <> me AND NOT home.name IN $countries WITH DISTINCT f
MATCH (f)<-[:HAS_CREATOR]-()-[:IS_LOCATED_IN]->(abroad) WHERE abroad.name IN $countries
RETURN f.id, count(CASE abroad.name WHEN $countries[0] THEN 1 END) AS first, count(*) AS both ORDER BY both DESC, f.id

// @params {id: 4398046511333, from: 1275350400000, days: 29}
MATCH (:Person {id: $id})-[:KNOWS]-()<-[:HAS_CREATOR]-(post:Post)-[:HAS_TAG]->(tag)
WHERE post.creationDate < $from + $days * 86400000
WITH tag, min(post.creationDate) AS first, count(DISTINCT post) AS posts WHERE first >= $from
RETURN tag.name, posts ORDER BY posts DESC, tag.name LIMIT 10

// @params {id: 6597069766734, after: 1288569600000}
MATCH (me:Person {id: $id})-[:KNOWS*1..2]-(f) WHERE f <> me WITH DISTINCT f
MATCH (forum)-[joined:HAS_MEMBER]->(f) WHERE joined.joinDate > $after WITH forum, collect(f) AS newcomers
OPTIONAL MATCH (forum)-[:CONTAINER_OF]->(post)-[:HAS_CREATOR]->(author) WHERE author IN newcomers
RETURN forum.title, forum.id, count(post) AS posts ORDER BY posts DESC, forum.id LIMIT 20

// @params {id: 4398046511333, tag: 'Carl_Gustaf_Emil_Mannerheim'}
MATCH (me:Person {id: $id})-[:KNOWS*1..2]-(f)<-[:HAS_CREATOR]-(post:Post)-[:HAS_TAG]->(:Tag {name: $tag}), (post)-[:HAS_TAG]->(also)
WHERE f <> me RETURN also.name, count(DISTINCT post) AS posts ORDER BY posts DESC, also.name LIMIT 10

// @params {id: 8796093022238}
MATCH (me:Person {id: $id})<-[:HAS_CREATOR]-(m)<-[l:LIKES]-(fan) WITH me, fan, m, l ORDER BY l.creationDate DESC, m.id
WITH me, fan, head(collect({message: m, at: l.creationDate})) AS last
RETURN fan.id, last.message.id, (last.at - last.message.creationDate) / 60000 AS minutes, NOT (me)-[:KNOWS]-(fan) AS stranger
ORDER BY last.at DESC, fan.id LIMIT 20

// @params {id: 143}
MATCH (:Person {id: $id})<-[:HAS_CREATOR]-()<-[:REPLY_OF]-(c:Comment)-[:HAS_CREATOR]->(p)
RETURN p.id, p.lastName, c.id, c.content ORDER BY c.creationDate DESC, c.id LIMIT 20

// @params {id: 4398046511268, before: datetime('2010-11-16T00:00Z')}
MATCH (me:Person {id: $id})-[:KNOWS*1..2]-(f) WHERE f <> me WITH collect(DISTINCT f) AS circle UNWIND circle AS f
MATCH (f)<-[:HAS_CREATOR]-(m:Message) WHERE m.created < $before RETURN f.id, m.id, m.created ORDER BY m.created DESC, m.id LIMIT 20

// @params {id: 4398046511333, month: 5}
MATCH (me:Person {id: $id})-[:KNOWS*2]-(f) WHERE f <> me AND NOT (me)-[:KNOWS]-(f)
  AND (f.born.month = $month AND f.born.day >= 21 OR f.born.month = $month % 12 + 1 AND f.born.day < 22)
WITH DISTINCT me, f OPTIONAL MATCH (f)<-[:HAS_CREATOR]-(post:Post) WITH me, f, collect(post) AS posts
RETURN f.id, 2 * size([p IN posts WHERE (p)-[:HAS_TAG]->()<-[:HAS_INTEREST]-(me)]) - size(posts) AS score ORDER BY score DESC, f.id

// @params {id: 10995116277918, country: 'Hungary', year: 2011}
MATCH (me:Person {id: $id})-[:KNOWS*1..2]-(f)-[job:WORK_AT]->(firm)-[:IS_LOCATED_IN]->(:Place {name: $country})
WHERE f <> me AND job.workFrom < $year RETURN DISTINCT f.id AS id, firm.name AS firm, job.workFrom AS year ORDER BY year, id, firm DESC

// @bags
// @params {id: 10995116278009, class: 'Monarch'}
MATCH (:Person {id: $id})-[:KNOWS]-(f)<-[:HAS_CREATOR]-(c:Comment)-[:REPLY_OF]->(:Post)-[:HAS_TAG]->(tag),
  (tag)-[:HAS_TYPE]->()-[:IS_SUBCLASS_OF*0..]->(:TagClass {name: $class})
RETURN f.id, collect(DISTINCT tag.name) AS tags, count(DISTINCT c) AS replies ORDER BY replies DESC, f.id

// @params {pairs: [[8796093022357, 8796093022390], [143, 150], [143, 8796093022220]]}
UNWIND $pairs AS pair MATCH (a:Person {id: pair[0]}), (b:Person {id: pair[1]})
OPTIONAL MATCH way = shortestPath((a)-[:KNOWS*]-(b)) RETURN pair, coalesce(length(way), -1) AS steps

// @params {from: 8796093022357, to: 8796093022390}
MATCH way = allShortestPaths((:Person {id: $from})-[:KNOWS*]-(:Person {id: $to}))
CALL (way) {
  UNWIND relationships(way) AS k WITH startNode(k) AS a, endNode(k) AS b
  MATCH (a)<-[:HAS_CREATOR]-(x)-[reply:REPLY_OF]-(y)-[:HAS_CREATOR]->(b)
  RETURN sum(CASE WHEN endNode(reply):Post THEN 1.0 ELSE 0.5 END) AS weight
}
RETURN [p IN nodes(way) | p.id] AS people, weight ORDER BY weight DESC, people

MATCH (m:Message) WHERE m.content IS NOT NULL
RETURN m.created.year AS year, m:Comment AS reply, CASE WHEN m.length < 40 THEN 0 WHEN m.length < 80 THEN 1 ELSE 2 END AS size,
  count(*), sum(m.length) ORDER BY year DESC, reply, size

MATCH (:TagClass {name: 'MusicalArtist'})<-[:HAS_TYPE]-(t)
WITH t, COUNT { (t)<-[:HAS_TAG]-(m:Message) WHERE m.created.month <= 6 } AS early, COUNT { (t)<-[:HAS_TAG]-(m:Message) WHERE m.created.month > 6 } AS late
RETURN t.name, early, late ORDER BY abs(early - late) DESC, t.name LIMIT 20

MATCH (:Place {name: 'China'})<-[:IS_PART_OF]-()<-[:IS_LOCATED_IN]-(p)<-[:HAS_MODERATOR]-(f)-[:CONTAINER_OF]->()<-[:REPLY_OF*0..]-(m)
RETURN f.id, p.id, count(DISTINCT m) AS messages ORDER BY messages DESC, f.id LIMIT 20

MATCH (p:Person)<-[:HAS_CREATOR]-(m) OPTIONAL MATCH (m)<-[l:LIKES]-() WITH p, m, count(l) AS likes
OPTIONAL MATCH (m)<-[:REPLY_OF]-(c) WITH p, m, likes, count(c) AS replies
RETURN p.id, count(m) + 2 * sum(replies) + 10 * sum(likes) AS score ORDER BY score DESC, p.id LIMIT 20

MATCH (t:Tag)<-[:HAS_TAG]-(:Message)<-[:REPLY_OF]-(c)-[:HAS_TAG]->(other) WHERE NOT (c)-[:HAS_TAG]->(t)
RETURN other.name, count(DISTINCT c) AS n ORDER BY n DESC, other.name LIMIT 20

MATCH (p:Person)<-[:HAS_CREATOR]-(post:Post)<-[:REPLY_OF*0..]-(m)
RETURN p.id, count(DISTINCT post) AS threads, count(m) AS messages ORDER BY messages DESC, p.id LIMIT 20

MATCH (p:Person) OPTIONAL MATCH (p)<-[:HAS_CREATOR]-(m)-[:REPLY_OF*0..]->(post:Post) WHERE post.language IN ['uz', 'tk'] AND m.length < 100
WITH p, count(m) AS messages RETURN messages, count(p) AS people ORDER BY people DESC, messages DESC

MATCH (a:Person)-[:KNOWS]-(b), (a)-[:IS_LOCATED_IN]->()-[:IS_PART_OF]->(x), (b)-[:IS_LOCATED_IN]->()-[:IS_PART_OF]->(y)
WHERE x.name < y.name RETURN x.name, y.name, count(*) AS n ORDER BY n DESC, x.name, y.name LIMIT 10

MATCH (f:Forum)-[:HAS_MEMBER]->(a)-[:KNOWS]->(b)<-[:HAS_MEMBER]-(f) RETURN f.id, count(*) AS ties ORDER BY ties DESC, f.id LIMIT 10

MATCH (t:Tag)<-[:HAS_INTEREST]-(a)-[:KNOWS]-(m)-[:KNOWS]-(b)-[:HAS_INTEREST]->(t) WHERE a.id < b.id AND NOT (a)-[:KNOWS]-(b)
RETURN a.id, b.id, count(DISTINCT m) AS mutual ORDER BY mutual DESC, a.id, b.id LIMIT 20
