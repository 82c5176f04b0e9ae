const assert = require('node:assert/strict')
const test = require('node:test')
const connect = require('./connect')

// At the level "session" nothing but the bookmark makes a follower wait.
for (const metadata of [{}, { 'graft.read': 'session' }]) {
  test(`a follower reads own writes, with ${JSON.stringify(metadata)}`, async t => {
    const driver = connect(t)
    for (let n = 0n; n < BigInt(process.env.GRAFT_ROUNDS); n++) {
      const writer = driver.session()
      await writer.run('MERGE (m:Mark) SET m.n = $n', { n })
      const reader = driver.session({ bookmarks: writer.lastBookmarks() })
      const { records, summary } = await reader.executeRead(tx => tx.run('MATCH (m:Mark) RETURN m.n'), { metadata })
      assert.deepEqual(records.map(record => record.get(0)), [n])
      assert.notEqual(summary.server.address, process.env.GRAFT_LEADER)
      await Promise.all([writer.close(), reader.close()])
    }
  })
}
