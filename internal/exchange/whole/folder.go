package whole

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"path/filepath"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

// Folder returns a Writer that durably replaces a folder, by way of path.tmp and
// path.bak. At the last moment it asks replaceable whether the old one may go.
func Folder(write format.FolderWriter, replaceable func(path string) error) Writer {
	return func(ctx context.Context, path string, g storage.Reader, opts format.WriteOptions) ([]string, error) {
		fsys, temporary := vfs.OS{}, path+".tmp"
		notes, err := fillFolder(ctx, temporary, write, g, opts)
		if err == nil {
			err = replaceable(path)
		}
		if err == nil {
			err = swap(fsys, temporary, path)
		}
		if err != nil {
			return nil, errors.Join(err, fsys.RemoveAll(temporary))
		}
		return notes, nil
	}
}

func fillFolder(ctx context.Context, dir string, write format.FolderWriter, g storage.Reader, opts format.WriteOptions) ([]string, error) {
	if err := (vfs.OS{}).MkdirAll(dir); err != nil {
		return nil, err
	}
	var current *bufferedFile
	finish := func(failure error) error {
		if current != nil {
			failure, current = current.finish(ctx, failure), nil
		}
		return failure
	}
	notes, err := write(ctx, func(name string) (_ io.Writer, err error) {
		if err := finish(nil); err != nil {
			return nil, err
		}
		if current, err = create(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
		return current.buffer, nil
	}, g, opts)
	if err := finish(err); err != nil {
		return nil, err
	}
	return notes, vfs.OS{}.SyncDir(dir)
}

func swap(fsys vfs.FS, fresh, path string) error {
	aside := path + ".bak"
	err := fsys.Rename(path, aside)
	replacing := err == nil
	if !replacing && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := fsys.Rename(fresh, path); err != nil {
		if replacing {
			err = errors.Join(err, fsys.Rename(aside, path))
		}
		return err
	}
	if err := fsys.SyncDir(filepath.Dir(path)); err != nil || !replacing {
		return err
	}
	return fsys.RemoveAll(aside)
}
