// Writes a small graph and reads it back, with Neo4j's driver.
//
//   npm install neo4j-driver
//   node main.js neo4j://127.0.0.1:7687
const neo4j = require('neo4j-driver')

// Without a name the driver keeps asking the member in the URL, even when that one is down.
const database = 'neo4j'
const addFriends = `
  MERGE (p:Person {name: $name})
  WITH p UNWIND $friends AS friend
  MERGE (f:Person {name: friend.name}) SET f.born = friend.born
  MERGE (p)-[:KNOWS]->(f)`
const findFriends = `
  MATCH (:Person {name: $name})-[:KNOWS]->(f)
  RETURN f.name AS name, f.born AS born ORDER BY name`

async function main (url) {
  const driver = neo4j.driver(url)
  try {
    // A plain number would be stored as a float.
    const friends = [{ name: 'Charles', born: neo4j.int(1791) }, { name: 'Mary', born: neo4j.int(1780) }]
    const added = await driver.executeQuery(addFriends, { name: 'Ada', friends }, { database })
    console.log(`Created ${added.summary.counters.updates().nodesCreated} people`)

    // A follower answers this.
    const found = await driver.executeQuery(findFriends, { name: 'Ada' }, { database, routing: neo4j.routing.READ })
    for (const friend of found.records) {
      console.log(`${friend.get('name')}, born ${friend.get('born')}`)
    }
  } finally {
    await driver.close()
  }
}

main(process.argv[2] ?? 'neo4j://127.0.0.1:7687')
