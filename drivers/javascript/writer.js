// Writes until it is killed. See failover_test.go.
const neo4j = require('neo4j-driver')

async function main () {
  const driver = neo4j.driver(process.env.GRAFT_URL)
  for (let n = 1n; ; n++) {
    let outcome = 'acknowledged'
    try {
      await driver.executeQuery('CREATE (:Write {n: $n})', { n }, { database: 'neo4j' })
    } catch (error) {
      if (error.code !== 'Neo.DatabaseError.Transaction.TransactionCommitFailed') throw error
      outcome = 'unknown'
    }
    console.log(`${outcome} ${n}`)
  }
}

main()
