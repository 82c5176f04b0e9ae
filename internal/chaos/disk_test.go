//go:build chaos

package chaos_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/storage/vfs"
)

// A rig is a data directory on the test disk.
type rig struct {
	*testing.T
	control chaos.Control
	dir     string
	fs      vfs.FS
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, control: chaos.Control(t.TempDir()), dir: t.TempDir()}
	t.Setenv(chaos.ControlVariable, string(r.control))
	r.restart()
	return r
}

func (r *rig) restart()                { r.fs = chaos.Disk(vfs.OS{}, r.dir) }
func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

func (r *rig) check(errs ...error) {
	r.Helper()
	if err := errors.Join(errs...); err != nil {
		r.Fatal(err)
	}
}

func (r *rig) open(how func(string) (vfs.File, error), name, text string) vfs.File {
	r.Helper()
	f, err := how(r.path(name))
	r.check(err)
	r.Cleanup(func() { _ = f.Close() })
	_, err = f.Write([]byte(text))
	r.check(err)
	return f
}

func (r *rig) store(name, text string) {
	r.Helper()
	r.check(vfs.ReplaceFile(r.fs, r.path(name), []byte(text)))
}

func (r *rig) openBolt(noSync bool) *raftboltdb.BoltStore {
	r.Helper()
	bolt, err := chaos.OpenBolt(raftboltdb.New, raftboltdb.Options{Path: r.path("raft.db"), NoSync: noSync})
	r.check(err)
	r.Cleanup(func() { _ = bolt.Close() })
	return bolt
}

func entryAt(index uint64) *raft.Log {
	return &raft.Log{Index: index, Data: bytes.Repeat([]byte{byte(index)}, 700)}
}

func TestWithoutControlTheDiskIsReal(t *testing.T) {
	t.Setenv(chaos.ControlVariable, "")
	if got := chaos.Disk(vfs.OS{}, t.TempDir()); got != (vfs.OS{}) {
		t.Errorf("got %T", got)
	}
}

func TestUnknownDiskStateIsRefused(t *testing.T) {
	if err := chaos.Control(t.TempDir()).SetDisk("ful"); err == nil || !strings.Contains(err.Error(), string(chaos.FullDisk)) {
		t.Error(err)
	}
}

func TestMissingFieldIsReported(t *testing.T) {
	for _, path := range [][]string{{"gone"}, {"path"}, {"path", "gone"}, {"gone", "gone"}} {
		if _, err := chaos.PrivateInt(&raftboltdb.BoltStore{}, path...); err == nil {
			t.Errorf("found %v", path)
		}
	}
}

func TestFullDiskRefusesWritesUntilHealed(t *testing.T) {
	r := newRig(t)
	f, bolt := r.open(r.fs.Create, "a", "old"), r.openBolt(false)
	r.check(r.control.SetDisk(chaos.FullDisk))
	r.restart()
	_, errWrite := f.Write([]byte("new"))
	_, errCreate := r.fs.Create(r.path("b"))
	for i, err := range []error{errWrite, errCreate, r.fs.MkdirAll(r.path("c")), bolt.StoreLog(entryAt(1))} {
		if !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("operation %d: %v", i, err)
		}
	}
	if data, err := vfs.ReadFile(r.fs, r.path("a")); string(data) != "old" {
		t.Errorf("read %q: %v", data, err)
	}
	r.check(r.control.SetDisk(chaos.HealthyDisk))
	r.store("b", "new")
	r.check(bolt.StoreLog(entryAt(1)))
}

func (r *rig) writingOperations() map[string]func() error {
	f, bolt := r.open(r.fs.Create, "a", ""), r.openBolt(true)
	return map[string]func() error{
		"write":   func() error { _, err := f.Write([]byte("some")); return err },
		"sync":    f.Sync,
		"syncdir": func() error { return r.fs.SyncDir(r.dir) },
		"commit":  func() error { return bolt.StoreLog(entryAt(1)) },
	}
}

func TestFailingDiskFailsAShare(t *testing.T) {
	r := newRig(t)
	operations := r.writingOperations()
	r.check(r.control.SetDisk(chaos.FailingDisk))
	for name, operate := range operations {
		failed, worked := false, false
		for i := 0; i < 500 && (!failed || !worked); i++ {
			err := operate()
			failed, worked = failed || errors.Is(err, syscall.EIO), worked || err == nil
		}
		if !failed || !worked {
			t.Errorf("%s: failed %t, worked %t", name, failed, worked)
		}
	}
}

func TestSlowDiskWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // its clock moves only in a sleep
		r := newRig(t)
		for name, operate := range r.writingOperations() {
			for _, state := range []chaos.DiskState{chaos.SlowDisk, chaos.HealthyDisk} {
				began := time.Now()
				r.check(r.control.SetDisk(state), operate())
				if took := time.Since(began); (took >= 5*time.Millisecond) != (state == chaos.SlowDisk) {
					t.Errorf("%s on a %s disk took %v", name, state, took)
				}
			}
		}
	})
}

func TestJournalIsBounded(t *testing.T) {
	r := newRig(t)
	for range 2 * chaos.MaxChanges {
		r.check(r.fs.MkdirAll(r.path("d")), r.open(r.fs.Create, "d/a", "text").Close(), r.fs.RemoveAll(r.path("d")))
	}
	count := func(name string) int {
		entries, err := os.ReadDir(r.control.JournalPath(name))
		r.check(err)
		return len(entries)
	}
	if trash, files := count(chaos.TrashDir), count(chaos.ContentsDir); trash > chaos.MaxChanges || files > chaos.MaxChanges {
		t.Errorf("%d in the trash, %d links and notes", trash, files)
	}
	for range 3 {
		r.check(r.open(r.fs.Create, "sparse", "").Truncate(chaos.MaxTrashBytes*2/3), r.fs.RemoveAll(r.path("sparse")))
	}
	if _, size, err := chaos.Survey(r.control.JournalPath(chaos.TrashDir)); size > chaos.MaxTrashBytes || err != nil {
		t.Errorf("%d bytes in the trash: %v", size, err)
	}
	r.check(r.fs.SyncDir(r.dir))
	if left := count(chaos.TrashDir) + count(chaos.ContentsDir); left != 0 {
		t.Errorf("%d left after a sync", left)
	}
	bolt := r.openBolt(true)
	for range 200 {
		r.check(bolt.StoreLog(entryAt(1)))
	}
	_, noted, errNote := chaos.Survey(r.control.JournalPath(chaos.PagesNote))
	_, size, errFile := chaos.Survey(r.path("raft.db"))
	if r.check(errNote, errFile); noted > 2*size {
		t.Errorf("%d bytes noted of a file of %d", noted, size)
	}
}
