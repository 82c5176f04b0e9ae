package csrfile_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/csrfile"
	"github.com/graftdb/graft/storage/vfs"
)

func open(t *testing.T, fsys vfs.FS, path string) *csrfile.Reader {
	t.Helper()
	r, err := csrfile.Open(fsys, path)
	check(t, err)
	t.Cleanup(func() { check(t, r.Close()) })
	return r
}

func openSample(t *testing.T, fsys vfs.FS) *csrfile.Reader {
	path := filepath.Join(t.TempDir(), "graph.csr")
	check(t, os.WriteFile(path, sample(t), 0o600))
	return open(t, fsys, path)
}

func TestCloseWaitsForReads(t *testing.T) {
	r := openSample(t, nil)
	var entered, all sync.WaitGroup
	var closed atomic.Bool
	release := make(chan struct{})
	for range 3 {
		entered.Add(1)
		all.Go(func() {
			wantError(t, r.Read(func(s csrfile.Sections) error {
				entered.Done()
				<-release
				if closed.Load() || !slices.Equal(s.Targets, []uint64{1, 0, 1}) {
					t.Error("Close did not wait")
				}
				return io.EOF
			}), io.EOF)
		})
	}
	entered.Wait()
	for range 3 {
		all.Go(func() {
			if err := r.Close(); err != nil {
				t.Error(err)
			}
			closed.Store(true)
		})
	}
	testkit.Eventually(t, func() error {
		if !errors.Is(r.Read(func(csrfile.Sections) error { return nil }), csrfile.ErrReaderClosed) {
			return errors.New("new reads are still admitted")
		}
		return nil
	})
	close(release)
	all.Wait()
	wantError(t, r.Advise(csrfile.HintRandom), csrfile.ErrReaderClosed)
	if r.Sections().Targets != nil || r.Header().EdgeCount != 3 {
		t.Error("after Close, want a header and no views")
	}
}

func TestCloseAfterPanickingRead(t *testing.T) {
	r := openSample(t, nil)
	defer func() {
		if recover() == nil {
			t.Error("the panic was swallowed")
		}
		check(t, r.Close())
	}()
	check(t, r.Read(func(csrfile.Sections) error { panic("in a read") }))
}

// heapDisk maps files into ordinary memory, as a fake filesystem does.
type heapDisk struct{ vfs.OS }

type heapMapping struct {
	vfs.Mapping
	data []byte
}

func (m heapMapping) Bytes() []byte { return m.data }
func (heapMapping) Close() error    { return nil }

func (heapDisk) Map(name string) (vfs.Mapping, error) {
	data, err := os.ReadFile(name)
	return heapMapping{data: append(make([]byte, 0, 1<<20), data...)}, err // large, so page-aligned
}

func TestHintsKeepTheContents(t *testing.T) {
	for _, fsys := range []vfs.FS{nil, heapDisk{}} {
		r := openSample(t, fsys)
		for hint := csrfile.HintDefault; hint <= csrfile.HintDontNeed; hint++ {
			check(t, r.Advise(hint))
		}
		if got := r.Sections().Targets; !slices.Equal(got, []uint64{1, 0, 1}) {
			t.Errorf("%T: targets are %v", fsys, got)
		}
		if r.Advise(csrfile.HintDontNeed+1) == nil {
			t.Error("an unknown hint was accepted")
		}
	}
}
