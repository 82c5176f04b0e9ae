package kwal

import (
	"errors"
	"os"
	"testing"

	"github.com/graftdb/graft/storage/internal/bincode"
	"github.com/graftdb/graft/storage/vfs"
)

func TestOpenRecoversAndAppends(t *testing.T) {
	frames := sample()
	two, all := written(t, frames[:2]...), written(t, frames...)
	for _, c := range []struct{ size, kept, cut int }{{0, 0, 0}, {4, 0, 0}, {len(two), 2, 0}, {len(two) + 11, 2, 11}} {
		path := fileHolding(t, all[:c.size])
		w, tail, err := Open(nil, path)
		check(t, err)
		equal(t, int64(c.cut), unread(tail))
		equal(t, uint64(c.kept), w.LastLSN())
		check(t, w.Append(frames[c.kept:]...))
		equal(t, all, must(os.ReadFile(path)))
		check(t, w.Close())
	}
}

func TestResetAndClose(t *testing.T) {
	path := fileHolding(t, written(t, sample()...))
	w, _, err := Open(nil, path)
	check(t, err)
	check(t, w.Reset())
	equal(t, header, string(must(os.ReadFile(path))))
	check(t, w.Write(Frame{LSN: 1}))
	check(t, w.Close())
	check(t, w.Close())
	for _, err := range []error{w.Append(Frame{LSN: 2}), w.Sync(), w.Reset()} {
		if !errors.Is(err, ErrClosed) {
			t.Errorf("after Close: %v", err)
		}
	}
	equal(t, []Frame{{LSN: 1}}, must(ReadFile(nil, path)).Frames)
}

func TestRefusedFramesWriteNothing(t *testing.T) {
	withID := func(id Value) Frame { return Frame{2, []Op{RemoveNode{NodeKey{ID: id}}}} }
	var deepest Value
	for range MaxDepth {
		deepest = Node{Properties: Map{{"", deepest}}}
	}
	cycle := make([]Value, 2)
	cycle[0], cycle[1] = cycle, cycle
	path := fileHolding(t, nil)
	w, _, err := Open(nil, path)
	check(t, err)
	for name, frames := range map[string][]Frame{
		"LSN 0": {{}}, "LSN repeated": {{LSN: 1}, {LSN: 1}}, "nil op": {{1, []Op{nil}}},
		"bytes": {{LSN: 1}, withID([]byte{1})}, "UTF-8": {withID("\xff")}, "date": {withID(Date{2023, 2, 29})},
		"depth": {withID([]Value{deepest})}, "cycle": {withID(cycle)},
	} {
		if err := w.Append(frames...); !errors.Is(err, ErrEncode) {
			t.Errorf("%s: %v", name, err)
		}
	}
	check(t, w.Append(withID(deepest)))
	check(t, w.Close())
	equal(t, encoded(t, []Frame{withID(deepest)}), must(os.ReadFile(path)))
	equal(t, 1, len(must(ReadFile(nil, path)).Frames))
}

func TestPayloadLimit(t *testing.T) {
	for limit, fits := range map[uint64]bool{15: false, 16: true} {
		e := encoder{&bincode.Encoder{}}
		e.frame(Frame{LSN: 1}, limit)
		equal(t, fits, e.Err() == nil)
	}
}

// watchedDisk lists the calls on one appended file, and fails the one named.
type watchedDisk struct {
	vfs.OS
	calls []string
	fail  string
}

type watchedFile struct {
	vfs.File
	disk *watchedDisk
}

func (d *watchedDisk) Append(name string) (vfs.File, error) {
	file, err := d.OS.Append(name)
	return watchedFile{file, d}, err
}

func (d *watchedDisk) call(name string) error {
	if d.calls = append(d.calls, name); name == d.fail {
		return os.ErrPermission
	}
	return nil
}

func (f watchedFile) Write(p []byte) (int, error) {
	if err := f.disk.call("write"); err != nil {
		return must(f.File.Write(p[:len(p)/2])), err
	}
	return f.File.Write(p)
}

func (f watchedFile) Sync() error { return errors.Join(f.disk.call("sync"), f.File.Sync()) }

func (f watchedFile) Truncate(size int64) error {
	return errors.Join(f.disk.call("truncate"), f.File.Truncate(size))
}

func TestSyncOrder(t *testing.T) {
	disk := &watchedDisk{}
	w, _, err := Open(disk, fileHolding(t, nil))
	check(t, err)
	check(t, errors.Join(w.Write(Frame{LSN: 1}), w.Append(Frame{LSN: 2}, Frame{LSN: 3}), w.Reset(), w.Close()))
	equal(t, []string{"truncate", "sync", "write", "write", "sync", "truncate", "sync", "sync"}, disk.calls)
}

func TestFailureStopsTheWriterUntilReopened(t *testing.T) {
	for fail, last := range map[string]uint64{"write": 7, "sync": 8} {
		disk, path := &watchedDisk{}, fileHolding(t, written(t, sample()...))
		w, _, err := Open(disk, path)
		check(t, err)
		disk.fail = fail
		first := w.Append(Frame{LSN: 8})
		disk.fail = ""
		for _, err := range []error{first, w.Append(Frame{LSN: 9}), w.Reset(), w.Close()} {
			if !errors.Is(err, ErrIO) || !errors.Is(err, os.ErrPermission) {
				t.Errorf("after a failed %s: %v", fail, err)
			}
		}
		if _, _, err := Open(&watchedDisk{fail: "sync"}, fileHolding(t, nil)); !errors.Is(err, ErrIO) {
			t.Errorf("opening without a sync: %v", err)
		}
		w, _, err = Open(nil, path)
		check(t, err)
		equal(t, last, w.LastLSN())
		check(t, w.Close())
	}
}
