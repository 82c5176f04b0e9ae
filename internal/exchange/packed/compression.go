package packed

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// A Compression wraps a file of any format.
type Compression struct {
	name     string
	magics   []string
	suffixes []string
	reader   func(io.Reader) (io.ReadCloser, error)
	writer   func(io.Writer) (io.WriteCloser, error)
}

// MagicBytes is the length of the longest magic.
const MagicBytes = 4

func compressions() []Compression {
	return []Compression{{
		name: "gzip", magics: []string{"\x1f\x8b"}, suffixes: []string{".gz", ".gzip"},
		reader: func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) },
		writer: func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	}, {
		// The second magic is a skippable frame, with which pzstd starts.
		name: "zstd", magics: []string{"\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"}, suffixes: []string{".zst", ".zstd"},
		reader: func(r io.Reader) (io.ReadCloser, error) {
			decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
			if err != nil {
				return nil, err
			}
			return decoder.IOReadCloser(), nil
		},
		writer: func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
	}}
}

func findCompression(match func(Compression) bool) (Compression, bool) {
	all := compressions()
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i], true
	}
	return Compression{}, false
}

// Of returns the compression of a file that starts with head.
func Of(head []byte) (Compression, bool) {
	return findCompression(func(c Compression) bool {
		return slices.ContainsFunc(c.magics, func(magic string) bool { return strings.HasPrefix(string(head), magic) })
	})
}

// ByName returns the compression that a path's extension names.
func ByName(path string) (Compression, bool) {
	return findCompression(func(c Compression) bool { return slices.Contains(c.suffixes, strings.ToLower(filepath.Ext(path))) })
}

// TrimSuffix removes an extension such as .gz.
func TrimSuffix(path string) string {
	if _, compressed := ByName(path); compressed {
		return strings.TrimSuffix(path, filepath.Ext(path))
	}
	return path
}

// Around returns a writer that compresses what write gives.
func (c Compression) Around(write format.StreamWriter) format.StreamWriter {
	return func(ctx context.Context, w io.Writer, g storage.Reader, opts format.WriteOptions) ([]string, error) {
		packer, err := c.writer(w)
		if err != nil {
			return nil, err
		}
		notes, err := write(ctx, packer, g, opts)
		return notes, errors.Join(err, packer.Close())
	}
}
