package value

import (
	"bytes"
	"cmp"
	"math"
	"testing"

	"github.com/graftdb/graft/graph"
)

func TestComparisons(t *testing.T) {
	nan, day := math.NaN(), graph.Duration{Days: 1}
	for _, c := range []struct{ a, b, equal, less, lessOrEqual any }{
		{1, 1.0, true, false, true},
		{0, math.Copysign(0, -1), true, false, true},
		{-1.5, -1, false, true, true},
		{float64(1 << 53), 1<<53 + 1, false, true, true},
		{math.MaxInt64, float64(1 << 63), false, true, true},
		{math.MinInt64, float64(math.MinInt64), true, false, true},
		{nan, nan, false, false, false},
		{1, nan, false, false, false},
		{nan, "a", false, nil, nil},
		{nil, nil, nil, nil, nil},
		{1, nil, nil, nil, nil},
		{1, true, false, nil, nil},
		{false, true, false, true, true},
		{"B", "a", false, true, true},
		{items(1), items(1, nil), false, true, true},
		{items(1, nil), items(1, 2), nil, nil, nil},
		{items(3, nil), items(1, 2), false, false, false},
		{items(nil, 1), items(nil, 2), false, nil, nil},
		{items(nan), items(nan), false, false, false},
		{items(1, items(2)), items(1.0, items(2.0)), true, false, true},
		{object{"k": 1}, object{"k": 1.0}, true, nil, nil},
		{object{"k": nil}, object{"k": nil}, nil, nil, nil},
		{object{"k": nil}, object{"l": nil}, false, nil, nil},
		{day, day, true, nil, nil},
		{day, graph.Duration{Seconds: 86_400}, false, nil, nil},
		{Node(1), Node(2), false, true, true},
		{Node(1), Edge(1), false, nil, nil},
		{walk(1, 5, 2), walk(1, 5, 2), true, false, true},
		{walk(1, 5, 2), walk(2, 5, 1), false, true, true},
	} {
		a, b := of(c.a), of(c.b)
		got, want := items(Equal(a, b), Equal(b, a), Less(a, b), LessOrEqual(a, b)), items(c.equal, c.equal, c.less, c.lessOrEqual)
		if got.String() != want.String() {
			t.Errorf("%s and %s under =, = reversed, < and <= give %s, want %s", a, b, got, want)
		}
	}
}

func TestOrderAcrossKinds(t *testing.T) {
	ascending := items(
		object{}, object{"a": 1}, Node(1), Node(2), Edge(1), items(), items("a"), items(1), items(1, nil), items(nil),
		walk(1), walk(1, 1, 3), walk(1, 2, 2), walk(2), graph.Point{}, graph.DateTime{}, graph.LocalDateTime{}, graph.Date{},
		graph.Time{}, graph.LocalTime{}, graph.Duration{}, "", false, true, math.Inf(-1), 1, 1.5, math.Inf(1), math.NaN(), nil,
	).Items()
	for i, a := range ascending {
		for j, b := range ascending {
			if got := Order(a, b); got != cmp.Compare(i, j) {
				t.Errorf("Order(%s, %s) = %d", a, b, got)
			}
		}
	}
}

func TestKeysAreSharedExactlyByTies(t *testing.T) {
	values := items(nil, Node(1), Edge(1), walk(1), walk(1, 2, 3), walk(1, 2, 4), items(items(1), 1), items(items(1, 1))).Items()
	for _, stored := range storedSample(7, 40) {
		values = append(values, FromStored(stored))
	}
	keys := make([][]byte, len(values))
	for i, v := range values {
		keys[i] = AppendKey(nil, v)
	}
	for i, a := range values {
		for j, b := range values {
			tie := Order(a, b) == 0
			if bytes.Equal(keys[i], keys[j]) != tie || bytes.HasPrefix(keys[i], keys[j]) != tie || Equal(a, b).IsTrue() && !tie {
				t.Fatalf("%s and %s: order %d, equal %s, keys %x and %x", a, b, Order(a, b), Equal(a, b), keys[i], keys[j])
			}
		}
	}
}

func TestCommonKindsDoNotAllocate(t *testing.T) {
	list := items(nil, true, 1, 2.5, "text", Node(1), Edge(2), items(1, "a"), object{"k": 1})
	key := make([]byte, 0, 64)
	allocations := testing.AllocsPerRun(10, func() {
		for _, a := range list.Items() {
			for _, b := range list.Items() {
				_, _, _, _ = Equal(a, b), Less(a, b), LessOrEqual(a, b), Order(a, b)
				if a.isNumber() && b.isNumber() {
					for _, operator := range [...]func(a, b Value) (Value, error){Add, Subtract, Multiply, Divide, Modulo, Power} {
						_, _ = operator(a, b)
					}
				}
			}
			key = AppendKey(key[:0], a)
			_, _ = In(a, list)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
