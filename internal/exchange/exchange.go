// Package exchange reads graphs from the files of other tools, as a stream of
// records that is the same for every format.
//
// Three layers make a record: text.go turns a file's bytes into UTF-8, csv_*.go
// split that into rows of cells, and gremlin*.go give the cells the meaning
// they have in the bulk-load files of Gremlin and Neptune.
package exchange

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"

	"github.com/graftdb/graft/graph"
)

// A Record is one node or edge of a file, within the limits of package graph.
// It shares no memory that a later record changes.
type Record struct {
	Line   int // where it starts, from 1
	IsEdge bool
	Key    string   // a node's key; for an edge, its id in the file, if any
	Labels []string // a node's, sorted and distinct

	From, To, Type string // an edge's; From and To are keys

	Properties graph.Properties
}

// Options says what a file cannot say for itself. The zero value suits most.
type Options struct {
	// Encoding names the encoding, such as "windows-1252", of a file that is not
	// UTF-8 or UTF-16. A byte-order mark overrides it. Errors call it --encoding.
	Encoding string
	// DecimalComma reads 1,234 as a fraction and 1.234 as a thousand and more,
	// where the file leaves that open. Errors call it --decimal-comma.
	DecimalComma bool
}

// A format yields the records of one file.
type format interface {
	next() (Record, error)
	hasEdges() bool
}

// A Reader streams one file's records. Only Progress is safe for concurrent use.
type Reader struct {
	file    *os.File
	size    int64
	counter countingReader
	format  format
	notes   notes
	err     error
}

// Open opens a file and reads its header.
func Open(path string, opts Options) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r := &Reader{file: file, counter: countingReader{input: file}}
	if err := r.start(opts); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return r, nil
}

func (r *Reader) start(opts Options) error {
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return invalidf("this is a folder; name the files in it")
	}
	if info.Mode().IsRegular() {
		r.size = info.Size()
	}
	text, err := decodeText(&r.counter, opts.Encoding, &r.notes)
	if err != nil {
		return err
	}
	r.format, err = openGremlin(text, opts, &r.notes)
	return err
}

// Next returns the next record, or io.EOF. Bad input gives an error that names
// its place and matches graph.ErrInvalid or graph.ErrLimit. Any error is final.
func (r *Reader) Next() (Record, error) {
	if r.err != nil {
		return Record{}, r.err
	}
	record, err := r.format.next()
	switch {
	case err == nil:
		return record, nil
	case errors.Is(err, io.EOF):
		r.err = io.EOF
	default:
		r.err = fmt.Errorf("%s: %w", r.file.Name(), err)
	}
	return Record{}, r.err
}

// HasEdges reports whether the file holds edges, as its header shows.
func (r *Reader) HasEdges() bool { return r.format.hasEdges() }

// Progress returns how much of the file has been read, which is up to a megabyte
// ahead of Next. The total is 0 if it is unknown, as for a pipe.
func (r *Reader) Progress() (readBytes, totalBytes int64) { return r.counter.bytes.Load(), r.size }

// Notes says, in one line each, what the reader has decided or mapped so far,
// beyond plain UTF-8 and commas. It is complete once Next has returned io.EOF.
func (r *Reader) Notes() []string { return slices.Clone(r.notes) }

// Close releases the file.
func (r *Reader) Close() error { return r.file.Close() }

// notes is a short list of distinct remarks.
type notes []string

func (n *notes) add(note string) {
	if !slices.Contains(*n, note) {
		*n = append(*n, note)
	}
}

type countingReader struct {
	input io.Reader
	bytes atomic.Int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.input.Read(p)
	c.bytes.Add(int64(n))
	return n, err
}
