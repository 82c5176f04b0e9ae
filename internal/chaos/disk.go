package chaos

import (
	"fmt"
	"os"
)

// A DiskState is how a member's disk treats writes. Reads work in every state.
type DiskState string

// The states of a disk.
const (
	HealthyDisk DiskState = "healthy"
	SlowDisk    DiskState = "slow"    // writes and syncs take 5 to 50 ms, and now and then up to 600
	FailingDisk DiskState = "failing" // one write or sync in five gives EIO
	FullDisk    DiskState = "full"    // creations and writes give ENOSPC
)

const diskStateFile = "disk"

// SetDisk takes effect at once in a running member, and holds for later ones.
func (c Control) SetDisk(state DiskState) error {
	switch state {
	case HealthyDisk, SlowDisk, FailingDisk, FullDisk:
		return replaceFile(c.file(diskStateFile), []byte(state))
	default:
		return fmt.Errorf("no disk is %q; use %s, %s, %s or %s", state, HealthyDisk, SlowDisk, FailingDisk, FullDisk)
	}
}

// replaceFile is atomic for readers and under SIGKILL. It syncs nothing.
func replaceFile(path string, data []byte) error {
	if err := os.WriteFile(path+".tmp", data, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".tmp", path)
}
