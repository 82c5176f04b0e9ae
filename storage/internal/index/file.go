// Package index builds and reads the files of a snapshot's indexes/ folder:
// static B-trees from sort keys to ids. docs/formats.md has the bytes.
//
// A file never changes once it is built, and Open checks every byte of it. The keys
// that a File yields point into it and die with Close.
package index

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"sort"
	"strings"

	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/internal/sortkey"
	"github.com/graftdb/graft/storage/vfs"
)

const (
	magic        = "GRAFTIDX\x01"
	blockEntries = 16
	idBytes      = 6
	trailerBytes = 1 + 4 // the number of levels, and the checksum
)

var errDamaged = errors.New("damaged, or made for another snapshot or index")

// An Entry says that an element has a key. In a fence, ID is instead the offset
// of the block that begins with Key.
type Entry struct {
	Key string
	ID  uint64
}

// Compare orders entries by key, then slot, then the slot's use.
func (a Entry) Compare(b Entry) int {
	if order := strings.Compare(a.Key, b.Key); order != 0 {
		return order
	}
	return cmp.Compare(bits.RotateLeft64(a.ID, 32), bits.RotateLeft64(b.ID, 32))
}

// readEntry returns the entry at the start of data, and what follows it.
func readEntry(data string) (Entry, string) {
	length, rest := uint64(data[0]), data[1:]
	if length >= 0x80 {
		r := codec.NewReader(data)
		length = r.Uvarint()
		rest = r.Rest()
	}
	id := rest[length:][:idBytes]
	return Entry{
		Key: rest[:length],
		ID:  uint64(id[0]) | uint64(id[1])<<8 | uint64(id[2])<<16 | uint64(id[3])<<24 | uint64(id[4])<<32 | uint64(id[5])<<40,
	}, rest[length+idBytes:]
}

// A File is a mapped index. The keys that it yields die with Close. A nil File is empty.
type File struct {
	vfs.Mapping
	levels []string // the entries, then ever sparser fences; the last is one block
}

// Open maps a file and checks every byte of it. It fails unless the file was
// built, completely, with the same stamp.
func Open(fsys vfs.FS, path string, stamp []byte) (*File, error) {
	mapping, err := fsys.Map(path)
	if err != nil {
		return nil, err
	}
	levels, err := parse(mapping.Bytes(), magic+string(stamp))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), mapping.Close())
	}
	return &File{mapping, levels}, nil
}

func parse(data []byte, head string) (levels []string, err error) {
	end := len(data) - trailerBytes
	if end < len(head) || string(data[:len(head)]) != head || crc.Update(0, data[:end+1]) != binary.LittleEndian.Uint32(data[end+1:]) {
		return nil, errDamaged
	}
	tableAt := end - 8*int(data[end])
	if tableAt < len(head) || tableAt == end {
		return nil, errDamaged
	}
	r := codec.NewReader(codec.Borrow(data[len(head):tableAt]))
	for at := tableAt; at < end; at += 8 {
		levels = append(levels, r.Take(binary.LittleEndian.Uint64(data[at:])))
	}
	if r.Finish() != nil {
		return nil, errDamaged
	}
	return levels, nil
}

// Walk visits the entries in a range, in order or in reverse, until visit
// returns false. It reports whether it reached the end.
func (f *File) Walk(r sortkey.Range, descending bool, visit func(Entry) bool) bool {
	if f == nil {
		return true
	} else if descending {
		return f.walkBack(len(f.levels)-1, 0, r, visit)
	}
	for data := f.levels[0][f.blockFor(r.Low):]; data != ""; {
		var entry Entry
		if entry, data = readEntry(data); entry.Key >= r.High {
			break
		} else if entry.Key >= r.Low && !visit(entry) {
			return false
		}
	}
	return true
}

// blockFor returns the offset of the last block of entries that begins below key, or of the first.
func (f *File) blockFor(key string) (offset uint64) {
	for level := len(f.levels) - 1; level > 0; level-- {
		fence, data := readEntry(f.levels[level][offset:])
		for offset = fence.ID; data != ""; offset = fence.ID {
			if fence, data = readEntry(data); fence.Key >= key {
				break
			}
		}
	}
	return offset
}

func (f *File) walkBack(level int, offset uint64, r sortkey.Range, visit func(Entry) bool) bool {
	var block [blockEntries]Entry
	count := 0
	for data := f.levels[level][offset:]; count < blockEntries && data != ""; count++ {
		block[count], data = readEntry(data)
	}
	first := sort.Search(count, func(i int) bool { return block[i].Key >= r.Low })
	end := first
	for end < count && block[end].Key < r.High {
		end++
	}
	if level > 0 && first > 0 {
		first-- // a block that begins below the range may reach into it
	}
	for _, entry := range slices.Backward(block[first:end]) {
		if level == 0 && !visit(entry) || level > 0 && !f.walkBack(level-1, entry.ID, r, visit) {
			return false
		}
	}
	return true
}
