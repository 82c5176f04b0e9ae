package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/graftdb/graft/internal/exchange"
)

// recordsPerReport is how often a pass reports progress and looks at its context.
const recordsPerReport = 256

type file struct {
	path     string
	info     fs.FileInfo
	hasEdges bool
	offset   int64 // the size of the files before it
}

// A place is where a record starts.
type place struct {
	file *file
	line int
}

func (p place) String() string { return fmt.Sprintf("%s: line %d", p.file.path, p.line) }

// open reads the files' headers, and puts the files in the order of loading.
func (l *loader) open(paths []string) error {
	var nodeFiles, edgeFiles []*file
	for _, path := range paths {
		info, err := os.Stat(path)
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			return fmt.Errorf("%s: %w; check the path", path, pathErr.Err)
		}
		if !info.Mode().IsRegular() && !info.IsDir() {
			return fmt.Errorf("%s is not a regular file, and an import reads its input twice; save it to a file first", path)
		}
		for _, earlier := range l.files {
			if os.SameFile(earlier.info, info) {
				return fmt.Errorf("%s and %s are the same file; name it once", earlier.path, path)
			}
		}
		reader, err := exchange.Open(path, l.options.Read)
		if err != nil {
			return err
		}
		f := &file{path: path, info: info, hasEdges: reader.HasEdges()}
		if err := reader.Close(); err != nil {
			return err
		}
		if l.files = append(l.files, f); f.hasEdges {
			edgeFiles = append(edgeFiles, f)
		} else {
			nodeFiles = append(nodeFiles, f)
		}
	}
	l.files = append(nodeFiles, edgeFiles...)
	var offset int64
	for _, f := range l.files {
		f.offset, offset = offset, offset+f.info.Size()
	}
	return nil
}

// read visits a file's records, and returns the reader's notes.
func (l *loader) read(ctx context.Context, stage Stage, f *file, visit func(exchange.Record) error) ([]string, error) {
	if info, err := os.Stat(f.path); err == nil && (info.Size() != f.info.Size() || !info.ModTime().Equal(f.info.ModTime())) {
		return nil, f.changed()
	}
	reader, err := exchange.Open(f.path, l.options.Read)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	for n := 0; ; n++ {
		if n%recordsPerReport == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			l.report(stage, f, reader)
		}
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			l.report(stage, f, reader)
			return reader.Notes(), nil
		} else if err != nil {
			return nil, err
		}
		if err := visit(record); err != nil {
			return nil, err
		}
	}
}

func (l *loader) report(stage Stage, f *file, reader *exchange.Reader) {
	if l.options.Progress != nil {
		done, _ := reader.Progress()
		last := l.files[len(l.files)-1]
		l.options.Progress(stage, f.offset+done, last.offset+last.info.Size())
	}
}

func (f *file) changed() error {
	return fmt.Errorf("%s changed during the import; wait until it is complete", f.path)
}
