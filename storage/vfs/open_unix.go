//go:build unix

package vfs

import (
	"os"
	"syscall"
)

func openNoFollow(name string, flags int) (*os.File, error) {
	return os.OpenFile(name, flags|syscall.O_NOFOLLOW, 0o600)
}
