package snapshot

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/graftdb/graft/storage/internal/crc"
)

// A file under indexes/:
//
//	magic, u32 version, body, u32 CRC32C of all that
//	"SHSH" and "SBTR": u64 count, then per entry: str value, u64 count, u64 per id
//	"SLBI": u32 count, then per entry: u32 label, u64 length, bitmap
const (
	indexDir      = "indexes"
	minIndexEntry = 4 + 8
)

// IndexKind says how an index is organised.
type IndexKind uint8

// The kinds of index, numbered as in indexdefs.bin.
const (
	HashIndex  IndexKind = iota
	BTreeIndex           // entries ascend by value, in an order that depends on its type
	LabelIndex           // entries ascend by label; never in an IndexDef
)

func indexMagics() []string { return []string{"SHSH", "SBTR", "SLBI"} }

func indexPath(name string) string { return indexDir + "/" + name + ".bin" }

// Index is the contents of an index file. That is a cache: even an intact one
// may be incomplete, and it does not say what it indexes.
type Index struct {
	Kind    IndexKind
	Entries []IndexEntry
}

// IndexEntry lists the nodes that have one value or, in a LabelIndex, one label.
type IndexEntry struct {
	Value []byte          // untyped: a string, an integer or float of 4 or 8 bytes, or a bool
	Label uint32          // index into the table of labels.bin
	IDs   Records[uint64] // ascending
}

// Index writes an index file. An illegal name gives ErrManifestCorrupted. If
// the file cannot be written, all of indexes/ is removed.
func (w *Writer) Index(name string, index Index) {
	if !w.ready() {
		return
	}
	if w.err = (Manifest{Indexes: []File{{Name: name}}}).check(w.path(ManifestFile)); w.err == nil {
		w.file(indexPath(name), index.encode)
	}
	if w.err != nil {
		w.err = errors.Join(w.err, w.fsys.RemoveAll(w.path(indexDir)))
		return
	}
	w.indexes = append(w.indexes, name)
}

func (x Index) encode(e *encoder) {
	if x.Kind > LabelIndex {
		e.refuse("index kind %d is unknown", x.Kind)
		return
	}
	e.preamble(indexMagics()[x.Kind])
	if x.Kind == LabelIndex {
		x.encodeLabels(e)
	} else {
		putRecords(e, "entries", recordsOf(x.Entries), func(entry IndexEntry) {
			e.str(string(entry.Value), maxPayloadSize)
			e.count(entry.IDs.Count, maxRecords)
			putAscending(e, entry.IDs, e.uint64)
		})
	}
	e.flush()
	e.uint32(e.checksum)
}

func (x Index) encodeLabels(e *encoder) {
	e.uint32(uint32(len(x.Entries)))
	for i, entry := range x.Entries {
		if i > 0 && entry.Label <= x.Entries[i-1].Label {
			e.refuse("label %d comes after %d", entry.Label, x.Entries[i-1].Label)
		}
		var bitmap bitmapBuilder
		putAscending(e, entry.IDs, bitmap.add)
		encoded := bitmap.finish()
		e.uint32(entry.Label)
		e.uint64(uint64(len(encoded)))
		putBytes(e, encoded)
	}
}

func putAscending(e *encoder, ids Records[uint64], put func(uint64)) {
	var order ascent
	putEach(e, "ids", ids, func(id uint64) {
		if last := order.last; !order.admits(id) {
			e.refuse("id %d comes after %d", id, last)
		}
		put(id)
	})
}

// An ascent checks that each number is above the one before.
type ascent struct {
	last    uint64
	started bool
}

func (a *ascent) admits(n uint64) bool {
	above := !a.started || n > a.last
	a.last, a.started = n, true
	return above
}

// Index returns a checked index from Manifest().Indexes, valid until Close. Its
// ids may be run through any number of times. Whatever is wrong with the file,
// the error is an ErrRebuildIndex and never an ErrCorrupted.
func (r *Reader) Index(name string) (Index, error) {
	path := r.path(indexPath(name))
	f := r.indexes[name]
	if f == nil {
		return Index{}, errorAt(path, wholeFile, ErrRebuildIndex, "the manifest does not list it")
	}
	data, err := r.contents(f)
	if errors.Is(err, fs.ErrClosed) {
		return Index{}, err
	}
	if err != nil {
		return Index{}, &Error{Path: path, Offset: wholeFile, Err: fmt.Errorf("%w: %s", ErrRebuildIndex, err.Error())}
	}
	end := len(data) - 4
	if end < 0 || crc.Update(0, data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return Index{}, errorAt(path, wholeFile, ErrRebuildIndex, "the file does not end with its checksum")
	}
	d := decoder{path: path, class: ErrRebuildIndex, data: data[:end]}
	index := d.indexFile()
	if d.remaining() > 0 {
		d.failAt(d.at, "%d bytes follow the last entry", d.remaining())
	}
	if d.err != nil {
		return Index{}, d.err
	}
	return index, nil
}

func (d *decoder) indexFile() Index {
	kind := max(0, slices.IndexFunc(indexMagics(), func(magic string) bool { return bytes.HasPrefix(d.data, []byte(magic)) }))
	d.preamble(indexMagics()[kind])
	if IndexKind(kind) == LabelIndex {
		return Index{LabelIndex, d.labelEntries()}
	}
	entries := make([]IndexEntry, d.count(minIndexEntry, maxRecords))
	for i := 0; i < len(entries) && d.err == nil; i++ {
		entries[i].Value = d.str(maxPayloadSize)
		at, words := d.at, d.take(8*d.count(8, maxRecords))
		entries[i].IDs = Records[uint64]{Count: uint64(len(words) / 8), All: func(yield func(uint64) bool) {
			for j := uint64(0); j < uint64(len(words)/8) && yield(word(words, j)); {
				j++
			}
		}}
		d.checkIDs(at, entries[i].IDs)
	}
	return Index{IndexKind(kind), entries}
}

func (d *decoder) labelEntries() []IndexEntry {
	var labels ascent
	entries := make([]IndexEntry, d.shortCount(minIndexEntry))
	for i := 0; i < len(entries) && d.err == nil; i++ {
		at := d.at
		if entries[i].Label = d.uint32(); !labels.admits(uint64(entries[i].Label)) {
			d.failAt(at, "the labels do not ascend")
		}
		length := d.count(1, maxRecords)
		start := d.at
		if entries[i].IDs = d.bitmap(); uint64(d.at-start) != length {
			d.failAt(start, "the bitmap does not have the %d bytes announced", length)
		}
		d.checkIDs(at, entries[i].IDs)
	}
	return entries
}

func (d *decoder) checkIDs(at int, ids Records[uint64]) {
	if d.err != nil {
		return
	}
	var order ascent
	var count uint64
	for id := range ids.All {
		if count++; !order.admits(id) {
			d.failAt(at, "the ids do not ascend")
			return
		}
	}
	if count != ids.Count {
		d.failAt(at, "there are %d ids, not the %d announced", count, ids.Count)
	}
}
