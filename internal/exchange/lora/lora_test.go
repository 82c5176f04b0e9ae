package lora_test

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/lora"
	"github.com/graftdb/graft/storage/lorasnap"
)

func subject() ft.Format { return ft.Format{Open: lora.Open, Write: lora.Write} }

func TestFixtures(t *testing.T) {
	ft.EachFixture(t, "lora-*", func(t *testing.T, f ft.Fixture) {
		var want ft.Graph
		for _, n := range f.Nodes {
			want.Nodes = append(want.Nodes, ft.Node{Labels: n.Labels, Properties: n.Properties.Properties()})
		}
		for _, e := range f.Edges {
			want.Edges = append(want.Edges, ft.Edge{From: f.Place(e.Src), To: f.Place(e.Dst), Type: e.Labels[0], Properties: e.Properties.Properties()})
		}
		got, description := subject().Read(t, f.Input, format.ReadOptions{Dialect: f.Hints.Dialect})
		ft.Equal(t, want, got)
		ft.Equal(t, f.Hints.Dialect, description.Details["dialect"])
		for name, value := range f.Meta {
			ft.Equal(t, fmt.Sprint(value), fmt.Sprint(description.Details[name]))
		}
		if strings.HasSuffix(t.Name(), "all-values") {
			ft.Equal(t, []string{"nulls read as no property: 1", "vectors read as lists of numbers: 6"}, description.Notes)
		}
	})
}

func TestBadFiles(t *testing.T) {
	classes := map[string]error{"CrcMismatch": lorasnap.ErrCRCMismatch, "UnsupportedVersion": lorasnap.ErrUnsupportedVersion}
	ft.EachFixture(t, "bad-lora-*", func(t *testing.T, f ft.Fixture) {
		_, err := lora.Open(t.Context(), f.Input, format.ReadOptions{})
		ft.WantError(t, err, classes[f.Error], f.Input)
	})
	_, err := lora.Open(t.Context(), filepath.Join(t.TempDir(), "missing"), format.ReadOptions{})
	ft.WantError(t, err, fs.ErrNotExist)
	// One node, and a next id of 0.
	_, err = lora.Open(t.Context(), rawFile(t, []uint64{0, 0, 1, 0, 0, 0, 0}), format.ReadOptions{})
	ft.WantError(t, err, lorasnap.ErrInvalid, "node 0")
}

func rawFile(t *testing.T, payload ...any) string {
	data := append([]byte("LORASNAP\x01"), make([]byte, 31)...)
	for _, field := range payload {
		var err error
		data, err = binary.Append(data, binary.LittleEndian, field)
		ft.Check(t, err)
	}
	path := filepath.Join(t.TempDir(), "raw")
	ft.Check(t, os.WriteFile(path, binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), 0o600))
	return path
}

func TestWrongDialectNamesTheRightOne(t *testing.T) {
	for name, dialects := range map[string][2]string{"lora-dialect-b": {"", "B"}, "lora-all-values": {"B", "A"}} {
		ft.EachFixture(t, name, func(t *testing.T, f ft.Fixture) {
			_, err := lora.Open(t.Context(), f.Input, format.ReadOptions{Dialect: dialects[0]})
			ft.WantError(t, err, lorasnap.ErrDecode, "--dialect "+dialects[1])
		})
	}
	// Empty bytes in B are, in A, an empty list and 8 bytes more.
	path := rawFile(t, []uint64{1, 0, 1, 0, 0, 1, 1}, []byte("p"), uint32(5), []uint64{0, 0, 0})
	_, err := lora.Open(t.Context(), path, format.ReadOptions{})
	ft.WantError(t, err, lorasnap.ErrDecode, "8 bytes unread", "--dialect B")
	_, err = lora.Open(t.Context(), path, format.ReadOptions{Dialect: "C"})
	ft.WantError(t, err, graph.ErrInvalid, "--dialect")

	_, description := subject().Read(t, rawFile(t, make([]byte, 35)), format.ReadOptions{})
	ft.Equal(t, []string{"warning: bytes left unread after the graph: 3"}, description.Notes)
}

func fileOf(t *testing.T, nodes ...lorasnap.Node) string {
	for i := range nodes {
		nodes[i].ID = uint64(i)
	}
	path := filepath.Join(t.TempDir(), "in")
	_, err := lorasnap.WriteFile(nil, path, &lorasnap.Snapshot{NextNodeID: uint64(len(nodes)), Nodes: nodes})
	ft.Check(t, err)
	return path
}

func holding(name string, value any) lorasnap.Node {
	return lorasnap.Node{Properties: lorasnap.Map{{Name: name, Value: value}}}
}

func TestAwkwardNodesAreNeitherMergedNorDropped(t *testing.T) {
	repeated := holding("_key", "a")
	repeated.Properties = append(repeated.Properties, lorasnap.Property{Name: "_key_", Value: true})
	got, description := subject().Read(t, fileOf(t,
		holding("_key", "a"), repeated, holding("_key", ""), holding("_key", int64(7)),
		lorasnap.Node{Labels: []string{"B", "", "A", "B"}},
		holding("d", lorasnap.Duration{Seconds: 5, Nanoseconds: -1_500_000_000}),
	), format.ReadOptions{})
	ft.Equal(t, []ft.Node{
		{Key: "a"},
		{Properties: graph.Properties{"_key__": graph.String("a"), "_key_": graph.Bool(true)}},
		{Properties: graph.Properties{"_key_": graph.String("")}},
		{Properties: graph.Properties{"_key_": graph.Int(7)}},
		{Labels: []string{"A", "B"}},
		{Properties: graph.Properties{"d": graph.Duration{Seconds: 3, Nanos: 5e8}.Value()}},
	}, got.Nodes)
	ft.WantLines(t, description.Notes, "node's key: 1", "kept as _key__: 1", "kept as _key_: 2", "labels left out: 2", "their seconds: 1")
}

func TestWhatAGraphCannotHoldNamesItsElement(t *testing.T) {
	var deep any
	for range graph.MaxValueDepth + 1 {
		deep = []any{deep}
	}
	for _, c := range []struct {
		node  lorasnap.Node
		class error
	}{
		{holding("p", deep), graph.ErrLimit},
		{holding("p", lorasnap.Duration{Seconds: math.MaxInt64, Nanoseconds: 1e9}), graph.ErrLimit},
		{holding("p", lorasnap.Duration{Seconds: math.MinInt64, Nanoseconds: -1}), graph.ErrLimit},
		{holding("p", lorasnap.Date{Year: math.MaxInt32, Month: 1, Day: 1}), graph.ErrInvalid},
		{holding("p", lorasnap.Time{OffsetSeconds: 19 * 3600}), graph.ErrInvalid},
		{holding("", true), graph.ErrInvalid},
		{lorasnap.Node{Labels: []string{strings.Repeat("L", graph.MaxNameBytes+1)}}, graph.ErrLimit},
	} {
		path := fileOf(t, lorasnap.Node{}, c.node)
		_, err := lora.Open(t.Context(), path, format.ReadOptions{})
		ft.WantError(t, err, c.class, path+": node 1: ")
	}
}

func heldValue(r *rand.Rand) graph.Value {
	days := []int64{-365_243_219_162, 365_241_780_471, r.Int64N(2e5) - 1e5}[r.IntN(3)]
	wall, nanos, offset := days*86400+r.Int64N(86400), r.Int32N(1e9), r.Int32N(36*3600+1)-18*3600
	return []graph.Value{
		graph.Date{Days: days}.Value(),
		graph.LocalTime{Nanos: r.Int64N(86400e9)}.Value(),
		graph.Time{Nanos: r.Int64N(86400e9), Offset: offset}.Value(),
		graph.LocalDateTime{Seconds: wall, Nanos: nanos}.Value(),
		graph.DateTime{Seconds: wall - int64(offset), Nanos: nanos, Offset: offset}.Value(),
		graph.Duration{Months: int64(r.Uint64()), Days: int64(r.Uint64()), Seconds: int64(r.Uint64()), Nanos: nanos}.Value(),
		graph.Point{SRID: r.Uint32(), X: r.NormFloat64(), Y: math.NaN(), Z: r.Float64(), HasZ: r.IntN(2) == 0}.Value(),
	}[r.IntN(7)]
}

func TestRoundTripChangesNothing(t *testing.T) {
	for seed := range uint64(15) {
		want := ft.Random(seed, heldValue)
		path, notes := subject().Export(t, want.Store(t), format.WriteOptions{})
		got, _ := subject().Read(t, path, format.ReadOptions{})
		ft.Equal(t, want, got)
		ft.Equal(t, 0, len(notes))
	}
}

func TestLosses(t *testing.T) {
	zoned := graph.DateTime{Seconds: 1, Offset: 3600, Zone: "Europe/Oslo"}
	index := graph.Definition{Name: "i", Kind: graph.Index, Scope: graph.Label("A"), Properties: []string{"p"}}
	unique := graph.Definition{Name: "u", Kind: graph.Unique, Scope: graph.Label("B"), Properties: []string{"p"}}
	holdingBoth := func(when graph.DateTime, data graph.Value) ft.Graph {
		return ft.Graph{
			Nodes: []ft.Node{{Properties: graph.Properties{"p": graph.List(when.Value(), data)}}},
			Edges: []ft.Edge{{Type: "R", Properties: graph.Properties{"p": when.Value()}}},
		}
	}
	g := holdingBoth(zoned, graph.Bytes([]byte{0, 255}))
	g.Schema = []graph.Definition{index, unique}
	path := subject().Lose(t, g, format.WriteOptions{},
		"zone names (the offset is kept): 2", "bytes values (written as lists of integers): 1", "constraints: 1")
	got, _ := subject().Read(t, path, format.ReadOptions{})
	zoned.Zone = ""
	ft.Equal(t, holdingBoth(zoned, graph.List(graph.Int(0), graph.Int(255))), got)

	_, notes := subject().Export(t, ft.Graph{Schema: g.Schema[:1]}.Store(t), format.WriteOptions{})
	ft.Equal(t, []string{"indexes left out: 1"}, notes)
}

func TestCancellingLeavesNoTrace(t *testing.T) {
	subject().CancelEverywhere(t, ft.Graph{Nodes: []ft.Node{{Key: "a"}}, Edges: []ft.Edge{{Type: "R"}}}, format.WriteOptions{})
}
