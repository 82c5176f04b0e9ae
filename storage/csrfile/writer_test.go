package csrfile_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage/csrfile"
	"github.com/graftdb/graft/storage/vfs"
)

func TestRoundTripInAnyPieces(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, edges := range []uint64{0, 1, 8, 17, 100_000} {
		for kind := csrfile.NoWeights; kind <= csrfile.Float64; kind++ {
			offsets := []uint64{0, edges}
			for range random.Uint64N(edges + 9) {
				offsets = append(offsets, random.Uint64N(edges+1))
			}
			slices.Sort(offsets)
			var targets, weights []uint64
			for range edges {
				targets = append(targets, random.Uint64())
				if kind != csrfile.NoWeights {
					weights = append(weights, random.Uint64()>>(64-8*kind.Size()))
				}
			}
			var out bytes.Buffer
			w, err := csrfile.NewWriter(&out, uint64(len(offsets)), edges, kind)
			check(t, err)
			for piece := range slices.Chunk(slices.Concat(offsets, targets, weights), 1+random.IntN(5)) {
				w.Append(piece...)
			}
			check(t, w.Close())
			check(t, w.Close())
			if !bytes.Equal(out.Bytes(), encode(t, offsets, targets, kind, weights)) {
				t.Fatalf("%d edges of %v: pieces and one slice give different files", edges, kind)
			}
			s, err := csrfile.Parse(out.Bytes())
			check(t, err)
			if !slices.Equal(s.Offsets, offsets) || !slices.Equal(s.Targets, targets) || !slices.Equal(weightBits(s), weights) {
				t.Errorf("%d edges of %v: the sections differ", edges, kind)
			}
			if edges == 0 && (s.Kind != csrfile.NoWeights || s.Weights != nil) {
				t.Errorf("no edges, but kind %v", s.Kind)
			}
		}
	}
}

func TestWriterRefusesBadInput(t *testing.T) {
	for name, words := range map[string][]uint64{
		"nothing": nil, "no weight": {0, 1, 1, 0}, "too many": {0, 1, 1, 0, 5, 5},
		"decreasing": {1, 0, 1, 0, 5}, "wrong last offset": {0, 0, 0, 0, 5},
	} {
		t.Run(name, func(t *testing.T) {
			w, err := csrfile.NewWriter(io.Discard, 3, 1, csrfile.Uint32)
			check(t, err)
			w.Append(words...)
			wantError(t, w.Close(), csrfile.ErrInvalidInput)
		})
	}
	_, err := csrfile.NewWriter(io.Discard, 1, 0, 5)
	wantError(t, err, csrfile.ErrUnknownWeightKind)
	_, err = csrfile.NewWriter(io.Discard, 1<<60, 1<<60, csrfile.NoWeights)
	wantError(t, err, csrfile.ErrHeaderInconsistent)
}

func TestAppendDoesNotAllocate(t *testing.T) {
	w, err := csrfile.NewWriter(io.Discard, 2, 1<<30, csrfile.NoWeights)
	check(t, err)
	w.Append(0, 1<<30)
	allocations := testing.AllocsPerRun(2, func() {
		for i := range uint64(100_000) {
			w.Append(i)
		}
	})
	if allocations != 0 || w.Err() != nil {
		t.Errorf("%v allocations, error %v", allocations, w.Err())
	}
}

// faultyDisk records the steps of a write, and fails the one named.
type faultyDisk struct {
	vfs.OS
	failing string
	steps   []string
}

type faultyFile struct {
	vfs.File
	disk *faultyDisk
}

func (d *faultyDisk) step(name string, do func() error) error {
	if d.steps = append(d.steps, name); name == d.failing {
		return io.ErrShortWrite
	}
	return do()
}

func (d *faultyDisk) Create(name string) (vfs.File, error) {
	f, err := d.OS.Create(name)
	return faultyFile{f, d}, err
}

func (d *faultyDisk) Rename(from, to string) error {
	return d.step("rename", func() error { return d.OS.Rename(from, to) })
}

func (d *faultyDisk) SyncDir(name string) error {
	return d.step("syncdir", func() error { return d.OS.SyncDir(name) })
}

func (f faultyFile) Sync() error { return f.disk.step("sync", f.File.Sync) }

func (f faultyFile) Write(p []byte) (n int, err error) {
	err = f.disk.step("write", func() error { n, err = f.File.Write(p); return err })
	return n, err
}

func TestWriteFileIsAtomic(t *testing.T) {
	steps := []string{"fill", "write", "sync", "rename", "syncdir"}
	for _, failing := range append(steps, "nothing") {
		t.Run(failing+" fails", func(t *testing.T) {
			path, disk := filepath.Join(t.TempDir(), "graph.csr"), &faultyDisk{failing: failing}
			want := []byte("old")
			check(t, os.WriteFile(path, want, 0o600))
			err := csrfile.WriteFile(disk, path, 3, 3, csrfile.Uint64, func(w *csrfile.Writer) error {
				w.Append(0, 2, 3, 1, 0, 1, 7, 8, 9)
				return disk.step("fill", w.Err)
			})
			if failing != "nothing" {
				wantError(t, err, io.ErrShortWrite)
			} else if err != nil || !slices.Equal(disk.steps, steps) {
				t.Errorf("steps %v, error %v", disk.steps, err)
			}
			if failing == "nothing" || failing == "syncdir" {
				want = sample(t)
			}
			if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
				t.Errorf("the file holds %q, %v", got, err)
			}
			if _, err := os.Stat(path + ".tmp"); !errors.Is(err, os.ErrNotExist) {
				t.Errorf("the temporary file remains: %v", err)
			}
		})
	}
}
