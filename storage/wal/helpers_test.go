package wal_test

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage/vfs"
	"github.com/graftdb/graft/storage/wal"
)

const (
	history = 7

	headerBytes = 32
	frameBytes  = 28 + 4 // with the body that record gives
	// twoRecords is the SegmentBytes at which a segment holds two records.
	twoRecords = headerBytes + 2*frameBytes
)

func record(index, previous uint64) wal.Record {
	return wal.Record{Index: index, Previous: previous, Body: fmt.Appendf(nil, "%04d", index)}
}

func segmentName(first uint64) string { return fmt.Sprintf("%020d.wal", first) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// collect returns a callback that checks each record's body and notes its index.
func collect(t testing.TB, indexes *[]uint64) func(wal.Record) error {
	return func(r wal.Record) error {
		if !bytes.Equal(r.Body, record(r.Index, r.Previous).Body) {
			t.Errorf("record %d has the body %q", r.Index, r.Body)
		}
		*indexes = append(*indexes, r.Index)
		return nil
	}
}

func open(t testing.TB, dir string, after uint64, opts wal.Options) (l *wal.Log, replayed []uint64) {
	t.Helper()
	l, err := wal.Open(dir, history, after, opts, collect(t, &replayed))
	check(t, err)
	t.Cleanup(func() { _ = l.Close() })
	return l, replayed
}

func read(t testing.TB, dir string, after uint64) (indexes []uint64) {
	t.Helper()
	check(t, wal.Read(nil, dir, history, after, collect(t, &indexes)))
	return indexes
}

func appendChain(t testing.TB, l *wal.Log, previous uint64, indexes ...uint64) {
	t.Helper()
	for _, index := range indexes {
		check(t, l.Append(history, record(index, previous)))
		previous = index
	}
}

// build returns a directory that holds a chain from 0, two records to a segment.
func build(t testing.TB, indexes ...uint64) string {
	t.Helper()
	dir := t.TempDir()
	l, _ := open(t, dir, 0, wal.Options{FS: spyFS{}, SegmentBytes: twoRecords})
	appendChain(t, l, 0, indexes...)
	check(t, l.Close())
	return dir
}

func wantIndexes(t testing.TB, got []uint64, want ...uint64) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("got records %v, want %v", got, want)
	}
}

// files maps the names in a directory to their contents.
type files map[string]string

func readFiles(t testing.TB, dir string) files {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check(t, err)
	all := files{}
	for _, entry := range entries {
		contents, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		check(t, err)
		all[entry.Name()] = string(contents)
	}
	return all
}

func (all files) with(name, contents string) files {
	all = maps.Clone(all)
	all[name] = contents
	return all
}

// writeTo makes dir hold these files and no others.
func (all files) writeTo(t testing.TB, dir string) {
	t.Helper()
	check(t, os.RemoveAll(dir))
	check(t, os.Mkdir(dir, 0o700))
	for name, contents := range all {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(contents), 0o600))
	}
}

func wantUnchanged(t testing.TB, dir string, before files) {
	t.Helper()
	if !maps.Equal(readFiles(t, dir), before) {
		t.Fatal("the files have changed")
	}
}

func wantSegments(t testing.TB, dir string, firsts ...uint64) {
	t.Helper()
	var want []string
	for _, first := range firsts {
		want = append(want, segmentName(first))
	}
	if got := slices.Sorted(maps.Keys(readFiles(t, dir))); !slices.Equal(got, want) {
		t.Fatalf("got files %v, want %v", got, want)
	}
}

// spyFS is the real filesystem, except that before may watch, delay or fail each
// change, and that syncs end there, so that exhaustive tests stay quick.
type spyFS struct {
	vfs.OS
	before func(op, path string) error
}

func (s spyFS) do(op, path string, action func() error) error {
	if s.before != nil {
		if err := s.before(op, path); err != nil {
			return err
		}
	}
	return action()
}

func (s spyFS) Create(path string) (f vfs.File, err error) {
	err = s.do("create", path, func() error { f, err = s.OS.Create(path); return err })
	return spyFile{f, s, path}, err
}

func (s spyFS) Append(path string) (vfs.File, error) {
	f, err := s.OS.Append(path)
	return spyFile{f, s, path}, err
}

func (s spyFS) RemoveAll(path string) error {
	return s.do("remove", path, func() error { return s.OS.RemoveAll(path) })
}

func (s spyFS) SyncDir(path string) error { return s.do("syncdir", path, func() error { return nil }) }

type spyFile struct {
	vfs.File
	fs   spyFS
	path string
}

func (f spyFile) Write(p []byte) (n int, err error) {
	err = f.fs.do("write", f.path, func() error { n, err = f.File.Write(p); return err })
	return n, err
}

func (f spyFile) Truncate(size int64) error {
	return f.fs.do("truncate", f.path, func() error { return f.File.Truncate(size) })
}

// Sync still fails on a closed file.
func (f spyFile) Sync() error {
	return f.fs.do("sync", f.path, func() error { _, err := f.Stat(); return err })
}
