//go:build !unix

package chaos

import "io/fs"

func identify(fs.FileInfo) (inode, links uint64) {
	panic("the test build's disk needs inodes; run it on Linux or another Unix")
}
