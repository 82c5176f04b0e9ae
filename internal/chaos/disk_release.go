//go:build !chaos

package chaos

import (
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"

	"github.com/graftdb/graft/storage/vfs"
)

// Disk returns the filesystem of a member whose data directory is dir.
func Disk(fsys vfs.FS, _ string) vfs.FS { return fsys }

// OpenBolt opens the Raft log's file.
func OpenBolt(options raftboltdb.Options) (*raftboltdb.BoltStore, error) {
	return raftboltdb.New(options)
}
