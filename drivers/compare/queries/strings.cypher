// String functions and operators.

MATCH (a:airport) RETURN a.code, toUpper(a.city), toLower(a.desc), size(a.city), reverse(a.city)

MATCH (a:airport {country: 'BR'}) RETURN left(a.city, 4), right(a.city, 4), substring(a.city, 2, 3), substring(a.city, 6)

MATCH (a:airport {country: 'MX'}) RETURN split(a.desc, ' '), split(a.region, '-')[-1]

MATCH (t:Tag) WHERE t.name STARTS WITH 'Mar' RETURN replace(t.name, '_', ' ') AS name ORDER BY name

MATCH (t:Tag) RETURN t.name ORDER BY t.name DESC LIMIT 100

MATCH (p:Person) RETURN p.firstName + ' ' + p.lastName + ' (' + p.id + ')' AS label ORDER BY toLower(p.lastName), p.id

MATCH (a:airport {country: 'IS'}) RETURN a.code || ': ' || a.city, a.code + a.lat, a.elev + ' ft', a.code + a.missing

MATCH (a:airport) RETURN toString(a.lat), toString(a.elev), toString(a.lon * 1e6), toString(a.lat / 1e5)

MATCH (c:continent) WITH c ORDER BY c.code WITH collect(c.desc) AS names
RETURN reduce(text = head(names), name IN tail(names) | text + ', ' + name)

MATCH (c:Comment) UNWIND split(toLower(c.content), ' ') AS word WITH trim(word) AS word WHERE size(word) > 6
RETURN word, count(*) AS n ORDER BY n DESC, word LIMIT 25

MATCH (p:Person) RETURN p.id, [part IN split(p.locationIP, '.') | toInteger(part)] AS ip ORDER BY ip LIMIT 10

MATCH (a:airport {country: 'FI'}) RETURN right('00000' + toString(a.elev), 5) AS padded

MATCH (p:Person) WHERE p.firstName =~ '\\p{Lu}\\p{Ll}+' AND p.locationIP =~ '\\d{2}\\..*' RETURN p.id

MATCH (a:airport) WHERE a.city =~ '(?iu)SÃO.*' RETURN a.city

// @known Graft folds the case of every letter, and Neo4j only of ASCII unless given (?iu)
MATCH (a:airport) WHERE a.city =~ '(?i)SÃO.*' RETURN count(a)

// @known RE2 has no look-around and no backreferences
MATCH (a:airport {country: 'IE'}) WHERE a.desc =~ '(?!.*International).*' RETURN a.code

// @known RE2 has no look-around and no backreferences
MATCH (a:airport) WHERE a.code =~ '(.)\\1\\1' RETURN a.code

RETURN 'a\nb' =~ 'a.b', 'a\nb' =~ '(?s)a.b', 'abc' =~ 'b', null =~ 'a', 'é' =~ '\\w', 'a b' =~ 'a\\sb'

RETURN trim('  a b \t'), ltrim('  a '), rtrim(' a  '), btrim('xxaxx', 'x'), ltrim('0012', '0'), rtrim('1.500', '0')

RETURN trim(BOTH 'x' FROM 'xxaxx'), trim(LEADING '0' FROM '0012'), trim(TRAILING FROM ' a '), trim('x' FROM 'xax')

RETURN split('a,b,,c,', ','), split('', ','), split('abc', ''), split('a;b,c', [',', ';']), split(null, ',')

RETURN replace('aaa', 'aa', 'b'), replace('abc', '', '-'), replace('abc', 'x', null)

RETURN substring('abc', 3), substring('abc', 9, 1), left('abc', 9), right('abc', 0), substring(null, 1)

RETURN size('a😀b'), reverse('a😀b'), substring('a😀b', 1, 1), left('😀😀', 1), char_length('é')

RETURN toUpper('straße'), toLower('İSTANBUL'), toLower('ΟΔΟΣ'), upper('ǆ'), lower('ÀB')

RETURN normalize('e\u0301') = 'é', size(normalize('é', NFD)), normalize('ﬁ', NFKC)

// @known Graft has no IS NORMALIZED
RETURN 'é' IS NORMALIZED, 'e\u0301' IS NOT NORMALIZED, 'é' IS NFD NORMALIZED, 1 IS NORMALIZED

RETURN 'it\'s', "say \"hi\"", 'tab\there', 'back\\slash', '\u00e9'

RETURN 'abc' STARTS WITH '', 'abc' CONTAINS null, 'abc' ENDS WITH 'C', isEmpty(''), 'a' < 'B', '10' < '9'

MATCH (a:airport {code: 'AUS'}) RETURN a.elev STARTS WITH '5', a.elev CONTAINS '4', a.elev =~ '5.*'

RETURN size(randomUUID()), randomUUID() =~ '[0-9a-f-]{36}', randomUUID() = randomUUID()

WITH true AS flag, date('2020-01-02') AS day RETURN 'on ' + toString(day) + ': ' + toString(flag)

MATCH (p:Person {id: 143}) RETURN 'born ' + p.born

// @params {row: {flag: true}}
RETURN 'active: ' + $row.flag

// @known Graft accepts what Neo4j 5 refuses
// @fails
MATCH (p:Person {id: 143}) RETURN 'female: ' + (p.gender = 'female')
