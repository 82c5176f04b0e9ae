// @query profile
// @bind person 64
MATCH (p:Person {id: $person})-[:IS_LOCATED_IN]->(city)-[:IS_PART_OF]->(country)
RETURN p.firstName, p.lastName, p.gender, p.creationDate, city.name, country.name

// @query friends
// @bind person 64
MATCH (:Person {id: $person})-[k:KNOWS]-(friend)
RETURN friend.id AS id, friend.firstName, friend.lastName, k.creationDate AS since
ORDER BY since DESC, id

// @query thread-forum
// @bind message 32
MATCH (:Message {id: $message})-[:REPLY_OF*0..30]->(post)<-[:CONTAINER_OF]-(forum)-[:HAS_MODERATOR]->(moderator)
RETURN forum.id, forum.title, moderator.id, moderator.firstName

// @query namesakes
// @bind person 8
MATCH (p:Person {id: $person})-[:KNOWS*1..3]-(other:Person)
WHERE other.firstName = $firstName AND other.id <> $person
WITH DISTINCT other
MATCH (other)-[:IS_LOCATED_IN]->(city)
RETURN other.id AS id, other.lastName AS lastName, city.name
ORDER BY lastName, id LIMIT 20
// @for Kuzu
MATCH (p:Person {id: $person})-[:KNOWS* SHORTEST 1..3]-(other:Person)
WHERE other.firstName = $firstName AND other.id <> $person
MATCH (other)-[:IS_LOCATED_IN]->(city)
RETURN other.id AS id, other.lastName AS lastName, city.name
ORDER BY lastName, id LIMIT 20

// @query friends-messages
// @bind person 16
MATCH (:Person {id: $person})-[:KNOWS]-(friend)<-[:HAS_CREATOR]-(m)
WHERE m.creationDate <= $date
RETURN friend.id, friend.firstName, m.id AS id, m.content, m.creationDate AS created
ORDER BY created DESC, id LIMIT 20

// @query new-topics
// @bind person 16
MATCH (:Person {id: $person})-[:KNOWS]-(friend)<-[:HAS_CREATOR]-(m)-[:HAS_TAG]->(tag)
WHERE m.creationDate < $endDate
WITH tag.name AS name, count(*) AS messages, min(m.creationDate) AS earliest
WHERE earliest >= $date
RETURN name, messages
ORDER BY messages DESC, name LIMIT 10

// @query new-groups
// @bind person 4
MATCH (:Person {id: $person})-[:KNOWS*1..2]-(other)
WHERE other.id <> $person
WITH DISTINCT other
MATCH (other)<-[joined:HAS_MEMBER]-(forum)
WHERE joined.joinDate > $date
RETURN forum.id AS id, forum.title, count(*) AS members
ORDER BY members DESC, id LIMIT 20

// @query related-tags
// @bind person 4
MATCH (:Person {id: $person})-[:KNOWS*1..2]-(other)
WHERE other.id <> $person
WITH DISTINCT other
MATCH (other)<-[:HAS_CREATOR]-(m)-[:HAS_TAG]->(:Tag {name: $tag})
MATCH (m)-[:HAS_TAG]->(tag)
WHERE tag.name <> $tag
RETURN tag.name AS name, count(*) AS messages
ORDER BY messages DESC, name LIMIT 10

// @query recent-likes
// @bind person 32
MATCH (:Person {id: $person})<-[:HAS_CREATOR]-(m)<-[liked:LIKES]-(fan)
RETURN fan.id AS id, fan.firstName, max(liked.creationDate) AS latest, count(*)
ORDER BY latest DESC, id LIMIT 20

// @query recent-replies
// @bind person 32
MATCH (:Person {id: $person})<-[:HAS_CREATOR]-(m)<-[:REPLY_OF]-(reply)-[:HAS_CREATOR]->(author)
RETURN author.id, author.firstName, reply.id AS id, reply.content, reply.creationDate AS created
ORDER BY created DESC, id LIMIT 20

// @query job-referral
// @bind person 16
MATCH (:Person {id: $person})-[:KNOWS*1..2]-(other)
WHERE other.id <> $person
WITH DISTINCT other
MATCH (other)-[job:WORK_AT]->(company)
WHERE job.workFrom < $year
RETURN other.id AS id, other.lastName, company.name AS name, job.workFrom AS since
ORDER BY since, id, name DESC LIMIT 10

// @query separation
// @bind person 16
MATCH (a:Person {id: $person}), (b:Person {id: $other})
MATCH p = shortestPath((a)-[:KNOWS*..30]-(b))
RETURN length(p)
// @for Kuzu
MATCH (a:Person {id: $person})-[k:KNOWS* SHORTEST 1..30]-(b:Person {id: $other}) RETURN length(k)
// @for FalkorDB
MATCH (a:Person {id: $person}), (b:Person {id: $other})
WITH a, b
MATCH p = allShortestPaths((a)-[:KNOWS*..30]-(b))
RETURN length(p) LIMIT 1
