package wal

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/storage/vfs"
)

type segment struct {
	path   string
	header *header // nil if torn or damaged
	size   int64
	first  uint64
	last   uint64
	unread bool // last is only an upper bound

	file     vfs.File // open from the first write until rolled and synced
	unsynced bool
}

// listSegments returns dir's segments, oldest first, and their history.
func listSegments(fsys vfs.FS, dir string, history uint64) ([]*segment, uint64, error) {
	entries, err := fsys.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, 0, err
	}
	var segments []*segment
	for _, entry := range entries {
		first, ok := parseSegmentName(entry.Name())
		if !ok {
			continue
		}
		s := &segment{path: filepath.Join(dir, entry.Name()), first: first}
		switch err := s.readHeader(fsys); {
		case errors.Is(err, fs.ErrNotExist):
			continue // dropped since it was listed
		case err != nil:
			return nil, 0, err
		case s.header == nil:
		case s.header.version != formatVersion:
			return nil, 0, fmt.Errorf("%w: %s has version %d and this release reads %d; run the release that wrote it",
				ErrUnsupportedVersion, s.path, s.header.version, formatVersion)
		case history == 0:
			history = s.header.history
		case history != s.header.history:
			return nil, 0, fmt.Errorf("%w: %s is of history %016x, not %016x; move it out of the directory",
				ErrForeignHistory, s.path, s.header.history, history)
		}
		segments = append(segments, s)
	}
	return segments, history, nil
}

func (s *segment) readHeader(fsys vfs.FS) error {
	f, err := fsys.Open(s.path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	s.size = info.Size()
	data, err := io.ReadAll(io.LimitReader(f, min(s.size, headerBytes)))
	s.header = parseHeader(data)
	return err
}

// predecessor returns an index that no record of an earlier segment exceeds.
func (s *segment) predecessor() uint64 {
	if s.header == nil {
		return s.first - 1
	}
	return s.header.previous
}

// A flaw is the place where a segment stops being replayable.
type flaw struct {
	offset int64
	reason string
	intact bool // the frame there is whole, but does not belong
}

// errStopScan, from scan's callback, makes the record at hand a flaw.
var errStopScan = errors.New("record does not follow")

// scan passes the segment's records to each, up to its first flaw if it has one.
func (s *segment) scan(fsys vfs.FS, each func(Record) error) (*flaw, error) {
	if s.header == nil {
		return &flaw{reason: "torn or damaged header"}, nil
	}
	f, err := fsys.Open(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return &flaw{reason: "removed while being read"}, nil
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()

	frames := frameReader{
		input:  bufio.NewReaderSize(io.NewSectionReader(f, headerBytes, s.size-headerBytes), int(min(s.size, 256<<10))),
		offset: headerBytes,
		end:    s.size,
	}
	for {
		offset := frames.offset
		r, intact, err := frames.next()
		switch {
		case err != nil:
			return nil, fmt.Errorf("read %s at offset %d: %w", s.path, offset, err)
		case !intact:
			return &flaw{offset: offset, reason: "torn or damaged record"}, nil
		case offset == headerBytes && r.Index != s.first:
			return &flaw{offset, fmt.Sprintf("the file is misnamed, as it starts with record %d", r.Index), true}, nil
		}
		if err := each(r); errors.Is(err, errStopScan) {
			return &flaw{offset, err.Error(), true}, nil
		} else if err != nil || frames.offset == s.size {
			return nil, err
		}
	}
}

type frameReader struct {
	input       *bufio.Reader
	offset, end int64
	frame       []byte
}

// next reads a frame. Only a failing disk is an error.
func (fr *frameReader) next() (r Record, intact bool, err error) {
	head, err := fr.input.Peek(frameHeadBytes)
	if err != nil {
		return Record{}, false, unlessShort(err)
	}
	size, ok := frameSize(head, fr.offset, fr.end-fr.offset)
	if !ok {
		return Record{}, false, nil
	}
	fr.frame = slices.Grow(fr.frame[:0], size)[:size]
	if _, err := io.ReadFull(fr.input, fr.frame); err != nil {
		return Record{}, false, unlessShort(err)
	}
	fr.offset += int64(size)
	r, intact = parseFrame(fr.frame)
	return r, intact, nil
}

func unlessShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil
	}
	return err
}
