package kglite_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/kglite"
	"github.com/graftdb/graft/storage/kwal"
)

func subject() ft.Format { return ft.Format{Open: kglite.Open, Write: kglite.Write} }

func TestFixtures(t *testing.T) {
	ft.EachFixture(t, "kwal-*", func(t *testing.T, f ft.Fixture) {
		var want ft.Graph
		for _, n := range f.Nodes {
			n.Properties["id"], n.Properties["title"] = n.Key, n.Title
			key := fmt.Sprintf("%s:%v", n.Labels[0], n.Key.Interface())
			want.Nodes = append(want.Nodes, ft.Node{Key: key, Labels: n.Labels, Properties: n.Properties.Properties()})
		}
		for _, e := range f.Edges {
			want.Edges = append(want.Edges, ft.Edge{From: f.Place(e.Src), To: f.Place(e.Dst), Type: e.Labels[0], Properties: e.Properties.Properties()})
		}
		imported, d := subject().Import(t, f.Input, format.ReadOptions{})
		ft.Equal(t, want, ft.Contents(t, imported))
		ft.Equal(t, f.Meta["valid_bytes"], fmt.Sprint(d.Details["valid_bytes"]))
		ft.Equal(t, len(f.Meta["frames"].([]any)), d.Details["frames"])

		info, err := os.Stat(f.Input)
		ft.Check(t, err)
		unread := info.Size() - d.Details["valid_bytes"].(int64)
		ft.Equal(t, unread, d.Details["unread_bytes"])
		if cause, ok := map[string]error{"kwal-torn-payload": kwal.ErrTornFrame, "kwal-crc-mismatch-middle": kwal.ErrCRCMismatch}[filepath.Base(t.Name())]; ok {
			ft.WantLines(t, d.Notes, "warning: ", cause.Error(), fmt.Sprintf("%d bytes left unread", unread))
		}

		path, _ := subject().Export(t, imported, format.WriteOptions{})
		again, _ := subject().Read(t, path, format.ReadOptions{})
		ft.Equal(t, want, again)
	})
}

func TestBadFiles(t *testing.T) {
	ft.EachFixture(t, "bad-kwal-*", func(t *testing.T, f ft.Fixture) {
		_, err := kglite.Open(t.Context(), f.Input, format.ReadOptions{})
		ft.WantError(t, err, map[string]error{"BadMagic": kwal.ErrBadMagic}[f.Error], f.Input)
	})
	_, err := kglite.Open(t.Context(), filepath.Join(t.TempDir(), "missing"), format.ReadOptions{})
	ft.WantError(t, err, fs.ErrNotExist)
	_, err = kglite.Open(t.Context(), logOf(t, upsert("T", strings.Repeat("x", graph.MaxKeyBytes), nil)), format.ReadOptions{})
	ft.WantError(t, err, graph.ErrLimit, `node "T:xxx`)
	edge := kwal.UpsertEdge{Key: kwal.EdgeKey{Type: "R", Source: upsert("T", "a", nil).Key, Target: upsert("T", "b", nil).Key}}
	edge.Properties = []kwal.Property{{Value: true}}
	_, err = kglite.Open(t.Context(), logOf(t, edge), format.ReadOptions{})
	ft.WantError(t, err, graph.ErrInvalid, `edge "R" from "T:a" to "T:b"`)
}

func logOf(t *testing.T, ops ...kwal.Op) string {
	path := filepath.Join(t.TempDir(), "g.kgl-wal")
	ft.Check(t, kwal.WriteFile(nil, path, func(w *kwal.Writer) error { return w.Write(kwal.Frame{LSN: 1, Ops: ops}) }))
	return path
}

func upsert(nodeType string, id, title any, properties ...kwal.Property) kwal.UpsertNode {
	return kwal.UpsertNode{Key: kwal.NodeKey{Type: nodeType, ID: id}, Title: title, Properties: properties}
}

func replayed(t *testing.T, path string) *kwal.Graph {
	log, err := kwal.ReadFile(nil, path)
	ft.Check(t, err)
	g, err := kwal.Replay(log.Frames, 0)
	ft.Check(t, err)
	return g
}

func TestDifferentIDsGetDifferentKeysAndComeBack(t *testing.T) {
	// Each title is the key that its node should get.
	ops := []kwal.Op{
		upsert("V", "5", "V:5#string#2"), upsert("V", uint32(5), "V:5#uint32"), upsert("V", int64(5), "V:5"),
		upsert("V", "5#string", "V:5#string"), upsert("V", 5.0, "V:5.0"), upsert("W", "5", "W:5"),
		upsert("A:b", "c", "A:b:c#string"), upsert("A", "b:c", "A:b:c"), upsert("", true, ":true"),
		upsert("X", int64(1), "X:1#integer"), upsert("Y", int64(1), "X:1", kwal.Property{Name: "_key", Value: "X:1"}),
	}
	for range 2 {
		path := logOf(t, ops...)
		imported, d := subject().Import(t, path, format.ReadOptions{})
		ft.Equal(t, len(ops), imported.NodeCount())
		for _, node := range ft.Contents(t, imported).Nodes {
			ft.Equal(t, node.Properties["title"], graph.String(node.Key))
		}
		ft.WantLines(t, d.Notes, "another node has Type:id: 4")

		exported, _ := subject().Export(t, imported, format.WriteOptions{})
		nodes := replayed(t, exported).Nodes
		for i, want := range replayed(t, path).Nodes {
			ft.Equal(t, []any{want.Key, want.Title}, []any{nodes[i].Key, nodes[i].Title})
		}
		slices.Reverse(ops)
	}
}

func TestPropertiesWithReservedNamesSurvive(t *testing.T) {
	p := func(name string, value any) kwal.Property { return kwal.Property{Name: name, Value: value} }
	path := logOf(t,
		upsert("V", int64(1), "t", p("id", "other"), p("title", "another"), p("_key", "k")),
		upsert("V", int64(2), nil, p("id", int64(2)), p("title", "only"), p("_key", "k"), p("_labels", "text")),
		kwal.UpsertEdge{Key: kwal.EdgeKey{Source: kwal.NodeKey{Type: "V", ID: int64(1)}, Target: kwal.NodeKey{Type: "V", ID: int64(2)}}},
	)
	ft.Check(t, os.WriteFile(strings.TrimSuffix(path, "-wal"), nil, 0o600))
	got, d := subject().Read(t, path, format.ReadOptions{})
	s := graph.String
	ft.Equal(t, ft.Graph{
		Nodes: []ft.Node{
			{Key: "k", Labels: []string{"V"}, Properties: graph.Properties{"id": graph.Int(1), "id_": s("other"), "title": s("t"), "title_": s("another")}},
			{Key: "V:2", Labels: []string{"V"}, Properties: graph.Properties{"id": graph.Int(2), "title": s("only"), "_key_": s("k"), "_labels": s("text")}},
		},
		Edges: []ft.Edge{{From: 0, To: 1, Type: "RELATED"}},
	}, got)
	ft.WantLines(t, d.Notes, "kept as id_: 1", "kept as title_: 1", "kept as _key_: 1", "given RELATED: 1", "g.kgl, which is not read")
}
