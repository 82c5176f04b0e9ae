package snapshot_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

func generated(nodes int, weightSize uint8) contents {
	random := rand.New(rand.NewPCG(1, uint64(weightSize)))
	names := []string{"", "a", "b"}
	c := contents{Offsets: []uint64{0}, WeightSize: weightSize, LabelNames: names, PropertyKeys: names, HandleLabels: names, HandleKeys: names}
	var filled [256]uint64
	for i := range nodes {
		key := strconv.Itoa(i)
		shard := snapshot.Shard(key)
		id, dst, name := filled[shard]<<8|uint64(shard), random.Uint64(), random.Uint32N(3)
		filled[shard]++
		value := list(text(strings.Repeat(key, random.IntN(9))))
		c.Keys = append(c.Keys, snapshot.Key{ID: id, Key: key})
		c.Offsets, c.Targets, c.Handles = append(c.Offsets, uint64(i+1)), append(c.Targets, dst), append(c.Handles, uint64(i))
		c.Weights = append(c.Weights, random.Uint64()>>(64-8*weightSize))
		c.NodeLabels = append(c.NodeLabels, snapshot.Label{Src: id, Name: name})
		c.PairProperties = append(c.PairProperties, snapshot.Property{Src: id, Dst: dst, Key: name, Value: value})
		c.HandleRecords = append(c.HandleRecords, snapshot.HandleRecord{
			Src: id, Dst: dst, Handle: uint64(i), Labels: []uint32{name}, Properties: []snapshot.Property{{Key: name, Value: value}},
		})
	}
	return c
}

func TestRoundTrip(t *testing.T) {
	largerThanTheBuffer := sample()
	largerThanTheBuffer.NodeProperties[0].Value = text(strings.Repeat("0123456", 40_000))
	for _, want := range []contents{sample(), largerThanTheBuffer, generated(9, 1), generated(9, 4), generated(1200, 8)} {
		got, err := read(open(t, want.write(t)))
		check(t, err)
		wantEqual(t, got, want)
	}
}

func TestAllocationsAreNotPerRecord(t *testing.T) {
	const nodes = 50_000
	c := generated(nodes, 8)
	allocations := testing.AllocsPerRun(1, func() {
		r := open(t, c.write(t))
		_, err := r.CSR()
		check(t, errors.Join(err, r.CheckMapper(), r.Labels(nil, nil, nil), r.Properties(nil, nil, nil), r.EdgeHandles(nil, nil)))
	})
	if allocations > nodes/20 {
		t.Errorf("%v allocations to write and read %d nodes", allocations, nodes)
	}
}

func extra(w *snapshot.Writer, name string) {
	w.Extra(name, func(out io.Writer) error { _, err := io.WriteString(out, name); return err })
}

func TestManifestListsStandardFilesThenExtras(t *testing.T) {
	dir := t.TempDir()
	w := snapshot.NewWriter(t.Context(), nil, dir)
	extra(w, "graft/deep/z.bin")
	contents{}.writeTo(w)
	extra(w, "a.bin")
	check(t, w.Finish(snapshot.Manifest{}))
	wantError(t, w.Finish(snapshot.Manifest{}), snapshot.ErrInvalidInput)

	m := open(t, dir).Manifest()
	var names []string
	for _, f := range m.Files {
		names = append(names, f.Name)
	}
	wantEqual(t, names, []string{"csr.bin", "labels.bin", "properties.bin", "mapper.bin", "graft/deep/z.bin", "a.bin"})
	wantEqual(t, string(fileOf(t, dir, "graft/deep/z.bin")), "graft/deep/z.bin")
	if m.Version != 3 || m.CreatedAt.IsZero() {
		t.Errorf("version %d, created at %v", m.Version, m.CreatedAt)
	}
}

func TestUnlistedComponentsAreEmpty(t *testing.T) {
	dir := sample().write(t)
	w := snapshot.NewWriter(t.Context(), nil, dir)
	w.CSR(snapshot.CSR{})
	wantError(t, w.Finish(snapshot.Manifest{Version: 3}), snapshot.ErrInvalidInput)

	w = snapshot.NewWriter(t.Context(), nil, dir)
	w.CSR(snapshot.CSR{})
	check(t, w.Finish(snapshot.Manifest{}))
	r := open(t, dir)
	got, err := read(r)
	check(t, err)
	wantEqual(t, got, contents{Offsets: []uint64{0}})
	wantEqual(t, r.Manifest().Version, 1)
}

func TestWriterRefusesWhatWouldNotLoad(t *testing.T) {
	type writer = *snapshot.Writer
	ids := slices.Values([]uint64{1, 2})
	for complaint, spoil := range map[string]func(*contents, writer){
		"offsets decrease":  func(c *contents, _ writer) { c.Offsets[0] = 1 },
		"the last offset":   func(c *contents, _ writer) { c.Offsets[2] = 1 },
		"only 1 weights":    func(c *contents, _ writer) { c.Weights = c.Weights[:1] },
		"more handles":      func(c *contents, _ writer) { c.Handles = append(c.Handles, 1) },
		"bytes, not 3":      func(c *contents, _ writer) { c.WeightSize = 3 },
		"bytes, not 0":      func(c *contents, _ writer) { c.WeightSize = 0 },
		"outside a table":   func(c *contents, _ writer) { c.NodeLabels[0].Name = 2 },
		"the limit is":      func(c *contents, _ writer) { c.LabelNames[0] = strings.Repeat("x", 1<<20+1) },
		"kind 0 is unknown": func(c *contents, _ writer) { c.NodeProperties[0].Value.Kind = 0 },
		"itself a list":     func(c *contents, _ writer) { c.PairProperties[0].Value = list(list()) },
		"next id":           func(c *contents, _ writer) { c.Keys[2].ID += 256 },
		"is no uuid":        func(c *contents, _ writer) { c.KeyType = snapshot.UUIDKeys },
		"kind 2 cannot":     func(c *contents, _ writer) { c.IndexDefs[0].Kind = snapshot.LabelIndex },
		"limit is 65536":    func(c *contents, _ writer) { c.Constraints[0].Name = strings.Repeat("x", 1<<16+1) },
		"comes after":       func(c *contents, _ writer) { c.Tombstones = []uint64{2, 2} },
		"only 2 tombstones": func(_ *contents, w writer) { w.Tombstones(snapshot.Records[uint64]{Count: 3, All: ids}) },
		"only 0 tombstones": func(_ *contents, w writer) { w.Tombstones(snapshot.Records[uint64]{Count: 1}) },
		"than the 0":        func(_ *contents, w writer) { w.Tombstones(snapshot.Records[uint64]{All: ids}) },
		"written twice":     func(_ *contents, w writer) { extra(w, snapshot.CSRFile) },
		"only Finish":       func(_ *contents, w writer) { extra(w, snapshot.ManifestFile) },
		"inside the":        func(_ *contents, w writer) { extra(w, "../x") },
	} {
		c, dir := sample(), t.TempDir()
		w := snapshot.NewWriter(t.Context(), nil, dir)
		spoil(&c, w)
		c.writeTo(w)
		if err := w.Finish(snapshot.Manifest{}); !errors.Is(err, snapshot.ErrInvalidInput) || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want %q", err, complaint)
		}
		_, err := os.Stat(filepath.Join(dir, snapshot.ManifestFile))
		wantError(t, err, fs.ErrNotExist)
	}
}

func TestFinishChecksTheManifest(t *testing.T) {
	for class, m := range map[error]snapshot.Manifest{
		snapshot.ErrManifestUnsupported: {Version: 4},
		snapshot.ErrManifestCorrupted:   {Indexes: []snapshot.File{{Name: "\xff"}}},
	} {
		w := snapshot.NewWriter(t.Context(), nil, t.TempDir())
		sample().writeTo(w)
		wantError(t, w.Finish(m), class)
	}
	wantError(t, snapshot.NewWriter(t.Context(), nil, t.TempDir()).Finish(snapshot.Manifest{}), snapshot.ErrInvalidInput)
}

// faultyDisk records its operations, and fails the one numbered failAt, from 1.
type faultyDisk struct {
	vfs.OS
	failAt int
	log    []string
}

type faultyFile struct {
	vfs.File
	disk *faultyDisk
	name string
}

func (d *faultyDisk) fault(operation, name string) error {
	if d.log = append(d.log, operation+" "+filepath.Base(name)); len(d.log) == d.failAt {
		return io.ErrShortWrite
	}
	return nil
}

func (d *faultyDisk) Create(name string) (vfs.File, error) {
	if err := d.fault("create", name); err != nil {
		return nil, err
	}
	f, err := d.OS.Create(name)
	return faultyFile{f, d, name}, err
}

func (d *faultyDisk) MkdirAll(name string) error {
	return errors.Join(d.fault("mkdir", name), d.OS.MkdirAll(name))
}

func (d *faultyDisk) SyncDir(name string) error { return d.fault("syncdir", name) }
func (f faultyFile) Sync() error                { return f.disk.fault("sync", f.name) }
func (f faultyFile) Close() error               { return errors.Join(f.disk.fault("close", f.name), f.File.Close()) }

func (f faultyFile) Write(p []byte) (int, error) {
	if err := f.disk.fault("write", f.name); err != nil {
		return 0, err
	}
	return f.File.Write(p)
}

func TestEveryStepIsSyncedAndEveryFailureReported(t *testing.T) {
	write := func(disk *faultyDisk) error {
		w := snapshot.NewWriter(t.Context(), disk, filepath.Join(t.TempDir(), "snap"))
		w.CSR(snapshot.CSR{})
		extra(w, "graft/x")
		return w.Finish(snapshot.Manifest{})
	}
	healthy := new(faultyDisk)
	check(t, write(healthy))
	wantEqual(t, healthy.log, []string{
		"mkdir snap", "create csr.bin", "write csr.bin", "sync csr.bin", "close csr.bin",
		"mkdir graft", "create x", "write x", "sync x", "close x",
		"create manifest.json", "write manifest.json", "sync manifest.json", "close manifest.json",
		"syncdir graft", "syncdir snap",
	})
	for i := range healthy.log {
		wantError(t, write(&faultyDisk{failAt: i + 1}), io.ErrShortWrite)
	}
}

func TestFailureStopsTheProducer(t *testing.T) {
	const count = 1 << 20
	for _, cause := range []error{context.Canceled, io.ErrShortWrite} {
		ctx, cancel := context.WithCancel(t.Context())
		disk := new(faultyDisk)
		w := snapshot.NewWriter(ctx, disk, t.TempDir())
		var produced uint64
		w.Tombstones(snapshot.Records[uint64]{Count: count, All: func(yield func(uint64) bool) {
			if errors.Is(cause, context.Canceled) {
				cancel()
			} else {
				disk.failAt = len(disk.log) + 1
			}
			for produced < count && yield(produced) {
				produced++
			}
		}})
		wantError(t, w.Finish(snapshot.Manifest{}), cause)
		if cancel(); produced > count/10 {
			t.Errorf("%d records were produced after %v", produced, cause)
		}
	}
}

func TestExtraReportsItsCallbacksError(t *testing.T) {
	w := snapshot.NewWriter(t.Context(), nil, t.TempDir())
	w.Extra("x", func(io.Writer) error { return io.ErrNoProgress })
	wantError(t, w.Finish(snapshot.Manifest{}), io.ErrNoProgress)
}

func TestSchemaIsWrittenSorted(t *testing.T) {
	want := contents{
		Offsets:     []uint64{0},
		Constraints: []snapshot.Constraint{{Label: "A", Property: "z", Name: "z"}, {Label: "B", Property: "a", Name: "z"}, {Label: "B", Property: "b"}, {Kind: snapshot.NotNull}},
		IndexDefs:   []snapshot.IndexDef{{Name: "a", Label: "Z"}, {Name: "b", Label: "A"}, {Kind: snapshot.BTreeIndex}},
	}
	given := contents{Constraints: slices.Clone(want.Constraints), IndexDefs: slices.Clone(want.IndexDefs)}
	slices.Reverse(given.Constraints)
	slices.Reverse(given.IndexDefs)
	got, err := read(open(t, given.write(t)))
	check(t, err)
	wantEqual(t, got, want)
}

func TestVersionFollowsTheComponents(t *testing.T) {
	dir := t.TempDir()
	w := snapshot.NewWriter(t.Context(), nil, dir)
	w.CSR(snapshot.CSR{})
	w.Labels(nil, records[snapshot.Label](), records[snapshot.Label]())
	w.Properties(nil, records[snapshot.Property](), records[snapshot.Property]())
	w.Constraints(sample().Constraints)
	check(t, w.Finish(snapshot.Manifest{}))
	wantEqual(t, open(t, dir).Manifest().Version, 2)
}
