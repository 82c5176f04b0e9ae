package client

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
)

func scanOne(x, dest any) error {
	return (&Rows{columns: []string{"c"}, values: []any{x}}).Scan(dest)
}

func TestScanConverts(t *testing.T) {
	type name string
	type base struct{ Born uint16 }
	type person struct {
		base
		Key     string `graft:"_key"`
		Called  name   `graft:"name"`
		Skipped int    `graft:"-"`
		Died    *int
	}
	ada := graph.Node{Key: "ada", Properties: graph.Properties{"name": graph.String("Ada"), "born": graph.Int(1815), "skipped": graph.Int(1)}}
	for _, c := range []struct{ x, want any }{
		{int64(-128), int8(-128)}, {int64(255), uint8(255)}, {int64(1 << 53), float64(1 << 53)}, {3.0, 3}, {0.5, float32(0.5)},
		{int64(7), graph.NodeID(7)}, {"a", name("a")}, {[]byte{1}, []byte{1}}, {true, new(true)}, {nil, (*int)(nil)}, {nil, []int(nil)},
		{nil, graph.Value{}}, {[]any{int64(1)}, graph.List(graph.Int(1))},
		{graph.Duration{Seconds: -2, Nanos: 5e8}, -1500 * time.Millisecond},
		{graph.DateOf(1815, 12, 10), time.Date(1815, 12, 10, 0, 0, 0, 0, time.UTC)},
		{graph.DateTime{Seconds: 5, Offset: 60}, time.Unix(5, 0).In(time.FixedZone("", 60))},
		{[]any{int64(1), nil}, []*int{new(1), nil}}, {[]any{1.5, int64(2)}, [2]float64{1.5, 2}},
		{map[string]any{"a": []any{"b"}}, map[name][]string{"a": {"b"}}},
		{ada, ada}, {ada, map[string]any{"name": "Ada", "born": int64(1815), "skipped": int64(1)}},
		{[]any{ada}, []person{{base: base{1815}, Key: "ada", Called: "Ada"}}},
	} {
		dest := reflect.New(reflect.TypeOf(c.want))
		if err := scanOne(c.x, dest.Interface()); err != nil || !reflect.DeepEqual(dest.Elem().Interface(), c.want) {
			t.Errorf("%#v gave %#v, %v; want %#v", c.x, dest.Elem(), err, c.want)
		}
	}
	reused := person{Called: "Ada", Died: new(1852), Skipped: 1}
	must(t, scanOne(map[string]any{}, &reused))
	if reused != (person{Skipped: 1}) {
		t.Errorf("got %+v", reused)
	}
}

func TestScanLosesNothing(t *testing.T) {
	for _, c := range []struct{ x, dest any }{
		{int64(128), new(int8)}, {int64(-1), new(uint64)}, {int64(1<<53 + 1), new(float64)}, {int64(math.MaxInt64), new(float64)},
		{0.1, new(float32)}, {1.5, new(int)}, {math.NaN(), new(int)}, {float64(1 << 63), new(int64)},
		{nil, new(int)}, {int64(65), new(string)}, {"1", new(int)}, {[]byte{0xff}, new(string)}, {int64(1), new(time.Duration)},
		{graph.Duration{Days: 1}, new(time.Duration)}, {graph.Duration{Seconds: 1 << 40}, new(time.Duration)}, {graph.LocalTime{}, new(time.Time)},
		{[]any{int64(1), "a"}, new([]int)}, {[]any{int64(1)}, new([2]int)}, {graph.Node{}, new(graph.Value)}, {graph.Node{}, new(graph.Edge)},
		{map[string]any{}, new(time.Time)}, {map[string]any{"ab": "x", "aB": "y"}, new(struct{ Ab string })},
		{int64(1), 1}, {int64(1), (*int)(nil)},
	} {
		err := scanOne(c.x, c.dest)
		if wantError(t, err, graph.ErrInvalid); err == nil || !strings.HasPrefix(err.Error(), `column "c": `) {
			t.Errorf("%#v into a %T gave %v", c.x, c.dest, err)
		}
	}
	wantError(t, (&Rows{}).Scan(), graph.ErrInvalid)
	wantError(t, (&Rows{values: []any{nil}}).Scan(nil, nil), graph.ErrInvalid)
}
