// Package whole writes outputs that appear whole or not at all.
//
// A file or folder is written under another name and synced before it takes its place.
// Only Stream can leave a part behind.
package whole

import (
	"bufio"
	"context"
	"errors"
	"io"
	"path/filepath"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

const bufferBytes = 256 << 10

// A Writer writes a graph to a path.
type Writer = func(ctx context.Context, path string, g storage.Reader, opts format.WriteOptions) (notes []string, err error)

// File returns a Writer that durably replaces a file, by way of path.tmp.
func File(write format.StreamWriter) Writer {
	return func(ctx context.Context, path string, g storage.Reader, opts format.WriteOptions) ([]string, error) {
		fsys, temporary := vfs.OS{}, path+".tmp"
		file, err := create(temporary)
		if err != nil {
			return nil, err
		}
		notes, err := write(ctx, file.buffer, g, opts)
		if err = file.finish(ctx, err); err == nil {
			err = fsys.Rename(temporary, path)
		}
		if err != nil {
			return nil, errors.Join(err, fsys.RemoveAll(temporary))
		}
		return notes, fsys.SyncDir(filepath.Dir(path))
	}
}

// Stream writes to w, which cannot be taken back: after a failure it may hold a part.
func Stream(ctx context.Context, w io.Writer, write format.StreamWriter, g storage.Reader, opts format.WriteOptions) ([]string, error) {
	buffer := bufio.NewWriterSize(w, bufferBytes)
	notes, err := write(ctx, buffer, g, opts)
	if err != nil {
		return nil, err
	}
	return notes, buffer.Flush()
}

type bufferedFile struct {
	file   vfs.File
	buffer *bufio.Writer
}

func create(path string) (*bufferedFile, error) {
	file, err := vfs.OS{}.Create(path)
	if err != nil {
		return nil, err
	}
	return &bufferedFile{file, bufio.NewWriterSize(vfs.Paced(file), bufferBytes)}, nil
}

// finish closes the file. It makes it durable first, unless the writing failed.
func (f *bufferedFile) finish(ctx context.Context, failure error) error {
	if failure == nil {
		failure = ctx.Err()
	}
	if failure == nil {
		failure = f.buffer.Flush()
	}
	if failure == nil {
		failure = f.file.Sync()
	}
	return errors.Join(failure, f.file.Close())
}
