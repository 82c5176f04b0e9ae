package replication

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/storage/vfs"
)

// A watchdog fails the member when a write to its disk does not return. Raft
// would go on sending heartbeats from such a leader, and never replace it.
type watchdog struct {
	limit time.Duration
	fail  func(error)
}

// watch times one write, until done is called. It counts short waits, of which
// a pause of the whole process uses up only one.
func (w watchdog) watch(file string) (done func()) {
	const waits = 10
	var finished atomic.Bool
	var wait func(left int) *time.Timer
	wait = func(left int) *time.Timer {
		return time.AfterFunc(w.limit/waits, func() {
			switch {
			case finished.Load():
			case left > 1:
				wait(left - 1)
			default:
				w.fail(fmt.Errorf("a write to %s has not returned for %s; check the disk", file, w.limit))
			}
		})
	}
	first := wait(waits)
	return func() {
		finished.Store(true)
		first.Stop()
	}
}

// watchedFS puts the files that the store writes under a watchdog.
type watchedFS struct {
	vfs.FS
	dog watchdog
}

func (f watchedFS) Create(name string) (vfs.File, error) { return f.open(name, f.FS.Create) }
func (f watchedFS) Append(name string) (vfs.File, error) { return f.open(name, f.FS.Append) }

func (f watchedFS) open(name string, how func(string) (vfs.File, error)) (vfs.File, error) {
	defer f.dog.watch(name)()
	file, err := how(name)
	if err != nil {
		return nil, err
	}
	return watchedFile{file, name, f.dog}, nil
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
