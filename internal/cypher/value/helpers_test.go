package value

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
)

type object = map[string]any

// of returns the value for a Go literal.
func of(x any) Value {
	switch x := x.(type) {
	case nil:
		return Value{}
	case Value:
		return x
	case bool:
		return Bool(x)
	case int:
		return Int(int64(x))
	case float64:
		return Float(x)
	case string:
		return String(x)
	case object:
		var members []Entry
		for key, member := range x {
			members = append(members, Entry{key, of(member)})
		}
		return Map(members...)
	default:
		return FromStored(x.(interface{ Value() graph.Value }).Value())
	}
}

func items(xs ...any) Value {
	values := make([]Value, len(xs))
	for i, x := range xs {
		values[i] = of(x)
	}
	return List(values...)
}

// walk returns the path with these ids of nodes and edges in turn.
func walk(ids ...uint64) Value {
	p := Path{Nodes: []graph.NodeID{graph.NodeID(ids[0])}}
	for i := 1; i < len(ids); i += 2 {
		p.Edges, p.Nodes = append(p.Edges, graph.EdgeID(ids[i])), append(p.Nodes, graph.NodeID(ids[i+1]))
	}
	return PathOf(p)
}

// outcome returns a result's literal, or an error's type and detail.
func outcome(v Value, err error) string {
	var f *fault.Error
	if errors.As(err, &f) {
		return string(f.Type) + "/" + f.Detail
	}
	if err != nil {
		return err.Error()
	}
	return v.String()
}

func expect(t *testing.T, want string) func(Value, error) {
	return func(v Value, err error) {
		t.Helper()
		if got := outcome(v, err); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomStored draws from few values of each kind, so that ties and near ties are common.
func randomStored(random *rand.Rand, kind graph.Kind, depth int) graph.Value {
	small := func() int64 { return random.Int64N(3) - 1 }
	nanos := func() int32 { return pick[int32](random, 0, 999_999_999) }
	offset := func() int32 { return int32(small()) * 3600 }
	text := func() string { return pick(random, "", "a", "a\x00", "a\x00b", "ab", "B", "é", "\uffff", "😀") }
	coordinate := func() float64 { return pick(random, 0, math.Copysign(0, -1), 1, math.NaN()) }
	member := func() graph.Value {
		if depth > 1 || random.IntN(2) == 0 {
			return randomStored(random, graph.Kind(random.IntN(int(graph.KindBytes))), depth+1)
		}
		return randomStored(random, graph.Kind(random.IntN(int(graph.KindPoint)+1)), depth+1)
	}
	switch kind {
	case graph.KindBool:
		return graph.Bool(small() > 0)
	case graph.KindInt:
		return graph.Int(pick[int64](random, 0, 0, 1<<53, -(1<<53), math.MaxInt64-1, math.MinInt64+1) + small())
	case graph.KindFloat:
		return graph.Float(pick(random, -1.0, 1) * pick(random, 0, 0.5, 1, 1<<53, 1<<63, math.Inf(1), math.NaN(), math.Float64frombits(math.MaxUint64)))
	case graph.KindString:
		return graph.String(text())
	case graph.KindBytes:
		return graph.Bytes([]byte(text()))
	case graph.KindList:
		return graph.List([]graph.Value{member(), member()}[:random.IntN(3)]...)
	case graph.KindMap:
		members := map[string]graph.Value{}
		for range random.IntN(3) {
			members[pick(random, "a", "ab", "b")] = member()
		}
		return graph.Map(members)
	case graph.KindDate:
		return graph.Date{Days: small()}.Value()
	case graph.KindLocalTime:
		return graph.LocalTime{Nanos: 1 + small()}.Value()
	case graph.KindTime:
		return graph.Time{Nanos: (1 + small()) * 3600e9, Offset: offset()}.Value()
	case graph.KindLocalDateTime:
		return graph.LocalDateTime{Seconds: small(), Nanos: nanos()}.Value()
	case graph.KindDateTime:
		return graph.DateTime{Seconds: small(), Nanos: nanos(), Offset: offset(), Zone: pick(random, "", "Europe/Oslo")}.Value()
	case graph.KindDuration:
		return graph.Duration{
			Months: pick[int64](random, 0, 1, math.MaxInt64), Days: pick[int64](random, 0, 1, 31, math.MinInt64),
			Seconds: pick[int64](random, 0, -1, 86_400, 2_629_746), Nanos: nanos(),
		}.Value()
	case graph.KindPoint:
		return graph.Point{SRID: pick[uint32](random, 4326, 7203), X: coordinate(), Y: coordinate(), Z: coordinate(), HasZ: small() > 0}.Value()
	default:
		return graph.Value{}
	}
}

// storedSample has so many values of each kind that a property can have.
func storedSample(seed uint64, each int) (sample []graph.Value) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range each {
		for kind := graph.KindBool; kind <= graph.KindPoint; kind++ {
			sample = append(sample, randomStored(random, kind, 0))
		}
	}
	return sample
}
