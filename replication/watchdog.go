package replication

import (
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/graftdb/graft/storage/vfs"
)

// A watchdog fails the member when a write to its disk does not return. Raft
// would go on sending heartbeats from such a leader, and never replace it.
type watchdog struct {
	limit  time.Duration
	fail   func(error)
	stalls *stalls // told of a write that takes a tenth of limit; nil if commits do not wait for it
}

// inBackground returns the watchdog for writes that hold up no commit, or that
// may rightly take seconds.
func (w watchdog) inBackground() watchdog { return watchdog{w.limit, w.fail, nil} }

// watch times one write, until done is called. It counts short waits, of which
// a pause of the whole process uses up only one.
func (w watchdog) watch(file string) (done func()) {
	const waits = 10
	var state struct {
		sync.Mutex
		finished, stalled bool
	}
	var wait func(left int) *time.Timer
	wait = func(left int) *time.Timer {
		return time.AfterFunc(w.limit/waits, func() {
			state.Lock()
			defer state.Unlock()
			switch {
			case state.finished:
			case left > 1:
				if left == waits && w.stalls != nil {
					state.stalled = true
					w.stalls.begin(file, w.limit/waits)
				}
				wait(left - 1)
			default:
				w.fail(fmt.Errorf("a write to %s has not returned for %s; check the disk", file, w.limit))
			}
		})
	}
	first := wait(waits)
	return func() {
		first.Stop()
		state.Lock()
		defer state.Unlock()
		if state.finished = true; state.stalled {
			w.stalls.end()
		}
	}
}

// walDir is the folder of the store's log, within the data directory.
const walDir = "wal"

// watchedFS puts the files that the store writes under a watchdog.
type watchedFS struct {
	vfs.FS
	dog watchdog
}

func (f watchedFS) Create(name string) (vfs.File, error) { return f.open(name, f.FS.Create) }
func (f watchedFS) Append(name string) (vfs.File, error) { return f.open(name, f.FS.Append) }

func (f watchedFS) open(name string, how func(string) (vfs.File, error)) (vfs.File, error) {
	dog := f.dog
	if filepath.Base(filepath.Dir(name)) != walDir {
		dog = dog.inBackground()
	}
	defer dog.watch(name)()
	file, err := how(name)
	if err != nil {
		return nil, err
	}
	return watchedFile{file, name, dog}, nil
}

func (f watchedFS) SyncDir(name string) error {
	defer f.dog.inBackground().watch(name)()
	return f.FS.SyncDir(name)
}

func (f watchedFS) Rename(from, to string) error {
	defer f.dog.inBackground().watch(to)()
	return f.FS.Rename(from, to)
}

type watchedFile struct {
	vfs.File
	name string
	dog  watchdog
}

func (f watchedFile) Write(p []byte) (int, error) {
	defer f.dog.watch(f.name)()
	return f.File.Write(p)
}

func (f watchedFile) Sync() error {
	defer f.dog.inBackground().watch(f.name)()
	return f.File.Sync()
}
