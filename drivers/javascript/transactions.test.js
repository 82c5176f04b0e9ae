const assert = require('node:assert/strict')
const test = require('node:test')
const connect = require('./connect')

async function count (runner, label) {
  const { records } = await runner.run(`MATCH (n:${label}) RETURN count(n)`)
  return records[0].get(0)
}

test('rollback and commit', async t => {
  const driver = connect(t)
  const [session, other] = [driver.session(), driver.session()]
  for (const [end, want] of [['rollback', 0n], ['commit', 1n]]) {
    const tx = await session.beginTransaction()
    await tx.run('CREATE (:Draft)')
    assert.deepEqual([await count(tx, 'Draft'), await count(other, 'Draft')], [1n, 0n])
    await tx[end]()
    assert.equal(await count(other, 'Draft'), want)
  }
})

test('a follower forwards writes', async t => {
  const follower = process.env.GRAFT_FOLLOWER
  const direct = connect(t, `bolt://${follower}`).session()
  assert.equal((await direct.run('CREATE (:Forwarded)')).summary.server.address, follower)
  await direct.executeWrite(tx => tx.run('CREATE (:Forwarded)'))
  assert.equal(await count(connect(t).session(), 'Forwarded'), 2n)
})

test('errors leave the session usable', async t => {
  const session = connect(t).session()
  await assert.rejects(session.run('RETRUN 1'), { name: 'Neo4jError', code: 'Neo.ClientError.Statement.SyntaxError' })
  await session.run('CREATE CONSTRAINT FOR (u:User) REQUIRE u.email IS UNIQUE')
  await session.run("CREATE (:User {email: 'ada'})")
  await assert.rejects(session.executeWrite(tx => tx.run("CREATE (:User {email: 'ada'})")),
    { name: 'Neo4jError', code: 'Neo.ClientError.Schema.ConstraintValidationFailed' })
  assert.equal(await count(session, 'User'), 1n)
})

test('counters', async t => {
  const driver = connect(t)
  const effects = async query => {
    const { summary } = await driver.executeQuery(query)
    return [summary.queryType, Object.fromEntries(Object.entries(summary.counters.updates()).filter(([, n]) => n))]
  }
  assert.deepEqual(await effects('CREATE (:Counted {a: 1, b: 2})-[:TO {c: 3}]->(:Other)'),
    ['w', { nodesCreated: 2, relationshipsCreated: 1, propertiesSet: 3, labelsAdded: 2 }])
  assert.deepEqual(await effects('MATCH (n:Counted) DETACH DELETE n'), ['w', { nodesDeleted: 1, relationshipsDeleted: 1 }])
  assert.deepEqual(await effects('RETURN 1'), ['r', {}])
})
