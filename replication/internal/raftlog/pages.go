package raftlog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// The layout of bbolt's tree pages.
const (
	pageHeaderBytes   = 16 // u64 id, u16 kind, u16 count, u32 further pages
	elementBytes      = 16
	bucketHeaderBytes = 16 // u64 root page or 0 if it follows inline, u64 sequence

	branchPage = 1
	leafPage   = 2

	plainElement  = 0
	bucketElement = 1

	maxDepth = 64
)

// A walker reads bbolt's trees without trusting them. bbolt itself answers a bad
// page with a fault, an endless loop, or a panic in a goroutine of its own.
type walker struct {
	file      io.ReaderAt
	pageBytes uint64
	seen      []bool // by page
}

// A visitor is given each key and value of a tree, in order.
type visitor func(key, value []byte) error

func newWalker(file io.ReaderAt, size int64, m meta) (*walker, error) {
	if m.pages > uint64(size)/m.pageBytes {
		return nil, fmt.Errorf("it has %d bytes, too few for its %d pages", size, m.pages)
	}
	if m.freelist != noFreelist {
		return nil, errors.New("it has a list of free pages, which Graft does not write")
	}
	return &walker{file, m.pageBytes, make([]bool, m.pages)}, nil
}

// buckets walks the top-level tree, whose values are for bucket.
func (w *walker) buckets(root uint64, visit visitor) error {
	return (&tree{walker: w, flags: bucketElement, visit: visit}).descend(root, nil, 0)
}

func (w *walker) bucket(value []byte, visit visitor) error {
	if len(value) < bucketHeaderBytes {
		return errors.New("a bucket's header is cut short")
	}
	t := &tree{walker: w, flags: plainElement, visit: visit}
	if root := binary.LittleEndian.Uint64(value); root != 0 {
		return t.descend(root, nil, 0)
	}
	inline := value[bucketHeaderBytes:]
	if len(inline) < pageHeaderBytes || binary.LittleEndian.Uint64(inline) != 0 || binary.LittleEndian.Uint16(inline[8:]) != leafPage {
		return errors.New("an inline bucket has a wrong header")
	}
	return t.elements(0, inline, nil, 0)
}

// read returns a page with those that continue it. None may be read twice.
func (w *walker) read(id uint64) ([]byte, error) {
	if id < 2 || id >= uint64(len(w.seen)) {
		return nil, fmt.Errorf("it refers to page %d, of %d", id, len(w.seen))
	}
	var header [pageHeaderBytes]byte
	if _, err := w.file.ReadAt(header[:], int64(id*w.pageBytes)); err != nil {
		return nil, fmt.Errorf("page %d cannot be read: %w", id, err)
	}
	count := 1 + uint64(binary.LittleEndian.Uint32(header[12:]))
	if binary.LittleEndian.Uint64(header[:]) != id || id+count > uint64(len(w.seen)) {
		return nil, fmt.Errorf("page %d has a wrong header", id)
	}
	for i := id; i < id+count; i++ {
		if w.seen[i] {
			return nil, fmt.Errorf("page %d is used twice", i)
		}
		w.seen[i] = true
	}
	page := make([]byte, count*w.pageBytes)
	if _, err := w.file.ReadAt(page, int64(id*w.pageBytes)); err != nil {
		return nil, fmt.Errorf("page %d cannot be read: %w", id, err)
	}
	return page, nil
}

// A tree is the walk of one bucket.
type tree struct {
	*walker
	flags   uint32 // of every leaf element
	visit   visitor
	lastKey []byte
}

// descend walks a page, whose first key must be firstKey unless it is the root.
func (t *tree) descend(id uint64, firstKey []byte, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("page %d lies too deep", id)
	}
	page, err := t.read(id)
	if err != nil {
		return err
	}
	return t.elements(id, page, firstKey, depth)
}

// elements relies on bbolt packing keys and values, in order, straight after the
// element headers. A wrong count, position or size breaks that.
func (t *tree) elements(id uint64, page, firstKey []byte, depth int) error {
	le := binary.LittleEndian
	kind, count := le.Uint16(page[8:]), uint64(le.Uint16(page[10:]))
	next := pageHeaderBytes + count*elementBytes
	if (kind != leafPage && kind != branchPage) || next > uint64(len(page)) || (count == 0 && (kind == branchPage || depth > 0)) {
		return fmt.Errorf("page %d has a wrong kind or count", id)
	}
	for i := range count {
		at := pageHeaderBytes + i*elementBytes
		element, flags, valueBytes := page[at:], t.flags, uint64(0)
		if kind == leafPage {
			flags, valueBytes, element = le.Uint32(element), uint64(le.Uint32(element[12:])), element[4:]
		}
		position, keyBytes := at+uint64(le.Uint32(element)), uint64(le.Uint32(element[4:]))
		if flags != t.flags || position != next || keyBytes == 0 || next+keyBytes+valueBytes > uint64(len(page)) {
			return fmt.Errorf("element %d of page %d has a wrong header", i, id)
		}
		next += keyBytes + valueBytes
		key, value := page[position:position+keyBytes], page[position+keyBytes:next]
		if (i == 0 && depth > 0 && !bytes.Equal(key, firstKey)) || bytes.Compare(key, t.lastKey) <= 0 {
			return fmt.Errorf("key %d of page %d is out of order", i, id)
		}
		var err error
		if kind == leafPage {
			t.lastKey, err = key, t.visit(key, value)
		} else {
			err = t.descend(le.Uint64(element[8:]), key, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
