package format

import (
	"context"
	"io"

	"github.com/graftdb/graft/storage"
)

// A StreamWriter writes a graph as one file. The caller buffers w, and discards
// it after an error.
type StreamWriter func(ctx context.Context, w io.Writer, g storage.Reader, opts WriteOptions) (notes []string, err error)

// A FolderWriter writes a graph as several files. Each call of create ends the file before.
type FolderWriter func(ctx context.Context, create func(name string) (io.Writer, error), g storage.Reader, opts WriteOptions) (notes []string, err error)
