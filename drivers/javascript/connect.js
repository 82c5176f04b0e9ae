const neo4j = require('neo4j-driver')

// Returns a driver that is closed when the test ends.
module.exports = function connect (t, url = process.env.GRAFT_URL, auth, config) {
  const driver = neo4j.driver(url, auth, { useBigInt: true, ...config })
  t.after(() => driver.close())
  return driver
}
