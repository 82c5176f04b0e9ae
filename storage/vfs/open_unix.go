//go:build unix

package vfs

import (
	"os"
	"syscall"
)

const noFollow = syscall.O_NOFOLLOW

func openNoFollow(name string, flags int) (*os.File, error) {
	return os.OpenFile(name, flags|noFollow, 0o600)
}
