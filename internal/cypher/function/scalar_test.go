package function_test

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

func TestElementFunctions(t *testing.T) {
	c, path := newCaller(t), value.PathOf(value.Path{Nodes: []graph.NodeID{1, 2}, Edges: []graph.EdgeID{7}})
	c.gives("7", "id", value.Edge(7))
	c.gives("['A', 'B']", "labels", value.Node(1))
	c.gives("['name', 'x', 'y']", "keys", value.Node(1))
	c.gives("['k']", "keys", object{"k": nil})
	c.gives("{k: 1}", "properties", object{"k": 1})
	for _, name := range []string{"labels", "keys", "properties", "point"} {
		c.gives(deleted, name, value.Node(9))
	}
	c.gives("'KNOWS'", "type", value.Edge(7))
	c.gives("(#1)", "startNode", value.Edge(7))
	c.gives("(#2)", "endNode", value.Edge(7))
	c.gives("[(#1), (#2)]", "nodes", path)
	c.gives("[[#7]]", "relationships", path)
	c.gives("1", "length", path)
}

func TestElementIDsReadBack(t *testing.T) {
	for _, element := range []value.Value{value.Node(7), value.Edge(7), value.Node(1<<48 - 1)} {
		id, _ := newCaller(t).call("elementId", element)
		if back, ok := function.ParseElementID(id.Text()); !ok || !value.Equal(back, element).IsTrue() {
			t.Errorf("%s reads back as %s, want %s", id, back, element)
		}
	}
	for _, text := range []string{"", "7", "n:", "n:07", "n:+7", "x:7", "N:7", "n:7 ", "n:99999999999999999999"} {
		if element, ok := function.ParseElementID(text); ok {
			t.Errorf("%q reads as %s", text, element)
		}
	}
}

func TestListFunctions(t *testing.T) {
	c := newCaller(t)
	c.gives("2", "size", "é😀")
	c.gives("2", "size", items(nil, nil))
	c.gives("true", "isEmpty", object{})
	c.gives("false", "isEmpty", " ")
	c.gives("1", "head", items(1, 2))
	c.gives("2", "last", items(1, 2))
	c.gives("null", "last", items())
	c.gives("[2]", "tail", items(1, 2))
	c.gives("[]", "tail", items())
	c.gives("[2, 1]", "reverse", items(1, 2))
	c.gives("'😀éa'", "reverse", "aé😀")
	c.gives("[1, 2, 3]", "range", 1, 3)
	c.gives("[10, 7, 4]", "range", 10, 2, -3)
	c.gives("[]", "range", 0, -1, 2)
	c.gives("[-9223372036854775808, -1, 9223372036854775806]", "range", math.MinInt64, math.MaxInt64, math.MaxInt64)
	c.gives("[9223372036854775807, -1]", "range", math.MaxInt64, math.MinInt64, math.MinInt64)
	c.gives(outOfRange, "range", 1, 3, 0)
	c.gives("ArgumentError/InvalidArgumentType", "range", 1, 3.0)
}

func TestLargeResultsAskForRoom(t *testing.T) {
	c, long := newCaller(t), strings.Repeat("a", 100_000)
	c.gives(noRoom, "range", 0, 1_000_000_000)
	c.gives("LimitExceeded/ValueTooLarge", "range", math.MinInt64, math.MaxInt64)
	c.gives(noRoom, "replace", long, "", long)
	c.gives(noRoom, "split", long, "")
	c.gives(noRoom, "split", long, items("b", "a"))
	c.gives(noRoom, "normalize", strings.Repeat("\ufdfa", 100_000), "NFKD")
	c.gives("LimitExceeded/TooManyDelimiters", "split", "a", items(make([]any, 65)...))
}

func TestScalarFunctions(t *testing.T) {
	c := newCaller(t)
	c.gives("false", "coalesce", nil, false, 1)
	c.gives("null", "coalesce", nil)
	c.gives("null", "nullIf", 1, 1.0)
	c.gives("1", "nullIf", 1, nil)
	c.gives("1234", "timestamp")
	c.gives("'NULL'", "valueType", nil)
	c.gives("'RELATIONSHIP NOT NULL'", "valueType", value.Edge(1))
	c.gives("'LIST<NOTHING> NOT NULL'", "valueType", items())
	c.gives("'LIST<STRING | INTEGER> NOT NULL'", "valueType", items(1, "a", nil))
	c.gives("'LIST<LIST<FLOAT NOT NULL> NOT NULL> NOT NULL'", "valueType", items(items(), items(1.5)))
	first, _ := c.call("randomUUID")
	second, _ := c.call("randomUUID")
	if first.Text() == second.Text() || !regexp.MustCompile(`^\w{8}-\w{4}-4\w{3}-\w{4}-\w{12}$`).MatchString(first.Text()) {
		t.Errorf("random UUIDs %s and %s", first, second)
	}
}

func TestConversions(t *testing.T) {
	c := newCaller(t)
	c.gives("['1', '1.0E10', 'true', '1970-01-01', null, null]", "toStringList", items(1, 1e10, true, graph.Date{}, items(), nil))
	c.gives("[-2, 1, 42, 1000, 0, 9007199254740993]", "toIntegerList", items(-2.9, true, " 42 ", "1e3", "-.5", "9007199254740993.5"))
	c.gives("[1.0, 0.5, -Infinity, Infinity, NaN, null]", "toFloatList", items(1, ".5", "-Infinity", "1e999", "NaN", true))
	c.gives("[true, false, true, null, null]", "toBooleanList", items(" TRUE ", 0, -1, "yes", 1.0))
	for _, text := range []string{"", "-", ".", "1.2.3", "0x10", "0x1p2", "1_000", "inf", "1e", "1 2", "1.5x"} {
		c.gives("null", "toInteger", text)
		c.gives("null", "toFloat", text)
	}
	for _, large := range []any{float64(1 << 63), math.Inf(-1), "9223372036854775808", "-9223372036854775809", "1e30"} {
		c.gives(outOfRange, "toInteger", large)
		c.gives("null", "toIntegerOrNull", large)
	}
	c.gives("-9223372036854775808", "toInteger", "-9223372036854775808")
	c.gives("null", "toInteger", math.NaN())
}

func TestStringFunctions(t *testing.T) {
	c := newCaller(t)
	c.gives("'STRASSE'", "toUpper", "straße")
	c.gives("'ab'", "lower", "AB")
	c.gives("'a b'", "trim", "\u2003 a b\n")
	c.gives("'a '", "ltrim", " a ")
	c.gives("'éa'", "rtrim", "éaéx", "xé")
	c.gives("'a'", "btrim", "éaéx", strings.Repeat("xé", 40))
	c.gives("'é😀'", "left", "é😀a", 2)
	c.gives("'😀a'", "right", "é😀a", 2)
	c.gives("'ab'", "right", "ab", math.MaxInt64)
	c.gives("''", "right", "ab", 0)
	c.gives("'😀'", "substring", "é😀a", 1, 1)
	c.gives("'b'", "substring", "ab", 1, math.MaxInt64)
	c.gives("''", "substring", "ab", 5)
	c.gives(outOfRange, "substring", "ab", 0, -1)
	c.gives("'-é-a-'", "replace", "éa", "", "-")
	c.gives("'ba'", "replace", "aaa", "aa", "b")
	c.gives("['', 'a', '', 'b']", "split", ",a,,b", ",")
	c.gives("['']", "split", "", ",")
	c.gives("['é', '😀']", "split", "é😀", "")
	c.gives("['a', 'b', 'c', '']", "split", "a, b,c;", items(", ", ",", ";"))
	c.gives("['a,b']", "split", "a,b", items())
	c.gives("null", "split", "a", items(nil))
	c.gives(mistyped, "split", "a", items(1))
	c.gives("'\u00e9'", "normalize", "e\u0301")
	c.gives("'fi'", "normalize", "\ufb01", "nfkc")
	c.gives(unusable, "normalize", "a", "NFX")
}
