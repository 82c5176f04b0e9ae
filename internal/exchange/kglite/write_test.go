package kglite_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/kwal"
)

func heldValue(r *rand.Rand) graph.Value {
	return []graph.Value{
		graph.DateOf(r.IntN(2*262143)-262143, 2, 28).Value(),
		graph.Duration{Months: math.MinInt32, Days: int64(r.Int32()), Seconds: int64(r.Uint64())}.Value(),
		graph.Point{SRID: 4326, X: r.NormFloat64(), Y: r.NormFloat64()}.Value(),
	}[r.IntN(3)]
}

func TestRoundTripChangesNothing(t *testing.T) {
	for seed := range uint64(25) {
		want, seen := ft.Random(seed, heldValue), map[string]bool{}
		want.Edges = slices.DeleteFunc(want.Edges, func(e ft.Edge) bool {
			name := fmt.Sprint(e.From, e.Type, e.To)
			parallel := seen[name]
			seen[name] = true
			return parallel
		})
		path, _ := subject().Export(t, want.Store(t), format.WriteOptions{})
		got, _ := subject().Read(t, path, format.ReadOptions{})
		ft.Equal(t, want, got)
	}
}

func TestLostValues(t *testing.T) {
	const times = "times and date-times (written as ISO 8601 text): 1"
	const points = "points other than two-dimensional WGS-84 (written as maps): 1"
	zero := graph.Float(0)
	for _, c := range []struct {
		value, becomes graph.Value
		loss           string
	}{
		{graph.LocalTime{}.Value(), graph.Value{}, times},
		{graph.Time{}.Value(), graph.Value{}, times},
		{graph.LocalDateTime{}.Value(), graph.Value{}, times},
		{graph.DateTime{}.Value(), graph.Value{}, times},
		{graph.DateOf(262143, 1, 1).Value(), graph.Value{}, "dates outside the years -262143 to 262142 (written as ISO 8601 text): 1"},
		{graph.Duration{Days: 1 << 31}.Value(), graph.Value{}, "durations whose months or days exceed 32 bits (written as ISO 8601 text): 1"},
		{graph.Duration{Seconds: 2, Nanos: 1}.Value(), graph.Duration{Seconds: 2}.Value(), "fractions of a second in durations (rounded down): 1"},
		{graph.Bytes([]byte{7}), graph.List(graph.Int(7)), "bytes values (written as lists of integers): 1"},
		{graph.Point{SRID: 7203}.Value(), graph.Map(graph.Properties{"srid": graph.Int(7203), "x": zero, "y": zero}), points},
		{graph.Point{SRID: 4326, HasZ: true}.Value(), graph.Map(graph.Properties{"srid": graph.Int(4326), "x": zero, "y": zero, "z": zero}), points},
	} {
		if c.becomes.IsNull() {
			c.becomes = graph.String(c.value.String())
		}
		withID := func(id graph.Value) ft.Graph {
			return ft.Graph{Nodes: []ft.Node{{Key: "k", Properties: graph.Properties{"id": id}}}, Edges: []ft.Edge{{Type: "R"}}}
		}
		got, _ := subject().Read(t, subject().Lose(t, withID(c.value), format.WriteOptions{}, c.loss), format.ReadOptions{})
		ft.Equal(t, withID(c.becomes), got)
	}
}

func TestLostStructure(t *testing.T) {
	names := graph.List(graph.String("L"))
	first := ft.Edge{To: 1, Type: "R", Properties: graph.Properties{"first": graph.Bool(true)}}
	kept := []ft.Edge{first, {Type: "R"}, {To: 1, Type: "S"}, {From: 1, Type: "R"}}
	path := subject().Lose(t, ft.Graph{
		Nodes:  []ft.Node{{Key: "a", Properties: graph.Properties{"_labels": names}}, {Key: "b"}},
		Edges:  append(slices.Clone(kept), ft.Edge{To: 1, Type: "R"}, ft.Edge{To: 1, Type: "R"}),
		Schema: []graph.Definition{{Name: "r", Kind: graph.Required, Scope: graph.Label("L"), Properties: []string{"p"}}},
	}, format.WriteOptions{},
		"parallel edges of one type (one of each group is kept): 2", "node properties named _labels (written as _labels_): 1", "constraints: 1")
	got, _ := subject().Read(t, path, format.ReadOptions{})
	ft.Equal(t, ft.Graph{Nodes: []ft.Node{{Key: "a", Properties: graph.Properties{"_labels_": names}}, {Key: "b"}}, Edges: kept}, got)
}

func TestFramesAreBoundedAndNumberedFromOne(t *testing.T) {
	const nodes, textBytes = 40, 100 << 10
	node := ft.Node{Properties: graph.Properties{"text": graph.String(strings.Repeat("x", textBytes))}}
	path, _ := subject().Export(t, ft.Graph{Nodes: slices.Repeat([]ft.Node{node}, nodes)}.Store(t), format.WriteOptions{})
	log, err := kwal.ReadFile(nil, path)
	ft.Check(t, err)
	for i, frame := range log.Frames {
		ft.Equal(t, uint64(i+1), frame.LSN)
		if size := (len(frame.Ops) - 1) * textBytes; size > 1<<20 {
			t.Errorf("frame %d has %d bytes before its last op", frame.LSN, size)
		}
	}
	ft.Equal(t, nodes, len(replayed(t, path).Nodes))

	path, _ = subject().Export(t, ft.Graph{}.Store(t), format.WriteOptions{})
	data, err := os.ReadFile(path)
	ft.Check(t, err)
	ft.Equal(t, "KWAL\x01", string(data))
}

func TestCancellingLeavesNoTrace(t *testing.T) {
	subject().CancelEverywhere(t, ft.Graph{Nodes: []ft.Node{{Key: "a"}}, Edges: []ft.Edge{{Type: "R"}}}, format.WriteOptions{})
}
