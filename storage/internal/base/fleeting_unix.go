//go:build unix

package base

import (
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/graftdb/graft/storage/vfs"
)

// A fleeting mapping is of a file that is passed through and not lived in. It
// keeps handing its pages back to the system's cache, so that the process is
// no larger for a large file than for a small one.
type fleeting struct {
	vfs.Mapping
	closing chan struct{}
	done    sync.WaitGroup
}

func mapFleeting(path string) (vfs.Mapping, error) {
	mapping, err := vfs.OS{}.Map(path)
	if err != nil {
		return nil, err
	}
	_ = os.Remove(path) // now, so that a killed process does not leave it; its folder goes later anyway
	m := &fleeting{Mapping: mapping, closing: make(chan struct{})}
	m.done.Go(func() {
		for tick := time.Tick(100 * time.Millisecond); ; {
			select {
			case <-tick:
				_ = unix.Madvise(m.Bytes(), unix.MADV_DONTNEED) // only advice
			case <-m.closing:
				return
			}
		}
	})
	return m, nil
}

func (m *fleeting) Close() error {
	close(m.closing)
	m.done.Wait()
	return m.Mapping.Close()
}
