//go:build unix

package chaos

import (
	"io/fs"
	"syscall"
)

func identify(info fs.FileInfo) (inode, links uint64) {
	stat := info.Sys().(*syscall.Stat_t)
	return stat.Ino, uint64(stat.Nlink) //nolint:unconvert // its type depends on the platform
}
