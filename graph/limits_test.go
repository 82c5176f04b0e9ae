package graph_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
)

func nested(depth int) graph.Value {
	v := graph.Int(1)
	for level := range depth {
		if level%2 == 0 {
			v = graph.List(v)
		} else {
			v = graph.Map(map[string]graph.Value{"k": v})
		}
	}
	return v
}

func TestLimitsAreExact(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	for name, c := range map[string]struct {
		limit int
		check func(n int) error
	}{
		"key":    {graph.MaxKeyBytes, func(n int) error { return graph.CheckKey(x(n)) }},
		"name":   {graph.MaxNameBytes, func(n int) error { return graph.CheckName("label", x(n)) }},
		"zone":   {graph.MaxNameBytes, func(n int) error { return graph.DateTime{Zone: x(n)}.Value().Check() }},
		"string": {graph.MaxValueBytes, func(n int) error { return graph.String(x(n)).Check() }},
		"bytes":  {graph.MaxValueBytes, func(n int) error { return graph.Bytes(make([]byte, n)).Check() }},
		"list":   {graph.MaxValueBytes - 6, func(n int) error { return graph.List(graph.String(x(n))).Check() }},
		"depth":  {graph.MaxValueDepth, func(n int) error { return nested(n).Check() }},
	} {
		if err := c.check(c.limit); err != nil {
			t.Errorf("%s at its limit: %v", name, err)
		}
		if err := c.check(c.limit + 1); !errors.Is(err, graph.ErrLimit) || len(err.Error()) > 200 {
			t.Errorf("%s past its limit: %.300v", name, err)
		}
	}
	wantRoundTrips(t, nested(graph.MaxValueDepth))
}

func TestKeysAndNames(t *testing.T) {
	if err := graph.CheckKey(""); err != nil {
		t.Errorf("the empty key: %v", err)
	}
	for i, err := range []error{graph.CheckKey("\xff"), graph.CheckName("label", ""), graph.CheckName("label", "\xff")} {
		if !errors.Is(err, graph.ErrInvalid) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestValuesOutOfRange(t *testing.T) {
	for i, v := range []graph.Value{
		graph.String("\xff"),
		graph.Map(map[string]graph.Value{"\xff": {}}),
		graph.Date{Days: minDays - 1}.Value(), graph.Date{Days: maxDays + 1}.Value(),
		graph.LocalTime{Nanos: -1}.Value(), graph.LocalTime{Nanos: day * 1e9}.Value(),
		graph.Time{Nanos: day * 1e9}.Value(), graph.Time{Offset: 18*3600 + 1}.Value(),
		graph.LocalDateTime{Seconds: minDays*day - 1}.Value(), graph.LocalDateTime{Nanos: 1e9}.Value(),
		graph.DateTime{Seconds: (maxDays+1)*day - 1, Offset: 1}.Value(), graph.DateTime{Seconds: math.MinInt64}.Value(),
		graph.DateTime{Nanos: -1}.Value(), graph.DateTime{Offset: math.MinInt32}.Value(), graph.DateTime{Zone: "\xff"}.Value(),
		graph.Duration{Nanos: -1}.Value(), graph.Duration{Nanos: 1e9}.Value(),
	} {
		for _, v := range []graph.Value{v, graph.List(v), graph.Map(map[string]graph.Value{"k": v})} {
			if err := v.Check(); !errors.Is(err, graph.ErrInvalid) {
				t.Errorf("case %d, as a %v: %v", i, v.Kind(), err)
			}
		}
	}
}
