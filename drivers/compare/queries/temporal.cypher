// Dates, times and durations.

MATCH (p:Person) RETURN p.born, p.born.year, p.born.quarter, p.born.week, p.born.weekYear, p.born.dayOfWeek, p.born.ordinalDay, p.born.dayOfQuarter

MATCH (p:Person) WHERE p.born >= date('1989-06-01') RETURN p.id, toString(p.born) ORDER BY p.born, p.id

// @params {today: date('2024-02-29')}
MATCH (p:Person) RETURN p.id, duration.between(p.born, $today) AS age, duration.between(p.born, $today).years, duration.inDays(p.born, $today).days

MATCH (m:Message) RETURN date.truncate('month', m.created) AS month, count(*) ORDER BY month

MATCH (m:Message) RETURN datetime.truncate('week', m.created) AS week, count(*) ORDER BY week

MATCH (m:Message) RETURN m.created.dayOfWeek AS day, m.created.hour / 6 AS shift, count(*) ORDER BY day, shift

// @params {from: datetime('2010-10-01T00:00+02:00'), span: duration('PT36H')}
MATCH (m:Message) WHERE $from <= m.created < $from + $span RETURN m.id, m.created ORDER BY m.created, m.id

MATCH (m:Message) WHERE date(m.created) = date('2010-07-04') RETURN m.id, time(m.created), localtime(m.created), localdatetime(m.created)

MATCH (m:Message) RETURN min(m.created), max(m.created), duration.between(min(m.created), max(m.created))

MATCH (m:Message) WHERE m.created > date('2010-01-01') RETURN count(m)

MATCH (m:Comment) WITH m ORDER BY m.id LIMIT 200
RETURN toString(m.created), datetime({datetime: m.created, timezone: 'America/New_York'}), m.created.epochSeconds, m.created.epochMillis

MATCH (c:Comment)-[:REPLY_OF]->(m) WITH duration.inSeconds(m.created, c.created) AS wait RETURN sum(wait), min(wait), max(wait)

MATCH (c:Comment)-[:REPLY_OF]->(m) RETURN avg(duration.inSeconds(m.created, c.created))

MATCH (c:Comment)-[:REPLY_OF]->(m) WHERE c.created < m.created + duration({minutes: 2})
RETURN c.id, toString(duration.between(m.created, c.created))

MATCH (:Person {id: 143})-[k:KNOWS]-() RETURN datetime({epochSeconds: k.creationDate / 1000}), datetime.fromepochmillis(k.creationDate)

UNWIND range(0, 13) AS n WITH date('2010-03-01') + duration({days: n}) AS day
RETURN day, COUNT { (m:Comment) WHERE date(m.created) = day } AS comments ORDER BY day

UNWIND range(0, 13) AS n RETURN date('2024-01-31') + duration({months: n}), date('2024-03-31') - duration({months: n, days: 1})

RETURN date('2015-W30-2'), date('2015202'), date('20150721'), date('2015-07'), date({year: 2015, quarter: 3, dayOfQuarter: 21})

RETURN datetime('2015-07-21T21:40:32.142+0100'), datetime('2015-07-21T21:40[Europe/London]'), datetime('2015-07-21'), datetime('2015-07-21T21:40:32.123456789Z')

RETURN localdatetime('2015-07-21T21:40'), localtime('21:40:32.5'), time('21:40-01:30'), time({hour: 9, timezone: '+02:00'})

WITH datetime('2024-03-30T12:00[Europe/Oslo]') AS noon RETURN noon + duration('P1D'), noon + duration('PT24H'), noon.offset, noon.timezone, noon.offsetMinutes

RETURN toString(datetime('2024-03-31T02:30[Europe/Oslo]')), toString(datetime('2024-10-27T02:30[Europe/Oslo]'))

RETURN datetime('2020-01-01T12:00Z') = datetime('2020-01-01T13:00+01:00'), datetime('2020-01-01T12:00Z') < datetime('2020-01-01T12:30+01:00'), date('2020-01-01') = datetime('2020-01-01')

RETURN duration('P1Y2M3W4DT5H6M7.5S'), duration({days: 1.5}), duration({months: 0.5}), duration('PT-90M'), duration({milliseconds: 1500})

WITH duration('P14M10DT100M30.25S') AS d
RETURN d.years, d.months, d.monthsOfYear, d.weeks, d.days, d.hours, d.minutes, d.minutesOfHour, d.seconds, d.milliseconds, d.nanosecondsOfSecond

RETURN duration('PT1H') * 2.5, duration('P1M') / 2, duration('P1D') - duration('PT1H'), duration('P1D') = duration('PT24H'), duration('P1D') < duration('P2D')

UNWIND ['P1M', 'P31D', 'PT1H', 'P30D', 'PT-1S'] AS text RETURN toString(duration(text)) AS span ORDER BY duration(text)

RETURN toString(localtime('10:00')), toString(time('10:00:00.120Z')), toString(localdatetime('2020-01-01T00:00')), toString(datetime('2020-01-01T00:00Z')), toString(duration('PT0S'))

RETURN date.truncate('month', date('2024-02-10')) + duration('P1M') - duration('P1D'), date.truncate('year', date('2024-02-10'), {day: 5}), localtime.truncate('hour', localtime('10:59'))

RETURN datetime({date: date('2020-05-17'), time: localtime('08:15'), timezone: 'Asia/Kolkata'}), date({date: date('2020-05-17'), day: 1})

RETURN date() = date(datetime()), datetime.transaction() <= datetime.realtime(), datetime().timezone, date(null), duration(null)

RETURN datetime({epochMillis: -1}), datetime({epochMillis: 1600000000000, timezone: 'Asia/Tokyo'}), datetime.fromepoch(1, 5)

RETURN duration.inMonths(date('2020-01-31'), date('2020-02-29')), duration.between(date('2020-03-01'), date('2020-01-15')), duration.between(localtime('23:00'), localtime('01:00'))
