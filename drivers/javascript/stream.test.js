const assert = require('node:assert/strict')
const test = require('node:test')
const connect = require('./connect')

test('stream', async t => {
  const rows = BigInt(process.env.GRAFT_ROWS)
  const padding = 'x'.repeat(process.env.GRAFT_ROW_BYTES)
  const session = connect(t).session({ defaultAccessMode: 'READ' })
  let seen = 0n
  for await (const record of session.run('UNWIND range(1, $rows) AS n RETURN $padding + toString(n)', { rows, padding })) {
    assert.equal(record.get(0), padding + ++seen)
  }
  assert.equal(seen, rows)
})
