package wal

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"sort"
)

// cursorBytes is how much a Cursor reads at once, unless one record is larger.
const cursorBytes = 256 << 10

// A Cursor reads an open Log beside its writer, for one goroutine. Between calls
// it holds no file and no lock, so it needs no closing and delays no drop. It
// passes over what has been dropped: Record.Previous shows that.
type Cursor struct {
	log     *Log
	reserve Reserve
	after   uint64
	segment uint64 // the first index of the one being read
	offset  int64  // in it
}

// A Reserve is asked before memory is taken for a record above 256 KiB. It may
// wait, and its error ends the read. A nil one allows everything.
type Reserve func(bytes int64) error

// Cursor returns a cursor at the first record above index after.
func (l *Log) Cursor(after uint64, reserve Reserve) *Cursor {
	return &Cursor{log: l, reserve: reserve, after: after}
}

// Starts returns the index of each segment's first record, oldest first.
func (l *Log) Starts() []uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	starts := make([]uint64, len(l.segments))
	for i, s := range l.segments {
		starts[i] = s.first
	}
	return starts
}

// Retaining returns the highest index for DropThrough that keeps the newest
// bytes of the log.
func (l *Log) Retaining(bytes int64) uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	index := uint64(math.MaxUint64)
	for _, s := range slices.Backward(l.segments) {
		if bytes <= 0 {
			break
		}
		index, bytes = s.first-1, bytes-s.size
	}
	return index
}

// Next returns some further records up to index through, which the caller may
// keep, or none if the log has no more. A damaged one gives ErrCorrupted.
func (c *Cursor) Next(through uint64) ([]Record, error) {
	for c.after < through {
		path, size, ok := c.locate()
		if !ok {
			break
		}
		data, err := c.read(path, size)
		if errors.Is(err, fs.ErrNotExist) { // dropped since it was located
			c.offset = math.MaxInt64
			continue
		} else if err != nil {
			return nil, err
		}
		start := c.offset
		records, beyond := c.parse(data, through)
		if len(records) > 0 || beyond {
			return records, nil
		} else if c.offset == start {
			return nil, fmt.Errorf("%w: %s at offset %d", ErrCorrupted, path, start)
		}
	}
	return nil, nil
}

// locate moves to the first segment that may have an unread record.
func (c *Cursor) locate() (path string, size int64, ok bool) {
	c.log.mu.Lock()
	defer c.log.mu.Unlock()
	segments := c.log.segments
	later := sort.Search(len(segments), func(i int) bool { return segments[i].first-1 > c.after })
	for _, s := range segments[max(later-1, 0):] {
		if s.first > c.segment {
			c.segment, c.offset = s.first, headerBytes
		}
		if s.first == c.segment && c.offset < s.size {
			return s.path, s.size, true
		}
	}
	return "", 0, false
}

// read returns bytes from the offset on, with the whole of a sound first frame.
func (c *Cursor) read(path string, size int64) ([]byte, error) {
	f, err := c.log.opts.FS.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	data := make([]byte, min(size-c.offset, cursorBytes))
	n, err := f.ReadAt(data, c.offset)
	if n >= frameHeadBytes {
		if whole, ok := frameSize(data, c.offset, size-c.offset); ok && whole > len(data) {
			if c.reserve != nil {
				if err := c.reserve(int64(whole)); err != nil {
					return nil, err
				}
			}
			data = make([]byte, whole)
			n, err = f.ReadAt(data, c.offset)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return data[:n], err
}

// parse moves past the intact frames that data opens with, up to index through.
func (c *Cursor) parse(data []byte, through uint64) (records []Record, beyond bool) {
	for len(data) >= frameHeadBytes {
		size, ok := frameSize(data, c.offset, int64(len(data)))
		if !ok {
			break
		}
		r, intact := parseFrame(data[:size:size])
		if !intact || r.Index > through {
			return records, intact
		}
		if data, c.offset = data[size:], c.offset+int64(size); r.Index > c.after {
			records, c.after = append(records, r), r.Index
		}
	}
	return records, false
}
