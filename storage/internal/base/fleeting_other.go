//go:build !unix

package base

import "github.com/graftdb/graft/storage/vfs"

func mapFleeting(path string) (vfs.Mapping, error) { return vfs.OS{}.Map(path) }
