package kwal

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/graftdb/graft/storage/vfs"
)

// WriteFile durably replaces path with a log whose frames fill writes, by way of
// path.tmp. Readers, and a crash, see the old file or the new one. On failure
// the temporary file is removed. A nil fsys means the operating system.
func WriteFile(fsys vfs.FS, path string, fill func(*Writer) error) error {
	fsys = vfs.OrOS(fsys)
	temporary := path + ".tmp"
	f, err := fsys.Create(temporary)
	w := &Writer{path: path}
	if err != nil {
		return w.record(err)
	}
	w.file = vfs.Paced(f)
	if err = w.write([]byte(header)); err == nil {
		err = fill(w)
	}
	if closeErr := w.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = w.record(fsys.Rename(temporary, path))
	}
	if err != nil {
		return errors.Join(err, fsys.RemoveAll(temporary))
	}
	return w.record(fsys.SyncDir(filepath.Dir(path)))
}

// saveTail durably copies what follows offset to a sibling file. The name comes
// from the bytes, so a retry makes no second copy and replaces no other tail.
func saveTail(fsys vfs.FS, path string, offset int64) (sibling string, err error) {
	mapping, err := fsys.Map(path)
	if err != nil {
		return "", err
	}
	data := mapping.Bytes()
	tail := data[min(offset, int64(len(data))):]
	sum := sha256.Sum256(tail)
	sibling = fmt.Sprintf("%s.cut-%d-%x", path, offset, sum[:6])
	return sibling, errors.Join(vfs.ReplaceFile(fsys, sibling, tail), mapping.Close())
}
