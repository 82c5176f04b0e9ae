package graph_test

import (
	"errors"
	"math"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/graftdb/graft/graph"
)

func TestValueOf(t *testing.T) {
	type name string
	oslo, err := time.LoadLocation("Europe/Oslo")
	if err != nil {
		t.Fatal(err)
	}
	one := graph.Int(1)
	for _, c := range []struct {
		x    any
		want graph.Value
	}{
		{(*int)(nil), graph.Value{}},
		{(*graph.Date)(nil), graph.Value{}},
		{new(int8(1)), one},
		{&one, one},
		{uint64(math.MaxInt64), graph.Int(math.MaxInt64)},
		{float32(0.5), graph.Float(0.5)},
		{name("a"), graph.String("a")},
		{[]byte(nil), graph.Bytes(nil)},
		{[]string(nil), graph.List()},
		{[2]int{1, 1}, graph.List(one, one)},
		{map[name]*int{"a": nil}, graph.Map(map[string]graph.Value{"a": {}})},
		{graph.Properties{"a": one}, graph.Map(map[string]graph.Value{"a": one})},
		{-time.Nanosecond, graph.Duration{Seconds: -1, Nanos: 999_999_999}.Value()},
		{time.Unix(1, 2).UTC(), graph.DateTime{Seconds: 1, Nanos: 2}.Value()},
		{time.Unix(0, 0).In(time.FixedZone("CET", 3600)), graph.DateTime{Offset: 3600}.Value()},
		{time.Date(2024, 7, 1, 9, 0, 0, 0, oslo), graph.DateTime{Seconds: 1719817200, Offset: 7200, Zone: "Europe/Oslo"}.Value()},
	} {
		if got, err := graph.ValueOf(c.x); got != c.want || err != nil {
			t.Errorf("%T: got %v, want %v: %v", c.x, got, c.want, err)
		}
	}
}

func TestPointersAreNotNesting(t *testing.T) {
	var x any = new(1)
	want := graph.Int(1)
	for range graph.MaxValueDepth {
		x, want = &[]any{x}, graph.List(want)
	}
	if got, err := graph.ValueOf(x); got != want || err != nil {
		t.Errorf("got %v: %v", got, err)
	}
}

func TestValueOfRefuses(t *testing.T) {
	var pointer any
	pointer = &pointer
	slice, entries := make([]any, 2), map[string]any{}
	slice[0], slice[1], entries["a"] = slice, slice, entries
	for want, values := range map[error][]any{
		graph.ErrInvalid: {uint64(math.MaxInt64) + 1, struct{}{}, 1i, map[int]int{}, []any{func() {}}, "\xff", graph.LocalTime{Nanos: -1}},
		graph.ErrLimit:   {pointer, slice, entries, []any{nested(graph.MaxValueDepth)}},
	} {
		for _, x := range values {
			if _, err := graph.ValueOf(x); !errors.Is(err, want) {
				t.Errorf("%T: got %v, want %v", x, err, want)
			}
		}
	}
}

func TestDateTimeSurvivesGoTime(t *testing.T) {
	want := graph.DateTime{Seconds: -1, Nanos: 5, Offset: -12600, Zone: "America/St_Johns"}
	if got := graph.DateTimeOf(want.Time()); got != want {
		t.Errorf("got %#v", got)
	}
}
