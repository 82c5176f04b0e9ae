const assert = require('node:assert/strict')
const test = require('node:test')
const { types } = require('neo4j-driver')
const connect = require('./connect')

const { Date: Day, DateTime, Duration, LocalDateTime, LocalTime, Point, Time } = types
const edgeIntegers = [0n, -16n, -17n, 127n, 128n, -128n, -129n, 32767n, 32768n, -32769n, 2n ** 31n, -(2n ** 31n) - 1n, 2n ** 63n - 1n, -(2n ** 63n)]
const onFollower = { routing: 'READ' }

// Each value is paired with Cypher that makes it, since a server that misread and
// miswrote a value alike would pass a plain round trip.
const values = [
  ['true', true],
  ['false', false],
  ...edgeIntegers.map(n => [`${n}`, n]),
  ['1.0', 1],
  ['-0.0', -0],
  ['5e-324', Number.MIN_VALUE],
  ['1.7976931348623157e308', Number.MAX_VALUE],
  ['-1.0 / 0.0', -Infinity],
  ['0.0 / 0.0', NaN],
  ["''", ''],
  ["'Å\\u0000日本🌳'", 'Å\0日本🌳'],
  ...[15, 16, 255, 256, 65535, 65536].map(n => [`'${'x'.repeat(n)}'`, 'x'.repeat(n)]),
  ...[0, 255, 256, 65536].map(length => [null, Int8Array.from({ length }, (_, i) => i)]),
  ['[]', []],
  ['range(0, 69999)', Array.from({ length: 70000 }, (_, i) => BigInt(i))],
  ['{}', {}],
  ["{a: [1, 'two', null, [3.0]], `ø b`: {c: null}}", { a: [1n, 'two', null, [3]], 'ø b': { c: null } }],
  ['date({year: -999999999})', new Day(-999999999n, 1n, 1n)],
  ["date('1969-12-31')", new Day(1969n, 12n, 31n)],
  ['date({year: 999999999, month: 12, day: 31})', new Day(999999999n, 12n, 31n)],
  ["localtime('23:59:59.999999999')", new LocalTime(23n, 59n, 59n, 999999999n)],
  ["time('00:00:00.000000001-03:30')", new Time(0n, 0n, 0n, 1n, -12600n)],
  ["localdatetime('1969-12-31T23:59:59.000000001')", new LocalDateTime(1969n, 12n, 31n, 23n, 59n, 59n, 1n)],
  ["datetime('1815-12-10T01:02:03.000000004+05:45')", new DateTime(1815n, 12n, 10n, 1n, 2n, 3n, 4n, 20700n)],
  ["datetime('2025-03-30T01:59:59+01:00[Europe/Oslo]')", new DateTime(2025n, 3n, 30n, 1n, 59n, 59n, 0n, 3600n, 'Europe/Oslo')],
  ["datetime('2025-03-30T03:00+02:00[Europe/Oslo]')", new DateTime(2025n, 3n, 30n, 3n, 0n, 0n, 0n, 7200n, 'Europe/Oslo')],
  ["datetime('2025-10-26T02:30+02:00[Europe/Oslo]')", new DateTime(2025n, 10n, 26n, 2n, 30n, 0n, 0n, 7200n, 'Europe/Oslo')],
  ["datetime('2025-10-26T02:30+01:00[Europe/Oslo]')", new DateTime(2025n, 10n, 26n, 2n, 30n, 0n, 0n, 3600n, 'Europe/Oslo')],
  ["duration('P14M3DT4.000000005S')", new Duration(14n, 3n, 4n, 5n)],
  ['duration({months: -1, days: 2, nanoseconds: -1})', new Duration(-1n, 2n, 0n, -1n)],
  ['point({x: 1.5, y: -2})', new Point(7203n, 1.5, -2)],
  ['point({x: 1, y: 2, z: 3})', new Point(9157n, 1, 2, 3)],
  ['point({longitude: 10.7, latitude: 59.9})', new Point(4326n, 10.7, 59.9)],
  ['point({longitude: -180, latitude: 90, height: 8})', new Point(4979n, -180, 90, 8)]
]

async function one (driver, ...query) {
  const { records } = await driver.executeQuery(...query)
  assert.equal(records.length, 1)
  return [...records[0].values()]
}

test('values', async t => {
  const driver = connect(t)
  for (const [cypher, v] of values) {
    await t.test(cypher?.slice(0, 50) ?? `${v.length} bytes`, async () => {
      assert.deepEqual(await one(driver, 'RETURN $v', { v }), [v])
      if (cypher) assert.deepEqual(await one(driver, `RETURN ${cypher} AS v`), [v])

      const [id] = await one(driver, 'CREATE (n:Value {v: $v}) RETURN elementId(n)', { v })
      const [stored, node] = await one(driver, 'MATCH (n) WHERE elementId(n) = $id RETURN n.v, n', { id }, onFollower)
      assert.deepEqual([stored, node.properties], [v, { v }])
    })
  }
})

test('null', async t => {
  assert.deepEqual(await one(connect(t), 'CREATE (n:Value {v: $v}) RETURN $v, keys(n)', { v: null }), [null, []])
})

test('nodes, relationships and paths', async t => {
  const driver = connect(t)
  const [a, likes, b, owns, c] = await one(driver, `
    CREATE (a:Start:Person {name: 'a'})-[l:LIKES {since: 1833}]->(b {name: 'b'})<-[o:OWNS]-(c:End {name: 'c'})
    RETURN a, l, b, o, c`)
  assert.deepEqual([[...a.labels].sort(), a.properties, b.labels], [['Person', 'Start'], { name: 'a' }, []])
  assert.deepEqual([likes.type, likes.properties], ['LIKES', { since: 1833n }])
  assert.deepEqual([likes.start, likes.end, likes.startNodeElementId, likes.endNodeElementId], [a.identity, b.identity, a.elementId, b.elementId])

  for (const [pattern, want] of [['(:Start)-[*2]-(:End)', [[a, likes, b], [b, owns, c]]], ['(:End)-[*2]-(:Start)', [[c, owns, b], [b, likes, a]]]]) {
    const [path] = await one(driver, `MATCH p = ${pattern} RETURN p`, {}, onFollower)
    assert.deepEqual(path.segments.map(s => [s.start, s.relationship, s.end]), want)
  }
})
