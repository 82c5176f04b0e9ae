package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/graftdb/graft/internal/exchange/packed"
)

// localize returns the file itself, or a copy if it is compressed or is a stream.
func (o *opener) localize(ctx context.Context, file heldFile) (local packed.File, err error) {
	local, known := o.copies[file.path]
	if known {
		return local, nil
	}
	switch isDescriptor := file.path == "/dev/stdin" || strings.HasPrefix(file.path, "/dev/fd/"); {
	case file.path == standardStream && o.opts.Stdin == nil:
		err = errors.New("there is none here; name a file")
	case file.path == standardStream:
		local, err = o.scratch.Unpack(ctx, "stdin", func() (io.ReadCloser, error) { return io.NopCloser(o.opts.Stdin), nil })
	case isDescriptor || file.info.Mode()&fs.ModeNamedPipe != 0 || file.info.Mode().IsRegular() && isCompressed(file.path):
		local, err = o.scratch.Unpack(ctx, filepath.Base(file.path), func() (io.ReadCloser, error) { return os.Open(file.path) })
	case !file.info.Mode().IsRegular():
		err = errors.New("this is not a regular file or a pipe; save the data to a file first")
	default:
		local = packed.File{Path: file.path}
	}
	if err != nil {
		return local, fmt.Errorf("%s: %w", shownName(file.path), err)
	}
	o.copies[file.path] = local
	return local, nil
}

// isCompressed leaves a file that cannot be read for its reader to report.
func isCompressed(path string) bool {
	head, _ := readHead(path, packed.MagicBytes)
	_, compressed := packed.Of(head)
	return compressed
}
