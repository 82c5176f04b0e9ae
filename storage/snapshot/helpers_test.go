package snapshot_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err, class error) {
	t.Helper()
	if class == nil || !errors.Is(err, class) {
		t.Errorf("got error %v, want %v", err, class)
	}
}

func wantEqual[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func records[T any](all ...T) snapshot.Records[T] {
	return snapshot.Records[T]{Count: uint64(len(all)), All: slices.Values(all)}
}

func collect[T any](into *[]T) func(T) error {
	return func(v T) error { *into = append(*into, v); return nil }
}

func keep(into *[]string) func([]string) error {
	return func(table []string) error { *into = table; return nil }
}

func text(s string) snapshot.Value {
	return snapshot.Value{Kind: snapshot.KindString, Payload: []byte(s)}
}

func list(items ...snapshot.Value) snapshot.Value {
	payload := binary.LittleEndian.AppendUint32(nil, uint32(len(items)))
	for _, item := range items {
		payload = snapshot.AppendValue(payload, item)
	}
	return snapshot.Value{Kind: snapshot.KindList, Payload: payload}
}

// contents is every record of a snapshot, in file order.
type contents struct {
	Offsets, Targets, Weights, Handles []uint64
	WeightSize                         uint8
	Keys                               []snapshot.Key
	Tombstones                         []uint64
	LabelNames, PropertyKeys           []string
	NodeLabels, PairLabels             []snapshot.Label
	NodeProperties, PairProperties     []snapshot.Property
	HandleLabels, HandleKeys           []string
	HandleRecords                      []snapshot.HandleRecord
	KeyType                            snapshot.KeyType
	Constraints                        []snapshot.Constraint
	IndexDefs                          []snapshot.IndexDef
}

func sample() contents {
	return contents{
		Offsets: []uint64{0, 0, 2}, Targets: []uint64{140, 140},
		Weights: []uint64{3, 0xffff}, WeightSize: 2, Handles: []uint64{9, 0},
		Keys:       []snapshot.Key{{ID: 1, Key: "é"}, {ID: 140, Key: "a"}, {ID: 396, Key: "__cx_1"}},
		Tombstones: []uint64{396},
		LabelNames: []string{"N", "R"}, PropertyKeys: []string{"p"},
		NodeLabels: []snapshot.Label{{Src: 1}}, PairLabels: []snapshot.Label{{Src: 1, Dst: 140, Name: 1}},
		NodeProperties: []snapshot.Property{{Src: 1, Value: snapshot.Value{Kind: snapshot.KindBool, Payload: []byte{1}}}},
		PairProperties: []snapshot.Property{{Src: 1, Dst: 140, Value: list(text("x"), text(""))}},
		HandleLabels:   []string{"R"}, HandleKeys: []string{"q"},
		HandleRecords: []snapshot.HandleRecord{
			{Src: 1, Dst: 140, Handle: 9, Labels: []uint32{0}, Properties: []snapshot.Property{{Value: list(text("y"))}}},
		},
		Constraints: []snapshot.Constraint{{Kind: snapshot.NotNull, Label: "N", Property: "p", Name: "c"}},
		IndexDefs:   []snapshot.IndexDef{{Kind: snapshot.BTreeIndex, Name: "i", Label: "N", Property: "p"}},
	}
}

func (c contents) writeTo(w *snapshot.Writer) {
	csr := snapshot.CSR{Offsets: records(c.Offsets...), Targets: records(c.Targets...), WeightSize: c.WeightSize}
	if c.Weights != nil {
		csr.Weights = slices.Values(c.Weights)
	}
	if c.Handles != nil {
		csr.Handles = slices.Values(c.Handles)
	}
	w.EdgeHandles(c.HandleLabels, c.HandleKeys, records(c.HandleRecords...))
	w.Tombstones(records(c.Tombstones...))
	w.IndexDefs(c.IndexDefs)
	w.Constraints(c.Constraints)
	w.MapperOf(c.KeyType, records(c.Keys...))
	w.Properties(c.PropertyKeys, records(c.NodeProperties...), records(c.PairProperties...))
	w.Labels(c.LabelNames, records(c.NodeLabels...), records(c.PairLabels...))
	w.CSR(csr)
}

func (c contents) write(t testing.TB) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "snapshot")
	w := snapshot.NewWriter(context.Background(), nil, dir)
	c.writeTo(w)
	check(t, w.Finish(snapshot.Manifest{}))
	return dir
}

// read returns what it can, and every component's error.
func read(r *snapshot.Reader) (contents, error) { return readAs(r, snapshot.StringKeys) }

func readAs(r *snapshot.Reader, keys snapshot.KeyType) (c contents, err error) {
	var constraintsErr, indexDefsErr error
	c.KeyType = keys
	c.Constraints, constraintsErr = r.Constraints()
	c.IndexDefs, indexDefsErr = r.IndexDefs()
	a, err := r.CSR()
	if err == nil {
		c.readAdjacency(a)
	}
	err = errors.Join(err, constraintsErr, indexDefsErr,
		r.MapperOf(keys, collect(&c.Keys)),
		r.Tombstones(collect(&c.Tombstones)),
		r.Labels(keep(&c.LabelNames), collect(&c.NodeLabels), collect(&c.PairLabels)),
		r.Properties(keep(&c.PropertyKeys), collect(&c.NodeProperties), collect(&c.PairProperties)),
		r.EdgeHandles(func(labels, keys []string) error {
			c.HandleLabels, c.HandleKeys = labels, keys
			return nil
		}, collect(&c.HandleRecords)),
		r.CheckMapperOf(keys))
	return c, err
}

func (c *contents) readAdjacency(a *snapshot.Adjacency) {
	first, _ := a.Row(0)
	c.Offsets, c.WeightSize = []uint64{first}, a.WeightSize()
	for id := range a.Rows() {
		_, end := a.Row(id)
		c.Offsets = append(c.Offsets, end)
	}
	for slot := range a.Slots() {
		c.Targets = append(c.Targets, a.Target(slot))
		if a.WeightSize() != 0 {
			c.Weights = append(c.Weights, a.Weight(slot))
		}
		if a.HasHandles() {
			c.Handles = append(c.Handles, a.Handle(slot))
		}
	}
}

func open(t testing.TB, dir string) *snapshot.Reader {
	t.Helper()
	r, err := snapshot.Open(nil, dir)
	check(t, err)
	t.Cleanup(func() { check(t, r.Close()) })
	return r
}

var errDisagreement = errors.New("the records and the graph disagree")

// load reads a whole snapshot, as records and as a graph, and returns only the outcome.
func load(fsys vfs.FS, dir string) error {
	r, err := snapshot.Open(fsys, dir)
	if err != nil {
		return err
	}
	_, recordsErr := read(r)
	_, err = r.Graph(context.Background(), snapshot.StringKeys)
	if (err == nil) != (recordsErr == nil) || err != nil && !strings.Contains(recordsErr.Error(), err.Error()) {
		err = fmt.Errorf("%w: %s", errDisagreement, fmt.Sprint(recordsErr, " against ", err))
	}
	return errors.Join(err, r.Close())
}

func fileOf(t testing.TB, dir, name string) []byte {
	t.Helper()
	data, err := open(t, dir).File(name)
	check(t, err)
	return bytes.Clone(data)
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// replace changes a listed file and repairs its entry in the manifest.
func replace(t testing.TB, dir, name string, data []byte) {
	t.Helper()
	m, err := snapshot.ReadManifest(nil, dir)
	check(t, err)
	m.Files = slices.DeleteFunc(m.Files, func(f snapshot.File) bool { return f.Name == name })
	m.Files = append(m.Files, snapshot.File{Name: name, Size: int64(len(data)), CRC32C: checksum(data)})
	encoded, err := json.Marshal(m)
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, snapshot.ManifestFile), encoded, 0o600))
	check(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
}

type component struct {
	name  string
	class error
}

func components() []component {
	return []component{
		{snapshot.CSRFile, snapshot.ErrCSRCorrupted},
		{snapshot.LabelsFile, snapshot.ErrLabelsCorrupted},
		{snapshot.PropertiesFile, snapshot.ErrPropertiesCorrupted},
		{snapshot.MapperFile, snapshot.ErrMapperCorrupted},
		{snapshot.TombstonesFile, snapshot.ErrTombstonesCorrupted},
		{snapshot.EdgeHandlesFile, snapshot.ErrEdgeHandlesCorrupted},
		{snapshot.ConstraintsFile, snapshot.ErrConstraintsCorrupted},
		{snapshot.IndexDefsFile, snapshot.ErrIndexDefsCorrupted},
	}
}
