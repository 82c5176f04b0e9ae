// Package packed knows gzip and zstd, and copies what is compressed or piped to
// temporary files that can be read again and again.
package packed

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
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

// A Scratch is a private temporary folder, made when it is first needed.
type Scratch struct{ path string }

// NewFolder makes an empty folder within it.
func (s *Scratch) NewFolder() (path string, err error) {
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

// Remove deletes it, if it was made.
func (s *Scratch) Remove() error {
	if s == nil || s.path == "" {
		return nil
	}
	path := s.path
	s.path = ""
	return os.RemoveAll(path)
}

func scratchError(err error) error {
	return fmt.Errorf("cannot unpack into %s: %w; set TMPDIR to a folder with room", os.TempDir(), format.WithoutPath(err))
}

// A File has an input's contents, uncompressed, and can be read again and again.
type File struct {
	Path        string
	Compression string // that it had, if any
}

// Unpack copies a stream to a file of the same name, since readers look at names.
func (s *Scratch) Unpack(ctx context.Context, name string, open func() (io.ReadCloser, error)) (local File, err error) {
	dir, err := s.NewFolder()
	if err != nil {
		return local, err
	}
	if name = TrimSuffix(name); strings.Trim(name, ".") == "" {
		name = "input"
	}
	local.Path = filepath.Join(dir, name)
	stream := openInterruptibly(ctx, open)
	defer stream.Close()
	metered := &meteredReader{Reader: stream}
	buffered := bufio.NewReaderSize(metered, 64<<10)
	head, _ := buffered.Peek(MagicBytes) // The stream repeats an error.
	c, compressed := Of(head)
	if !compressed {
		return local, saveStream(ctx, local.Path, buffered, metered)
	}
	local.Compression = c.name
	unpacked, err := c.reader(buffered)
	if err != nil {
		return local, metered.blame(err)
	}
	defer unpacked.Close()
	return local, saveStream(ctx, local.Path, unpacked, metered)
}

func saveStream(ctx context.Context, path string, contents io.Reader, metered *meteredReader) error {
	file, err := os.Create(path)
	if err != nil {
		return scratchError(err)
	}
	defer file.Close()
	buffer := make([]byte, 256<<10)
	for total := int64(0); ctx.Err() == nil; {
		n, readErr := contents.Read(buffer)
		if total += int64(n); total > freeExpansionBytes+maxExpansion*metered.bytes {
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
			return metered.blame(readErr)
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
		return format.WithoutPath(m.err)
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
