package graph_test

import (
	"math"
	"reflect"
	"testing"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

const (
	day     = 24 * 60 * 60
	minDays = -365_243_219_162
	maxDays = 365_241_780_471
)

func negativeZero() float64 { return math.Copysign(0, -1) }

func signallingNaN() float64 { return math.Float64frombits(0xfff0_0000_dead_beef) }

// edgeValues holds every kind, at its zero and at its extremes.
func edgeValues() []graph.Value {
	return []graph.Value{
		{},
		graph.Bool(false), graph.Bool(true),
		graph.Int(0), graph.Int(math.MinInt64), graph.Int(math.MaxInt64),
		graph.Float(0), graph.Float(negativeZero()), graph.Float(signallingNaN()), graph.Float(math.Inf(-1)), graph.Float(5e-324),
		graph.String(""), graph.String("\x00é🌍"), graph.String("\x011990-05-17"),
		graph.Bytes(nil), graph.Bytes([]byte{0, 0xff}),
		graph.List(), graph.List(graph.Value{}), graph.List(graph.List(), graph.Int(1)),
		graph.Map(nil), graph.Map(map[string]graph.Value{"": {}, "é": graph.Map(nil)}),
		graph.Date{}.Value(), graph.Date{Days: minDays}.Value(), graph.Date{Days: maxDays}.Value(),
		graph.LocalTime{}.Value(), graph.LocalTime{Nanos: day*1e9 - 1}.Value(),
		graph.Time{}.Value(), graph.Time{Nanos: 1, Offset: -18 * 3600}.Value(),
		graph.LocalDateTime{}.Value(), graph.LocalDateTime{Seconds: (maxDays+1)*day - 1, Nanos: 1e9 - 1}.Value(),
		graph.DateTime{}.Value(), graph.DateTime{Seconds: minDays*day - 3600, Nanos: 1, Offset: 3600, Zone: "Europe/Oslo"}.Value(),
		graph.Duration{}.Value(), graph.Duration{Months: math.MinInt64, Days: math.MaxInt64, Seconds: math.MinInt64, Nanos: 1e9 - 1}.Value(),
		graph.Point{}.Value(), graph.Point{HasZ: true}.Value(),
		graph.Point{SRID: math.MaxUint32, X: negativeZero(), Y: signallingNaN(), Z: negativeZero(), HasZ: true}.Value(),
	}
}

func drawValue(t *rapid.T, depth int) graph.Value {
	integer := func(lowest, highest int64) int64 { return rapid.Int64Range(lowest, highest).Draw(t, "integer") }
	wide := func() int64 { return integer(math.MinInt64, math.MaxInt64) }
	float := func() float64 { return math.Float64frombits(uint64(wide())) }
	text := func() string { return rapid.StringN(0, 20, -1).Draw(t, "text") }
	clock := func() int64 { return integer(0, day*1e9-1) }
	seconds := func() int64 { return integer((minDays+1)*day, maxDays*day) }
	nanos := func() int32 { return int32(integer(0, 1e9-1)) }
	offset := func() int32 { return int32(integer(-18*3600, 18*3600)) }

	items, entries := []graph.Value{}, map[string]graph.Value{}
	for range integer(0, int64(depth)) {
		item := drawValue(t, depth-1)
		items, entries[text()] = append(items, item), item
	}
	return rapid.SampledFrom([]graph.Value{
		graph.List(items...), graph.Map(entries), {}, graph.Bool(wide()%2 == 0), graph.Int(wide()), graph.Float(float()),
		graph.String(text()), graph.Bytes(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")),
		graph.Date{Days: integer(minDays, maxDays)}.Value(),
		graph.LocalTime{Nanos: clock()}.Value(),
		graph.Time{Nanos: clock(), Offset: offset()}.Value(),
		graph.LocalDateTime{Seconds: seconds(), Nanos: nanos()}.Value(),
		graph.DateTime{Seconds: seconds(), Nanos: nanos(), Offset: offset(), Zone: text()}.Value(),
		graph.Duration{Months: wide(), Days: wide(), Seconds: wide(), Nanos: nanos()}.Value(),
		graph.Point{SRID: uint32(wide()), X: float(), Y: float(), Z: float(), HasZ: wide()%2 == 0}.Value(),
	}).Draw(t, "value")
}

func wantRoundTrips(t *testing.T, v graph.Value) {
	t.Helper()
	decoded, rest, err := graph.DecodeValue(string(graph.AppendValue([]byte("<"), v)[1:]) + ">")
	if decoded != v || rest != ">" || err != nil {
		t.Errorf("%v decodes as %v before %q: %v", v, decoded, rest, err)
	}
	if converted, err := graph.ValueOf(v.Interface()); converted != v || err != nil {
		t.Errorf("%v comes back from Go as %v: %v", v, converted, err)
	}
	if v.Clone() != v {
		t.Errorf("%v is cloned as %v", v, v.Clone())
	}
	var message graftv1.Value
	data, err := proto.Marshal(wire.FromValue(v))
	if err == nil {
		err = proto.Unmarshal(data, &message)
	}
	if err != nil {
		t.Fatalf("%v: %v", v, err)
	}
	if received, err := wire.ToValue(&message); received != v || err != nil {
		t.Errorf("%v comes off the wire as %v: %v", v, received, err)
	}
}

func TestEdgeValuesRoundTrip(t *testing.T) {
	kinds, distinct := map[graph.Kind]bool{}, map[graph.Value]bool{}
	for _, v := range edgeValues() {
		kinds[v.Kind()], distinct[v] = true, true
		wantRoundTrips(t, v)
	}
	wantRoundTrips(t, graph.List(edgeValues()...))
	if len(kinds) != int(graph.KindPoint)+1 || len(distinct) != len(edgeValues()) {
		t.Errorf("%d kinds, and %d of %d values differ", len(kinds), len(distinct), len(edgeValues()))
	}
}

func TestRandomValuesRoundTrip(t *testing.T) {
	values := rapid.Custom(func(t *rapid.T) graph.Value { return drawValue(t, 3) })
	for seed := range 1000 {
		wantRoundTrips(t, values.Example(seed))
	}
}

func unpack[T any](x T, ok bool) [2]any { return [2]any{x, ok} }

func TestAccessorsNeverConvert(t *testing.T) {
	for _, v := range edgeValues() {
		for kind, result := range map[graph.Kind][2]any{
			graph.KindBool: unpack(v.AsBool()), graph.KindInt: unpack(v.AsInt()), graph.KindFloat: unpack(v.AsFloat()),
			graph.KindString: unpack(v.AsString()), graph.KindBytes: unpack(v.AsBytes()),
			graph.KindList: unpack(v.AsList()), graph.KindMap: unpack(v.AsMap()),
			graph.KindDate: unpack(v.AsDate()), graph.KindLocalTime: unpack(v.AsLocalTime()), graph.KindTime: unpack(v.AsTime()),
			graph.KindLocalDateTime: unpack(v.AsLocalDateTime()), graph.KindDateTime: unpack(v.AsDateTime()),
			graph.KindDuration: unpack(v.AsDuration()), graph.KindPoint: unpack(v.AsPoint()),
		} {
			if matches := kind == v.Kind(); result[1] != matches || !matches && !reflect.ValueOf(result[0]).IsZero() {
				t.Errorf("%v as %v gives %v", v, kind, result)
			}
		}
	}
}

func TestBytesAreCopied(t *testing.T) {
	given := []byte{1}
	v := graph.Bytes(given)
	taken, _ := v.AsBytes()
	given[0], taken[0] = 2, 3
	if v != graph.Bytes([]byte{1}) {
		t.Errorf("the value has become %v", v)
	}
}
