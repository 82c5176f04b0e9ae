package gograph_test

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/graftdb/graft/graph"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/gograph"
	"github.com/graftdb/graft/storage/csrfile"
)

func csrFormat() ft.Format { return ft.Format{Open: gograph.OpenCSR, Write: gograph.WriteCSR} }

func csrEdge(from, to int, weight graph.Value) ft.Edge {
	edge := ft.Edge{From: from, To: to, Type: "RELATED"}
	if !weight.IsNull() {
		edge.Properties = graph.Properties{"weight": weight}
	}
	return edge
}

// csrRing joins nodes with these keys, each to the next.
func csrRing(keys ...string) (g ft.Graph) {
	for i, key := range keys {
		g.Nodes, g.Edges = append(g.Nodes, ft.Node{Key: key}), append(g.Edges, csrEdge(i, (i+1)%len(keys), graph.Value{}))
	}
	return g
}

func TestCSRFixturesImportAndComeOutIdentical(t *testing.T) {
	ft.EachFixture(t, "csr-*", func(t *testing.T, f ft.Fixture) {
		var want ft.Graph
		for _, n := range f.Nodes {
			want.Nodes = append(want.Nodes, ft.Node{Key: n.ID})
		}
		for _, e := range f.Edges {
			want.Edges = append(want.Edges, csrEdge(f.Place(e.Src), f.Place(e.Dst), e.Weight.Value))
		}
		imported, d := csrFormat().Import(t, f.Input, format.ReadOptions{})
		ft.Equal(t, want, ft.Contents(t, imported))

		opts := format.WriteOptions{Weight: "weight", WeightType: format.WeightType(d.Details["weight_kind"].(string))}
		switch opts.WeightType {
		case "none":
			opts = format.WriteOptions{}
		case "uint64":
			opts.WeightType = "int64"
			ft.WantLines(t, d.Notes, "negative integers, since the file has no sign (see --weight-type): 1")
		}
		path, _ := csrFormat().Export(t, imported, opts)
		original, err := os.ReadFile(f.Input)
		ft.Check(t, err)
		written, err := os.ReadFile(path)
		ft.Check(t, err)
		ft.Equal(t, original, written)
	})
}

func TestCSRBadFixtures(t *testing.T) {
	classes := map[string]error{"FileCorrupted": csrfile.ErrFileCorrupted, "HeaderInconsistent": csrfile.ErrHeaderInconsistent}
	ft.EachFixture(t, "bad-csr-*", func(t *testing.T, f ft.Fixture) {
		_, err := gograph.OpenCSR(t.Context(), f.Input, format.ReadOptions{})
		ft.WantError(t, err, classes[f.Error], f.Input)
	})
}

// csrOneEdge writes a file whose only row has an edge to the largest id, with every bit of its weight set.
func csrOneEdge(t *testing.T, kind csrfile.WeightKind) string {
	path := filepath.Join(t.TempDir(), "in")
	ft.Check(t, csrfile.WriteFile(nil, path, 2, 1, kind, func(w *csrfile.Writer) error {
		w.Append(0, 1, math.MaxUint64, math.MaxUint64)
		return nil
	}))
	return path
}

func TestCSRWeightTypesAndFarTargets(t *testing.T) {
	for _, c := range []struct {
		kind csrfile.WeightKind
		as   format.WeightType
		want graph.Value
	}{
		{csrfile.Uint32, "", graph.Int(math.MaxUint32)},
		{csrfile.Uint32, "int32", graph.Int(-1)},
		{csrfile.Uint64, "", graph.Int(-1)},
		{csrfile.Uint64, "uint64", graph.String("18446744073709551615")},
	} {
		got, _ := csrFormat().Read(t, csrOneEdge(t, c.kind), format.ReadOptions{WeightType: c.as, Space: "f"})
		ft.Equal(t, ft.Graph{Nodes: []ft.Node{{Key: "f:0"}, {Key: "f:18446744073709551615"}}, Edges: []ft.Edge{csrEdge(0, 1, c.want)}}, got)
	}
	for _, as := range []format.WeightType{"float32", "bool", "complex64"} {
		_, err := gograph.OpenCSR(t.Context(), csrOneEdge(t, csrfile.Uint64), format.ReadOptions{WeightType: as})
		ft.WantError(t, err, graph.ErrInvalid, "--weight-type")
	}
}

func TestCSROffsetsAreValidated(t *testing.T) {
	path := csrOneEdge(t, csrfile.Uint32)
	data, err := os.ReadFile(path)
	ft.Check(t, err)
	data[72] = 9
	body := data[:len(data)-4]
	ft.Check(t, os.WriteFile(path, binary.LittleEndian.AppendUint32(body, crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli))), 0o600))
	_, err = gograph.OpenCSR(t.Context(), path, format.ReadOptions{})
	ft.WantError(t, err, csrfile.ErrFileCorrupted, path+": offset 72")
}

func TestCSRRoundTripChangesNothing(t *testing.T) {
	for seed, weightType := range []format.WeightType{"float64", "float32", "int32", "uint32", "int64", "uint64"} {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		var want ft.Graph
		for i := range 50 {
			want.Nodes = append(want.Nodes, ft.Node{Key: strconv.Itoa(100*i + r.IntN(100))})
		}
		for i := range 300 {
			want.Edges = append(want.Edges, csrEdge(r.IntN(10), i%50, weightType.Decode(r.Uint64())))
		}
		path, _ := csrFormat().Export(t, want.Store(t), format.WriteOptions{Weight: "weight", WeightType: weightType})
		got, _ := csrFormat().Read(t, path, format.ReadOptions{WeightType: weightType})
		ft.Equal(t, want, got)
	}
}

func TestCSRKeysServeAsIDsOrAreLost(t *testing.T) {
	const notNumbers = "keys, since not all are plain decimal numbers (nodes are numbered from 0): 2"
	const sparse = "keys, since the largest is not below 2^24 plus 16 for each node (nodes are numbered from 0): 2"
	for key, loss := range map[string]string{
		"a": notNumbers, "07": notNumbers, "+7": notNumbers, "18446744073709551616": notNumbers,
		"18446744073709551615": sparse, strconv.Itoa(1<<24 + 3*16): sparse,
	} {
		got, _ := csrFormat().Read(t, csrFormat().Lose(t, csrRing("9", key, ""), format.WriteOptions{}, loss), format.ReadOptions{})
		ft.Equal(t, csrRing("0", "1", "2"), got)
	}
	path, notes := csrFormat().Export(t, csrRing("", "9", "4").Store(t), format.WriteOptions{})
	got, _ := csrFormat().Read(t, path, format.ReadOptions{})
	want := ft.Graph{Nodes: csrRing("4", "9", "10").Nodes}
	want.Edges = []ft.Edge{csrEdge(2, 1, graph.Value{}), csrEdge(1, 0, graph.Value{}), csrEdge(0, 2, graph.Value{})}
	ft.Equal(t, want, got)
	ft.Equal(t, []string{"nodes without a key, given unused ids: 1"}, notes)
}

func TestCSRLosses(t *testing.T) {
	one := graph.Int(1)
	g := ft.Graph{
		Nodes: []ft.Node{{Key: "0", Labels: []string{"A", "B"}, Properties: graph.Properties{"p": one}}, {Key: "1"}},
		Edges: []ft.Edge{
			{Type: "R", Properties: graph.Properties{"p": one}}, csrEdge(0, 0, graph.Int(1<<53+1)), csrEdge(0, 0, graph.String("x")), csrEdge(0, 0, one),
		},
		Schema: []graph.Definition{{Name: "u", Kind: graph.Unique, Scope: graph.Label("A"), Properties: []string{"p"}}},
	}
	path := csrFormat().Lose(t, g, format.WriteOptions{Weight: "weight"},
		"labels: 2", "node properties: 1", "nodes without edges: 1", "edge types other than RELATED: 1", "constraints: 1",
		"edge properties other than that of --weight: 1", "edges without a weight (written as 0): 1",
		"weights that --weight-type float64 does not hold exactly (written as the nearest float, or 0): 2")
	got, _ := csrFormat().Read(t, path, format.ReadOptions{})
	zero := csrEdge(0, 0, graph.Float(0))
	ft.Equal(t, ft.Graph{Nodes: []ft.Node{{Key: "0"}}, Edges: []ft.Edge{zero, zero, csrEdge(0, 0, graph.Float(1<<53)), csrEdge(0, 0, graph.Float(1))}}, got)

	r := g.Store(t)
	ft.WantError(t, csrFormat().Refuse(t.Context(), t, r, format.WriteOptions{Weight: "wieght", Lossy: true}), graph.ErrNotFound, "--weight")
	for _, lacking := range []format.WeightType{"int16", "bool", "complex64"} {
		opts := format.WriteOptions{Weight: "weight", WeightType: lacking, Lossy: true}
		ft.WantError(t, csrFormat().Refuse(t.Context(), t, r, opts), csrfile.ErrUnknownWeightKind, "--weight-type")
	}
}

func TestCSRCancellingLeavesNoTrace(t *testing.T) {
	g := ft.Graph{Nodes: []ft.Node{{Key: "3"}}, Edges: []ft.Edge{csrEdge(0, 0, graph.Float(1))}}
	csrFormat().CancelEverywhere(t, g, format.WriteOptions{Weight: "weight"})
}
