package snapshot_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage/snapshot"
)

func sampleIndexes() []snapshot.Index {
	values := []snapshot.IndexEntry{{Value: []byte("a"), IDs: records[uint64](1, 140)}, {IDs: records[uint64]()}}
	return []snapshot.Index{
		{Kind: snapshot.HashIndex, Entries: values},
		{Kind: snapshot.BTreeIndex, Entries: values},
		{Kind: snapshot.LabelIndex, Entries: []snapshot.IndexEntry{{IDs: records[uint64](1, 2, 1<<16, 1<<64-1)}, {Label: 3, IDs: records[uint64]()}}},
	}
}

// writeIndex returns a snapshot with the index "x", and that index's path.
func writeIndex(t testing.TB, index snapshot.Index) (dir, path string) {
	dir = t.TempDir()
	w := snapshot.NewWriter(t.Context(), nil, dir)
	w.CSR(snapshot.CSR{})
	w.Index("x", index)
	check(t, w.Finish(snapshot.Manifest{}))
	return dir, filepath.Join(dir, "indexes", "x.bin")
}

// indexBody returns an index's file without its checksum.
func indexBody(t testing.TB, index snapshot.Index) []byte {
	_, path := writeIndex(t, index)
	data, err := os.ReadFile(path)
	check(t, err)
	return data[:len(data)-4]
}

func indexText(index snapshot.Index) string {
	text := fmt.Sprint(index.Kind)
	for _, e := range index.Entries {
		text += fmt.Sprintln(string(e.Value), e.Label, e.IDs.Count, slices.Collect(e.IDs.All))
	}
	return text
}

func TestIndexRoundTrip(t *testing.T) {
	indexes := sampleIndexes()
	for _, count := range []uint64{4096, 4097, 70_000} { // the largest array, and bitsets
		var ids []uint64
		for i := range count {
			ids = append(ids, 5<<32+3*i)
		}
		indexes = append(indexes, snapshot.Index{Kind: snapshot.LabelIndex, Entries: []snapshot.IndexEntry{{IDs: records(ids...)}}})
	}
	for _, want := range indexes {
		dir, _ := writeIndex(t, want)
		r := open(t, dir)
		got, err := r.Index("x")
		check(t, err)
		wantEqual(t, indexText(got), indexText(want))
		wantEqual(t, r.Manifest().Indexes[0].CRC32C, 1214729159)
		wantEqual(t, len(r.Manifest().Files), 1)
	}
	bitset := indexBody(t, indexes[4])
	wantEqual(t, bitset[len(bitset)-8192:][:3], []byte{0b01001001, 0b10010010, 0b00100100})
}

func TestADamagedIndexIsToBeRebuilt(t *testing.T) {
	for what, damage := range map[string]func(path string) error{
		"missing":           os.Remove,
		"missing directory": func(path string) error { return os.RemoveAll(filepath.Dir(path)) },
		"cut":               func(path string) error { return os.Truncate(path, 9) },
		"a link":            func(path string) error { return errors.Join(os.Rename(path, path+"2"), os.Symlink(path+"2", path)) },
		"in a linked directory": func(path string) error {
			dir := filepath.Dir(path)
			return errors.Join(os.Rename(dir, dir+"2"), os.Symlink(dir+"2", dir))
		},
	} {
		dir, path := writeIndex(t, sampleIndexes()[0])
		check(t, damage(path))
		check(t, load(nil, dir))
		if _, err := open(t, dir).Index("x"); !errors.Is(err, snapshot.ErrRebuildIndex) || errors.Is(err, snapshot.ErrCorrupted) {
			t.Errorf("an index that is %s gave %v", what, err)
		}
	}
}

func TestAMalformedIndexIsToBeRebuilt(t *testing.T) {
	wantRebuild := func(file []byte) {
		t.Helper()
		_, err := openInMemory(t, nil, file).Index("x")
		wantError(t, err, snapshot.ErrRebuildIndex)
	}
	for _, index := range sampleIndexes() {
		body := indexBody(t, index)
		for size := range body {
			wantRebuild(sealed(body[:size]))
		}
		wantRebuild(sealed(append(bytes.Clone(body), 0)))
		wantRebuild(append(bytes.Clone(body), 0, 0, 0, 0))
	}
	labels := indexBody(t, sampleIndexes()[2])
	const marker, firstOffset, firstID = 36, 52, 60
	wantEqual(t, binary.LittleEndian.Uint32(labels[marker:]), 12346)
	for _, at := range []int{0, 4, marker, firstOffset, firstID} {
		spoiled := bytes.Clone(labels)
		spoiled[at]++
		wantRebuild(sealed(spoiled))
	}
}

func TestAFailedIndexFailsTheSnapshot(t *testing.T) {
	type entries = []snapshot.IndexEntry
	for _, test := range []struct {
		name  string
		index snapshot.Index
		class error
	}{
		{"../x", snapshot.Index{}, snapshot.ErrManifestCorrupted},
		{"", snapshot.Index{}, snapshot.ErrManifestCorrupted},
		{"good", snapshot.Index{}, snapshot.ErrInvalidInput},
		{"x", snapshot.Index{Kind: 3}, snapshot.ErrInvalidInput},
		{"x", snapshot.Index{Entries: entries{{IDs: records[uint64](2, 2)}}}, snapshot.ErrInvalidInput},
		{"x", snapshot.Index{Kind: snapshot.LabelIndex, Entries: entries{{Label: 1}, {Label: 1}}}, snapshot.ErrInvalidInput},
	} {
		dir := t.TempDir()
		w := snapshot.NewWriter(t.Context(), nil, dir)
		w.CSR(snapshot.CSR{})
		w.Index("good", sampleIndexes()[0])
		w.Index(test.name, test.index)
		wantError(t, w.Finish(snapshot.Manifest{}), test.class)
		_, err := os.Stat(filepath.Join(dir, "indexes"))
		wantError(t, err, fs.ErrNotExist)
	}
}
