//go:build chaos

package chaos_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/storage/vfs"
)

const dropAllSeed = 1

func (r *rig) cut(seed uint64) string {
	r.Helper()
	lost, err := r.control.CutPower(seed)
	r.check(err)
	r.restart()
	return lost
}

// tree lists the files as "name=text".
func (r *rig) tree() string {
	var files []string
	r.check(filepath.WalkDir(r.dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		files = append(files, strings.TrimPrefix(path, r.dir+"/")+"="+string(data))
		return err
	}))
	return strings.Join(files, " ")
}

func (r *rig) failSync(f vfs.File) {
	r.check(r.control.SetDisk(chaos.FailingDisk))
	for f.Sync() == nil { // nothing is waiting after one that works, so write it anew
		r.check(r.control.SetDisk(chaos.HealthyDisk), f.Truncate(3), f.Sync())
		_, err := f.Write([]byte("new"))
		r.check(err, r.control.SetDisk(chaos.FailingDisk))
	}
	r.check(r.control.SetDisk(chaos.HealthyDisk))
}

func TestPowerCutDropsExactlyWhatIsUnsynced(t *testing.T) {
	const before = "a=old d/b=inner"
	for name, c := range map[string]struct {
		act        func(*rig)
		want, lost string
	}{
		"idle":   {func(*rig) {}, before, "nothing"},
		"append": {func(r *rig) { r.open(r.fs.Append, "a", "new") }, before, "3 B in 1 file"},
		"flushed append": {func(r *rig) {
			r.open(r.fs.Append, "a", "new")
			r.check(r.control.Flush())
		}, "a=oldnew d/b=inner", "nothing"},
		"synced append": {func(r *rig) { r.check(r.open(r.fs.Append, "a", "new").Sync()) }, "a=oldnew d/b=inner", "nothing"},
		"append across a restart": {func(r *rig) {
			r.open(r.fs.Append, "a", "new")
			r.restart()
			r.open(r.fs.Append, "a", "er")
		}, before, "5 B in 1 file"},
		"truncate":  {func(r *rig) { r.check(r.open(r.fs.Append, "a", "new").Truncate(1)) }, before, "2 B in 1 file"},
		"overwrite": {func(r *rig) { r.open(r.fs.Create, "a", "x") }, before, "3 B in 1 file"},
		"sync after a failed one": {func(r *rig) {
			f := r.open(r.fs.Append, "a", "new")
			r.failSync(f)
			r.check(f.Sync())
		}, "a=old\x00\x00\x00 d/b=inner", "3 B in 1 file"},
		"rewrite after a failed sync": {func(r *rig) {
			f := r.open(r.fs.Append, "a", "new")
			r.failSync(f)
			r.check(r.fs.Rewrite(r.path("a")), f.Sync())
		}, "a=oldnew d/b=inner", "nothing"},
		"create": {func(r *rig) { r.check(r.open(r.fs.Create, "c", "new").Sync(), r.fs.SyncDir(r.path("d"))) }, before, "1 directory entry"},
		"replace without a sync of the file": {func(r *rig) {
			r.open(r.fs.Create, "c", "new")
			r.check(r.fs.Rename(r.path("c"), r.path("a")), r.fs.SyncDir(r.dir))
		}, "a= d/b=inner", "3 B in 1 file"},
		"replace without a sync of the directory": {func(r *rig) {
			r.check(r.open(r.fs.Create, "c", "new").Sync(), r.fs.Rename(r.path("c"), r.path("a")))
		}, before, "2 directory entries"},
		"mkdir": {func(r *rig) { r.check(r.fs.MkdirAll(r.path("e/f"))); r.store("e/f/g", "new") }, before, "1 directory entry"},
		"remove a changed tree": {func(r *rig) {
			r.open(r.fs.Append, "d/b", "new")
			r.open(r.fs.Create, "d/c", "")
			r.check(r.fs.Rename(r.path("d"), r.path("e")), r.fs.RemoveAll(r.path("e")))
		}, before, "3 B in 1 file, 3 directory entries"},
		"synced removal": {func(r *rig) { r.check(r.fs.RemoveAll(r.path("d")), r.fs.SyncDir(r.dir)) }, "a=old", "nothing"},
		"killed after the notes": {func(r *rig) {
			r.check(chaos.NoteWithoutDoing(r.fs, "c", "d", "a"))
		}, before, "nothing"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.check(vfs.MakeDir(r.fs, r.path("d")))
			r.store("a", "old")
			r.store("d/b", "inner")
			c.act(r)
			if lost := r.cut(dropAllSeed); lost != c.lost || r.tree() != c.want {
				t.Errorf("lost %s, leaving %q; want %s and %q", lost, r.tree(), c.lost, c.want)
			}
			if lost := r.cut(dropAllSeed); lost != "nothing" {
				t.Errorf("a second cut lost %s", lost)
			}
		})
	}
}

func TestSeedsLeaveEveryKindOfTail(t *testing.T) {
	r, tail, seen := newRig(t), strings.Repeat("x", 8000), map[string]int{}
	const seeds = 120
	for seed := range uint64(seeds) {
		r.check(os.WriteFile(r.path("a"), []byte("synced"), 0o600), r.open(r.fs.Append, "a", tail).Close())
		r.cut(seed)
		left, ok := strings.CutPrefix(r.tree(), "a=synced")
		switch {
		case !ok:
			t.Fatalf("seed %d lost synced bytes", seed)
		case left == "":
			seen["none"]++
		case strings.HasPrefix(tail, left):
			seen["prefix"]++
		case strings.HasPrefix(tail, strings.TrimRight(left, "\x00")):
			seen["zeros"]++
		default:
			seen["garbage"]++
		}
	}
	if len(seen) != 4 || seen["none"] < seeds/2 {
		t.Error(seen)
	}
}

// soundLog returns the last index, having read every entry.
func (r *rig) soundLog(bolt *raftboltdb.BoltStore) uint64 {
	r.Helper()
	last, err := bolt.LastIndex()
	r.check(err)
	for index := uint64(1); index <= last; index++ {
		var log raft.Log
		if err := bolt.GetLog(index, &log); err != nil || !bytes.Equal(log.Data, entryAt(index).Data) {
			r.Fatalf("entry %d is wrong: %v", index, err)
		}
	}
	return last
}

func TestBoltLosesCommitsOnlyUnderNoSync(t *testing.T) {
	for seed := range uint64(12) {
		noSync := seed%2 == 0
		t.Run(fmt.Sprintf("seed=%d/NoSync=%t", seed, noSync), func(t *testing.T) {
			r := newRig(t)
			var written []*raft.Log
			for index := range uint64(200) {
				written = append(written, entryAt(index+1))
			}
			bolt := r.openBolt(false)
			r.check(bolt.StoreLogs(written[:190]), bolt.Close())
			bolt = r.openBolt(noSync)
			for _, log := range written[190:] {
				r.check(bolt.StoreLog(log))
			}
			r.check(bolt.Close())
			lost, want := r.cut(seed), map[bool]uint64{false: 200, true: 190}[noSync]
			if last := r.soundLog(r.openBolt(false)); last != want || (lost == "nothing") == noSync {
				t.Errorf("lost %s, and the log ends at %d, not %d", lost, last, want)
			}
		})
	}
}

func TestCutInMidTransactionLeavesTheOldLogOrTheNew(t *testing.T) {
	r, acknowledged, cutsWithLoss := newRig(t), uint64(0), 0
	for seed := range uint64(60) {
		bolt := r.openBolt(false)
		last := r.soundLog(bolt)
		if last != acknowledged && last != acknowledged+1 {
			t.Fatalf("before seed %d the log ends at %d, not %d", seed, last, acknowledged)
		}
		r.check(r.control.SetDisk(chaos.FailingDisk)) // to stop a transaction half done
		for acknowledged = last; bolt.StoreLog(entryAt(acknowledged+1)) == nil; {
			acknowledged++
		}
		r.check(bolt.Close())
		if r.cut(seed) != "nothing" {
			cutsWithLoss++
		}
	}
	if cutsWithLoss == 0 {
		t.Error("no cut met unsynced pages")
	}
}
