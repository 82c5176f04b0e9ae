package exchange

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

// Past its first freeExpansionBytes, an input may unpack to maxExpansion times its size.
const (
	maxExpansion       = 500
	freeExpansionBytes = 64 << 20
)

// A scratchDir is a private temporary folder, made when it is first needed.
type scratchDir struct{ path string }

func (s *scratchDir) newFolder() (path string, err error) {
	if s.path == "" {
		s.path, err = os.MkdirTemp("", "graft-input-")
	}
	if err == nil {
		path, err = os.MkdirTemp(s.path, "")
	}
	if err != nil {
		return "", scratchError(err)
	}
	return path, nil
}

func (s *scratchDir) remove() error {
	if s == nil || s.path == "" {
		return nil
	}
	path := s.path
	s.path = ""
	return os.RemoveAll(path)
}

func scratchError(err error) error {
	return fmt.Errorf("cannot unpack into %s: %w; set TMPDIR to a folder with room", os.TempDir(), withoutPath(err))
}

// A localFile has an input's contents, uncompressed, and can be read again and again.
type localFile struct {
	path        string
	compression string
}

// localize returns the file itself, or a copy if it is compressed or is a stream.
func (o *opener) localize(ctx context.Context, file heldFile) (local localFile, err error) {
	local, known := o.copies[file.path]
	if known {
		return local, nil
	}
	switch isDescriptor := file.path == "/dev/stdin" || strings.HasPrefix(file.path, "/dev/fd/"); {
	case file.path == standardStream && o.opts.Stdin == nil:
		err = errors.New("there is none here; name a file")
	case file.path == standardStream:
		local, err = o.unpack(ctx, "stdin", func() (io.ReadCloser, error) { return io.NopCloser(o.opts.Stdin), nil })
	case isDescriptor || file.info.Mode()&fs.ModeNamedPipe != 0 || file.info.Mode().IsRegular() && isCompressed(file.path):
		local, err = o.unpack(ctx, filepath.Base(file.path), func() (io.ReadCloser, error) { return os.Open(file.path) })
	case !file.info.Mode().IsRegular():
		err = errors.New("this is not a regular file or a pipe; save the data to a file first")
	default:
		local = localFile{path: file.path}
	}
	if err != nil {
		return local, fmt.Errorf("%s: %w", shownName(file.path), err)
	}
	o.copies[file.path] = local
	return local, nil
}

// isCompressed leaves a file that cannot be read for its reader to report.
func isCompressed(path string) bool {
	head, _ := readHead(path, compressionMagicBytes)
	_, compressed := compressionOf(head)
	return compressed
}

// unpack copies a stream to a file of the same name, since readers look at names.
func (o *opener) unpack(ctx context.Context, name string, open func() (io.ReadCloser, error)) (local localFile, err error) {
	dir, err := o.scratch.newFolder()
	if err != nil {
		return local, err
	}
	if name = withoutCompression(name); strings.Trim(name, ".") == "" {
		name = "input"
	}
	local.path = filepath.Join(dir, name)
	stream := openInterruptibly(ctx, open)
	defer stream.Close()
	packed := &meteredReader{Reader: stream}
	buffered := bufio.NewReaderSize(packed, 64<<10)
	head, _ := buffered.Peek(compressionMagicBytes) // The stream repeats an error.
	c, compressed := compressionOf(head)
	if !compressed {
		return local, saveStream(ctx, local.path, buffered, packed)
	}
	local.compression = c.name
	unpacked, err := c.reader(buffered)
	if err != nil {
		return local, packed.blame(err)
	}
	defer unpacked.Close()
	return local, saveStream(ctx, local.path, unpacked, packed)
}

func saveStream(ctx context.Context, path string, contents io.Reader, packed *meteredReader) error {
	file, err := os.Create(path)
	if err != nil {
		return scratchError(err)
	}
	defer file.Close()
	buffer := make([]byte, 256<<10)
	for total := int64(0); ctx.Err() == nil; {
		n, readErr := contents.Read(buffer)
		if total += int64(n); total > freeExpansionBytes+maxExpansion*packed.bytes {
			return format.Limitf("it unpacks to more than %d times its size; if that is right, unpack it yourself", maxExpansion)
		}
		if _, err := file.Write(buffer[:n]); err != nil {
			return scratchError(err)
		}
		if errors.Is(readErr, io.EOF) {
			if err := file.Close(); err != nil {
				return scratchError(err)
			}
			break
		} else if readErr != nil && ctx.Err() == nil {
			return packed.blame(readErr)
		}
	}
	return ctx.Err()
}

// A meteredReader counts what it gives, and remembers its own failure.
type meteredReader struct {
	io.Reader
	bytes int64
	err   error
}

func (m *meteredReader) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if m.bytes += int64(n); !errors.Is(err, io.EOF) {
		m.err = err
	}
	return n, err
}

// blame explains a decompressor's error, which may be the stream's.
func (m *meteredReader) blame(err error) error {
	if m.err != nil {
		return withoutPath(m.err)
	}
	return format.Invalidf("the compressed data is damaged or cut short (%v); fetch or compress the file again", err)
}

// openInterruptibly returns a stream that ends with ctx. A wait on a terminal or
// a pipe cannot be broken off, so a goroutine waits instead. Once the stream is
// closed, it ends as soon as its present wait does.
func openInterruptibly(ctx context.Context, open func() (io.ReadCloser, error)) io.ReadCloser {
	stream, sink := io.Pipe()
	stop := context.AfterFunc(ctx, func() { sink.CloseWithError(ctx.Err()) })
	go func() {
		defer stop()
		source, err := open()
		if err == nil {
			defer source.Close()
			_, err = io.Copy(sink, struct{ io.Reader }{source})
		}
		sink.CloseWithError(err)
	}()
	return stream
}
