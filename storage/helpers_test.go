package storage_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/graftdb/graft/storage"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const testHistory = 0xfeed_0000_0000_0001

func testTime() time.Time { return time.Unix(1, 0) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// must is for setting up: it panics on an error.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantError(t testing.TB, err, kind error, mentions ...string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got error %v, want %q", err, kind)
	}
	for _, text := range mentions {
		if !strings.Contains(err.Error(), text) {
			t.Fatalf("the error %q does not mention %q", err, text)
		}
	}
}

// A fixture is a store that a test can close and open again.
type fixture struct {
	*storage.Store
	t    testing.TB
	dir  string
	disk *disk
	opts storage.Options

	mu       sync.Mutex
	warnings []error
}

func newFixture(t testing.TB, opts storage.Options) *fixture {
	t.Helper()
	f := &fixture{t: t, dir: t.TempDir(), disk: newDisk(t), opts: opts}
	f.opts.FS = f.disk
	f.opts.Warn = func(err error) {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.warnings = append(f.warnings, err)
	}
	check(t, f.open())
	t.Cleanup(func() { check(t, f.Close()) })
	return f
}

// newReplica returns a store that checkpoints only when the test says so.
func newReplica(t testing.TB) *fixture {
	t.Helper()
	f := newFixture(t, storage.Options{Replicated: true})
	check(t, f.Begin(testHistory))
	return f
}

func (f *fixture) open() error {
	store, err := storage.Open(f.dir, f.opts)
	if err == nil {
		f.Store = store
	}
	return err
}

func (f *fixture) reopen() {
	f.t.Helper()
	check(f.t, f.Close())
	check(f.t, f.open())
}

// takeWarnings returns, and forgets, what the store has warned of.
func (f *fixture) takeWarnings() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	err := errors.Join(f.warnings...)
	f.warnings = nil
	return err
}

// tryWrite runs one transaction as the next record, replicated or not.
func (f *fixture) tryWrite(fn func(*storage.Tx) error) error {
	if !f.opts.Replicated {
		return f.Update(fn)
	}
	return f.Apply(f.Position().Index+1, func(d *storage.Draft) error { return d.Transact(testTime(), fn) })
}

func (f *fixture) write(fn func(*storage.Tx)) {
	f.t.Helper()
	check(f.t, f.tryWrite(func(tx *storage.Tx) error { fn(tx); return nil }))
}

// checkpoint returns the new snapshot's directory.
func (f *fixture) checkpoint() string {
	f.t.Helper()
	capture, err := f.Capture()
	check(f.t, err)
	defer capture.Release()
	staged, err := capture.Write(f.t.Context())
	check(f.t, err)
	check(f.t, staged.Commit())
	return f.SnapshotDir(capture.Position().Index)
}

// view returns a view that lasts until the test ends, unless released sooner.
func (f *fixture) view() *storage.View {
	f.t.Helper()
	view, err := f.View()
	check(f.t, err)
	f.t.Cleanup(view.Release)
	return view
}

// expect compares the newest revision with m.
func (f *fixture) expect(m *model) {
	f.t.Helper()
	view := f.view()
	defer view.Release()
	check(f.t, m.compare(view.Reader))
}

func (f *fixture) hash() string {
	view := f.view()
	defer view.Release()
	return string(must(view.Hash(f.t.Context())))
}

// stream returns the newest snapshot as it travels.
func (f *fixture) stream() []byte {
	f.t.Helper()
	stream, size, err := f.OpenSnapshot(f.Stats().Snapshot.Index)
	check(f.t, err)
	data, err := io.ReadAll(stream)
	check(f.t, errors.Join(err, stream.Close()))
	if int64(len(data)) != size {
		f.t.Fatalf("a stream of %d bytes was announced as %d", len(data), size)
	}
	return data
}

func (f *fixture) install(stream []byte) error {
	staged, err := f.Receive(f.t.Context(), bytes.NewReader(stream))
	if err != nil {
		return err
	}
	return staged.Commit()
}
