package gograph_test

import (
	"context"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/gograph"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
)

func snapshotFormat() ft.Format { return ft.Format{Open: gograph.OpenSnapshot} }

// A snapshotPlan is a snapshot to write. Its nodes are named by their places in
// keys, which must be in order of id.
type snapshotPlan struct {
	keys        []string
	undirected  bool
	weightSize  uint8
	slots       []snapshotPart // by source
	nodes       []snapshotPart
	pairs       []snapshotPart
	handles     []snapshotPart
	constraints []snapshot.Constraint
	indexDefs   []snapshot.IndexDef
}

type snapshotPart struct {
	src, dst       int
	handle, weight uint64
	labels, texts  []string // texts alternates the names and values of properties
}

func snapshotRecords[T any](all []T) snapshot.Records[T] {
	return snapshot.Records[T]{Count: uint64(len(all)), All: slices.Values(all)}
}

func (p snapshotPlan) id(place int) uint64 { return uint64(snapshot.Shard(p.keys[place])) }

func (p snapshotPlan) records(names *[]string, parts ...snapshotPart) (labels []snapshot.Label, properties []snapshot.Property) {
	index := func(name string) uint32 { *names = append(*names, name); return uint32(len(*names) - 1) }
	for _, part := range parts {
		src, dst := p.id(part.src), p.id(part.dst)
		for _, label := range part.labels {
			labels = append(labels, snapshot.Label{Src: src, Dst: dst, Name: index(label)})
		}
		for text := range slices.Chunk(part.texts, 2) {
			value := snapshot.Value{Kind: snapshot.KindString, Payload: []byte(text[1])}
			properties = append(properties, snapshot.Property{Src: src, Dst: dst, Key: index(text[0]), Value: value})
		}
	}
	return labels, properties
}

func (p snapshotPlan) csr() snapshot.CSR {
	offsets := make([]uint64, 257)
	var targets, handles, weights []uint64
	for _, slot := range p.slots {
		targets, handles, weights = append(targets, p.id(slot.dst)), append(handles, slot.handle), append(weights, slot.weight)
		for row := p.id(slot.src) + 1; row < uint64(len(offsets)); row++ {
			offsets[row]++
		}
	}
	csr := snapshot.CSR{Offsets: snapshotRecords(offsets), Targets: snapshotRecords(targets), Handles: slices.Values(handles)}
	if p.weightSize > 0 {
		csr.WeightSize, csr.Weights = p.weightSize, slices.Values(weights)
	}
	return csr
}

func (p snapshotPlan) write(t *testing.T) (dir string) {
	dir = t.TempDir()
	var keys []snapshot.Key
	for place, key := range p.keys {
		if keys = append(keys, snapshot.Key{ID: p.id(place), Key: key}); place > 0 && p.id(place) <= p.id(place-1) {
			t.Fatalf("key %d is out of order: its id is %d", place, p.id(place))
		}
	}
	var names []string
	var handles []snapshot.HandleRecord
	for _, part := range p.handles {
		labels, properties := p.records(&names, part)
		record := snapshot.HandleRecord{Src: p.id(part.src), Dst: p.id(part.dst), Handle: part.handle, Properties: properties}
		for _, label := range labels {
			record.Labels = append(record.Labels, label.Name)
		}
		handles = append(handles, record)
	}
	nodeLabels, nodeProperties := p.records(&names, p.nodes...)
	pairLabels, pairProperties := p.records(&names, p.pairs...)
	w := snapshot.NewWriter(t.Context(), nil, dir)
	w.CSR(p.csr())
	w.Mapper(snapshotRecords(keys))
	w.Labels(names, snapshotRecords(nodeLabels), snapshotRecords(pairLabels))
	w.Properties(names, snapshotRecords(nodeProperties), snapshotRecords(pairProperties))
	w.EdgeHandles(names, names, snapshotRecords(handles))
	w.Constraints(p.constraints)
	w.IndexDefs(p.indexDefs)
	ft.Check(t, w.Finish(snapshot.Manifest{GraphConfig: &snapshot.GraphConfig{Directed: !p.undirected, Multigraph: true}}))
	return dir
}

func (p snapshotPlan) read(t *testing.T) (ft.Graph, format.Description) {
	return snapshotFormat().Read(t, p.write(t), format.ReadOptions{})
}

func snapshotWords(text string) []string { return strings.Split(text, " ") }

// snapshotTexts makes properties of alternating names and values.
func snapshotTexts(text string) graph.Properties {
	properties := graph.Properties{}
	for pair := range slices.Chunk(snapshotWords(text), 2) {
		properties[pair[0]] = graph.String(pair[1])
	}
	return properties
}

func TestSnapshotUndirectedEdgesBecomeOneEach(t *testing.T) {
	words := snapshotWords
	got, d := snapshotPlan{
		keys: words("alice bob carol a"), undirected: true,
		slots: []snapshotPart{
			{src: 0, dst: 0}, {src: 0, dst: 0}, {src: 0, dst: 1, handle: 1}, {src: 0, dst: 1, handle: 2}, {src: 0, dst: 2}, {src: 0, dst: 2}, {src: 0, dst: 3},
			{src: 1, dst: 0, handle: 2}, {src: 1, dst: 0, handle: 1}, {src: 1, dst: 2},
			{src: 2, dst: 0}, {src: 2, dst: 0}, {src: 2, dst: 1},
			{src: 3, dst: 2},
		},
		pairs: []snapshotPart{
			{src: 0, dst: 1, labels: words("KNOWS")}, {src: 1, dst: 0, labels: words("OWES"), texts: words("sum 5")},
			{src: 2, dst: 0, labels: words("BACK")},
			{src: 1, dst: 2, labels: words("Y"), texts: words("same s differs 1")}, {src: 2, dst: 1, labels: words("X"), texts: words("same s differs 2 only o")},
		},
		handles: []snapshotPart{{src: 0, dst: 1, handle: 1, labels: words("KNOWS")}, {src: 1, dst: 0, handle: 2, labels: words("OWES"), texts: words("sum 5")}},
	}.read(t)
	merged := snapshotTexts("same s differs 1 differs_reverse 2 only o")
	merged["_labels"] = graph.List(graph.String("Y"))
	ft.Equal(t, []ft.Edge{
		{From: 0, To: 0, Type: "RELATED"}, {From: 0, To: 0, Type: "RELATED"},
		{From: 0, To: 1, Type: "KNOWS"}, {From: 1, To: 0, Type: "OWES", Properties: snapshotTexts("sum 5")},
		{From: 2, To: 0, Type: "BACK"}, {From: 2, To: 0, Type: "BACK"},
		{From: 1, To: 2, Type: "X", Properties: merged},
		{From: 0, To: 3, Type: "RELATED"}, {From: 3, To: 2, Type: "RELATED"},
	}, got.Edges)
	ft.WantLines(t, d.Notes, "one directed edge each: 5", "one direction only: 2", "properties of both: 1", `"differs_reverse": 1`)
}

func TestSnapshotPairIsNewerThanALoneEdgesRecord(t *testing.T) {
	lone := snapshotPlan{
		slots:   []snapshotPart{{handle: 1}},
		pairs:   []snapshotPart{{texts: snapshotWords("x new y added")}},
		handles: []snapshotPart{{handle: 1, texts: snapshotWords("x old z own")}},
	}
	for _, test := range []struct {
		key, want, note string
		indexDefs       []snapshot.IndexDef
	}{
		{"__cx_1", "x new y added z own", "only their node pair had: 1", nil},
		{"alice", "x new z own", "has its own: 1", nil},
		{"__cx_1", "x old z own", "has its own: 2", []snapshot.IndexDef{{Name: "i", Label: "L", Property: "p"}}},
	} {
		lone.keys, lone.indexDefs = []string{test.key}, test.indexDefs
		got, d := lone.read(t)
		ft.Equal(t, snapshotTexts(test.want), got.Edges[0].Properties)
		ft.WantLines(t, d.Notes, test.note)
	}
}

func TestSnapshotWeights(t *testing.T) {
	for _, test := range []struct {
		key    string
		size   uint8
		given  format.WeightType
		bits   uint64
		weight graph.Value
	}{
		{"a", 1, "", 255, graph.Int(255)},
		{"a", 1, "bool", 1, graph.Bool(true)},
		{"a", 2, "", 65535, graph.Int(65535)},
		{"a", 2, "int16", 65535, graph.Int(-1)},
		{"a", 4, "", uint64(math.Float32bits(1.5)), graph.Float(1.5)},
		{"a", 8, "", 0, graph.Float(0)},
		{"a", 8, "uint64", math.MaxUint64, graph.String("18446744073709551615")},
		{"__cx_1", 8, "", math.Float64bits(2), graph.Float(2)},
		{"__cx_1", 8, "", 0, graph.Value{}},
	} {
		dir := snapshotPlan{keys: []string{test.key}, weightSize: test.size, slots: []snapshotPart{{weight: test.bits}}}.write(t)
		got, _ := snapshotFormat().Read(t, dir, format.ReadOptions{WeightType: test.given})
		ft.Equal(t, test.weight, got.Edges[0].Properties["weight"])
	}
}

func TestSnapshotNamesThatAreTakenOrNotAllowed(t *testing.T) {
	got, d := snapshotPlan{
		keys: []string{"a"}, weightSize: 1, slots: []snapshotPart{{weight: 3}},
		nodes: []snapshotPart{{
			labels: []string{"", "Z", "caf\xe9"},
			texts:  []string{"_key", "1", "_key_", "2", "", "3", "_empty", "4", "latin", "caf\xe9", "almost", "\x012024-13-01", "far", "\x031970-01-01T00:00Z[Mars/Tharsis]"},
		}},
		pairs:       []snapshotPart{{labels: []string{"B", "A"}, texts: snapshotWords("_key k _labels l weight w")}},
		constraints: []snapshot.Constraint{{Label: "Z", Property: "_key", Name: "n"}, {Kind: snapshot.NotNull, Label: "Z", Property: "latin"}},
		indexDefs:   []snapshot.IndexDef{{Name: "n", Property: "p"}, {Name: "n_2", Label: "Z", Property: "p"}},
	}.read(t)
	node, edge := snapshotTexts("_key__ 1 _key_ 2 _empty_ 3 _empty 4 almost \x012024-13-01"), snapshotTexts("_key k _labels_ l weight w")
	node["latin"], node["far"] = graph.Bytes([]byte("caf\xe9")), graph.DateTime{}.Value()
	edge["_labels"], edge["weight_"] = graph.List(graph.String("B")), graph.Int(3)
	ft.Equal(t, ft.Graph{
		Nodes: []ft.Node{{Key: "a", Labels: []string{"Z", "_empty_", `caf\xe9`}, Properties: node}},
		Edges: []ft.Edge{{Type: "A", Properties: edge}},
	}, got)
	ft.Equal(t, []graph.Definition{
		{Name: "n", Kind: graph.Unique, Scope: graph.Label("Z"), Properties: []string{"_key__"}},
		{Name: "required_Z_latin", Kind: graph.Required, Scope: graph.Label("Z"), Properties: []string{"latin"}},
		{Name: "n_3", Kind: graph.Index, Scope: graph.Label("_empty_"), Properties: []string{"p"}},
		{Name: "n_2", Kind: graph.Index, Scope: graph.Label("Z"), Properties: []string{"p"}},
	}, d.Schema)
	ft.WantLines(t, d.Notes, "became _key__: 1", "became bytes: 1", "unknown zone", "the property weight_: 1", "became _labels_: 1", "a distinct one: 2")
}

func TestSnapshotKeysThatCannotStay(t *testing.T) {
	long := strings.Repeat("k", graph.MaxKeyBytes+1)
	for key, want := range map[string]ft.Node{
		"":              {},
		"__cx_merge_1f": {},
		"__cx_mine":     {Key: "__cx_mine"},
		"\xff7":         {Properties: graph.Properties{"_original_key": graph.Bytes([]byte("\xff7"))}},
		long:            {Properties: graph.Properties{"_original_key": graph.String(long)}},
	} {
		got, d := snapshotPlan{keys: []string{key}, slots: []snapshotPart{{}}}.read(t)
		ft.Equal(t, ft.Graph{Nodes: []ft.Node{want}, Edges: []ft.Edge{{Type: "RELATED"}}}, got)
		if want.Key == "" {
			ft.WantLines(t, d.Notes, "became no key")
		}
	}
}

func snapshotOpen(t *testing.T, dir string) format.Source {
	source, err := gograph.OpenSnapshot(t.Context(), dir, format.ReadOptions{})
	ft.Check(t, err)
	t.Cleanup(func() { ft.Check(t, source.Close()) })
	return source
}

func snapshotIgnore(format.Record) error { return nil }

func TestSnapshotLimitsNameTheElement(t *testing.T) {
	long := strings.Repeat("x", graph.MaxValueBytes+1)
	for _, part := range []snapshotPart{{labels: []string{long[:2000]}}, {texts: []string{long[:2000], ""}}, {texts: []string{"p", long}}} {
		dir := snapshotPlan{keys: []string{"a"}, slots: []snapshotPart{{}}, nodes: []snapshotPart{part}, pairs: []snapshotPart{part}}.write(t)
		source := snapshotOpen(t, dir)
		ft.WantError(t, source.Read(t.Context(), format.Nodes, snapshotIgnore), graph.ErrLimit, dir, `node "a"`)
		ft.WantError(t, source.Read(t.Context(), format.Edges, snapshotIgnore), graph.ErrLimit, dir, `from "a" to "a"`)
	}
}

func TestSnapshotKeepsTheContractOfASource(t *testing.T) {
	part := []snapshotPart{{labels: []string{"L"}, texts: snapshotWords("p v")}}
	source := snapshotOpen(t, snapshotPlan{keys: []string{"a"}, weightSize: 1, slots: []snapshotPart{{}}, nodes: part, pairs: part}.write(t))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	var records []format.Record
	for _, part := range []format.Part{format.Nodes, format.Edges, format.Edges} {
		ft.Check(t, source.Read(t.Context(), part, func(r format.Record) error { records = append(records, r); return nil }))
		ft.WantError(t, source.Read(t.Context(), part, func(format.Record) error { return io.EOF }), io.EOF)
		ft.WantError(t, source.Read(cancelled, part, snapshotIgnore), context.Canceled)
	}
	ft.Check(t, source.Close())
	ft.Equal(t, []string{"weights, read as uint8 for want of --weight-type, that became the property weight: 1"}, source.Describe().Notes)
	ft.Equal(t, format.Record{Node: "a", Labels: []string{"L"}, Properties: snapshotTexts("p v")}, records[0])
	ft.Equal(t, records[1], records[2])
	ft.WantError(t, source.Read(t.Context(), format.Nodes, snapshotIgnore), fs.ErrClosed)
}

func TestSnapshotOfOursWithoutItsExtras(t *testing.T) {
	weighs := func(weight float64) graph.Properties { return graph.Properties{"weight": graph.Float(weight)} }
	want := ft.Graph{
		Nodes: []ft.Node{
			{Key: "alice", Labels: []string{"A", "B"}, Properties: graph.Properties{"days": graph.List(graph.DateOf(-44, 3, 15).Value())}},
			{Properties: graph.Properties{"raw": graph.Bytes([]byte{0xff})}},
		},
		Edges: []ft.Edge{{To: 1, Type: "R", Properties: weighs(1)}, {To: 1, Type: "S", Properties: weighs(2)}, {From: 1, To: 1, Type: "R", Properties: weighs(3)}},
	}
	dir, store := filepath.Join(t.TempDir(), "out"), want.Store(t)
	ft.Check(t, store.Export(t.Context(), dir, storage.ExportOptions{WeightSize: 8, Weight: func(id graph.EdgeID) uint64 {
		weight, _ := store.EdgeProperty(id, "weight").AsFloat()
		return math.Float64bits(weight)
	}}))
	ft.Check(t, os.RemoveAll(filepath.Join(dir, "graft")))
	got, d := snapshotFormat().Read(t, dir, format.ReadOptions{})
	ft.Equal(t, want, got)
	ft.WantLines(t, d.Notes, "already had: 3")
}
