//go:build chaos

package chaos

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"syscall"
	"time"
)

// diskState is read anew for each operation, so that SetDisk acts at once.
func (c Control) diskState() DiskState {
	state, err := os.ReadFile(c.file(diskStateFile))
	if err != nil {
		return HealthyDisk
	}
	return DiskState(state)
}

func (s DiskState) delay() {
	switch {
	case s != SlowDisk:
	case rand.IntN(25) == 0:
		time.Sleep(200*time.Millisecond + rand.N(400*time.Millisecond))
	default:
		time.Sleep(5*time.Millisecond + rand.N(45*time.Millisecond))
	}
}

func (s DiskState) spaceError(op, path string) error {
	if s == FullDisk {
		return &fs.PathError{Op: op, Path: path, Err: syscall.ENOSPC}
	}
	return nil
}

func (s DiskState) ioError(op, path string) error {
	if s == FailingDisk && rand.IntN(5) == 0 {
		return &fs.PathError{Op: op, Path: path, Err: syscall.EIO}
	}
	return nil
}

// admit returns how many bytes of a write go through, and why not all.
func (s DiskState) admit(path string, bytes int) (int, error) {
	if bytes == 0 {
		return 0, nil
	}
	if err := s.spaceError("write", path); err != nil {
		return 0, err
	}
	if err := s.ioError("write", path); err != nil {
		return rand.IntN(bytes), err
	}
	return bytes, nil
}

func (s DiskState) sync(path string) error {
	s.delay()
	return s.ioError("sync", path)
}
