const assert = require('node:assert/strict')
const test = require('node:test')
const { auth } = require('neo4j-driver')
const connect = require('./connect')

const { GRAFT_URL, GRAFT_USER, GRAFT_PASSWORD, GRAFT_TLS_CA } = process.env
const tls = { encrypted: true, trust: 'TRUST_CUSTOM_CA_SIGNED_CERTIFICATES', trustedCertificates: [GRAFT_TLS_CA] }

test('the right password', async t => {
  const driver = connect(t, GRAFT_URL, auth.basic(GRAFT_USER, GRAFT_PASSWORD), tls)
  await driver.executeQuery('MERGE (:JavaScript {secret: 42})')
  const { records } = await driver.executeQuery('MATCH (n:JavaScript) RETURN n.secret', {}, { routing: 'READ' })
  assert.deepEqual(records.map(record => record.get(0)), [42n])
})

test('a wrong password', async t => {
  const driver = connect(t, GRAFT_URL, auth.basic(GRAFT_USER, 'a wrong password'), tls)
  await assert.rejects(driver.executeQuery('RETURN 1'), { code: 'Neo.ClientError.Security.Unauthorized' })
})
