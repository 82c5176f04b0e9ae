package snapshot

import "encoding/binary"

// A decoder consumes one component. After the first failure it returns zeros.
type decoder struct {
	path  string
	class error // of this component's failures
	data  []byte
	at    int
	err   error
}

func (d *decoder) remaining() uint64 { return uint64(len(d.data) - d.at) }

func (d *decoder) failAt(at int, format string, args ...any) { d.failAs(d.class, at, format, args...) }

func (d *decoder) failAs(class error, at int, format string, args ...any) {
	if d.err == nil {
		d.err = errorAt(d.path, int64(at), class, format, args...)
	}
	d.at = len(d.data)
}

// take returns the next n bytes, or nil if they are not there.
func (d *decoder) take(n uint64) []byte {
	if n > d.remaining() {
		d.failAt(d.at, "%d bytes are needed and %d remain", n, d.remaining())
		return nil
	}
	start := d.at
	d.at += int(n)
	return d.data[start:d.at:d.at]
}

func (d *decoder) uint8() uint8 {
	if b := d.take(1); b != nil {
		return b[0]
	}
	return 0
}

func (d *decoder) uint16() uint16 {
	if b := d.take(2); b != nil {
		return binary.LittleEndian.Uint16(b)
	}
	return 0
}

func (d *decoder) uint32() uint32 {
	if b := d.take(4); b != nil {
		return binary.LittleEndian.Uint32(b)
	}
	return 0
}

func (d *decoder) uint64() uint64 {
	if b := d.take(8); b != nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

func (d *decoder) magic(want string) {
	if found := d.take(uint64(len(want))); string(found) != want {
		d.failAt(0, "the magic is %q, not %q", found, want)
	}
}

func (d *decoder) preamble(magic string) {
	d.magic(magic)
	if version := d.uint32(); version != componentVersion {
		d.failAt(d.at-4, "version %d is unknown to this release", version)
	}
}

// count reads a u64 number of items that each take at least minSize bytes.
func (d *decoder) count(minSize, limit uint64) uint64 {
	at := d.at
	n := d.uint64()
	if n > limit {
		d.failAt(at, "a count of %d is over the limit of %d", n, limit)
		return 0
	}
	return d.fitting(at, n, minSize)
}

// shortCount is count for a u32.
func (d *decoder) shortCount(minSize uint64) uint64 {
	at := d.at
	return d.fitting(at, uint64(d.uint32()), minSize)
}

func (d *decoder) fitting(at int, n, minSize uint64) uint64 {
	if n*minSize > d.remaining() { // no overflow: n is at most maxRecords
		d.failAt(at, "a count of %d does not fit in the %d bytes that remain", n, d.remaining())
		return 0
	}
	return n
}

func (d *decoder) str(limit uint32) []byte {
	size := d.uint32()
	if size > limit {
		d.failAt(d.at-4, "a length of %d is over the limit of %d", size, limit)
		return nil
	}
	return d.take(uint64(size))
}

func (d *decoder) table() []string {
	names := make([]string, d.count(4, maxTableEntries))
	for i := 0; i < len(names) && d.err == nil; i++ {
		names[i] = string(d.str(maxNameSize))
	}
	return names
}

func (d *decoder) index(table []string) uint32 {
	i := d.uint32()
	if uint64(i) >= uint64(len(table)) {
		d.failAt(d.at-4, "index %d is outside a table of %d names", i, len(table))
	}
	return i
}

// emit passes v to a callback unless that is nil or decoding has failed. The
// callback's error ends the decoding and is kept as it is.
func emit[T any](d *decoder, each func(T) error, v T) {
	if each != nil && d.err == nil {
		if d.err = each(v); d.err != nil {
			d.at = len(d.data)
		}
	}
}

// emitRecords reads a count and then its records, each of at least minSize bytes.
func emitRecords[T any](d *decoder, minSize uint64, each func(T) error, next func() T) {
	for n := d.count(minSize, maxRecords); n > 0 && d.err == nil; n-- {
		emit(d, each, next())
	}
}

// emitEmptyTable stands in for the table of a component that is not listed.
func emitEmptyTable(each func([]string) error) error {
	if each == nil {
		return nil
	}
	return each(nil)
}
