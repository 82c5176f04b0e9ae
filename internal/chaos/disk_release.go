//go:build !chaos

package chaos

import "github.com/graftdb/graft/storage/vfs"

// Disk returns the filesystem of a member whose data directory is dir.
func Disk(fsys vfs.FS, _ string) vfs.FS { return fsys }

// OpenBolt opens the Raft log's file. It is generic so that this package's
// importers do not depend on Raft.
func OpenBolt[Options, Store any](open func(Options) (Store, error), options Options) (Store, error) {
	return open(options)
}
