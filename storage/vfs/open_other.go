//go:build !unix

package vfs

import (
	"errors"
	"io/fs"
	"os"
)

// noFollow is empty because these systems have no such flag.
const noFollow = 0

func openNoFollow(name string, flags int) (*os.File, error) {
	if info, err := os.Lstat(name); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errors.New("is a symbolic link")}
	}
	return os.OpenFile(name, flags, 0o600)
}
