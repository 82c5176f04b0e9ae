// Package bincode is the primitive encoding that LORASNAP and KWAL share:
// bincode 1.x with its defaults. Numbers are fixed-width and little-endian,
// and strings and sequences start with a uint64 count.
package bincode

import (
	"encoding/binary"
	"fmt"
	"math"
	"unicode/utf8"
)

// MaxDepth is how many containers may enclose one another.
const MaxDepth = 128

// The fewest bytes that an item takes.
const (
	LeastVariant = 4
	LeastSeq     = 8 // a string too
)

// ErrTooDeep reports nesting past MaxDepth.
var ErrTooDeep = fmt.Errorf("values are nested more than %d deep", MaxDepth)

// A Decoder reads from memory, and copies what it returns. It keeps its first
// failure, after which every read gives zero.
type Decoder struct {
	data   []byte
	offset int
	// owed is the least that the elements yet to start, in all open sequences,
	// will take. It stops nested counts from each claiming the same bytes.
	owed  int
	depth int
	err   error
}

// NewDecoder returns a Decoder at the start of data.
func NewDecoder(data []byte) *Decoder { return &Decoder{data: data} }

// Err returns the first failure.
func (d *Decoder) Err() error { return d.err }

// Offset returns where the next read starts, or else where the failure is.
func (d *Decoder) Offset() int { return d.offset }

// Remaining returns how many bytes follow Offset.
func (d *Decoder) Remaining() int { return len(d.data) - d.offset }

// FailAt records a failure at offset, unless there is one already.
func (d *Decoder) FailAt(offset int, format string, args ...any) {
	if d.err == nil {
		d.offset, d.err = offset, fmt.Errorf(format, args...)
	}
}

// Enter starts a container, and fails past MaxDepth. Leave must follow.
func (d *Decoder) Enter() {
	if d.depth++; d.depth > MaxDepth {
		d.FailAt(d.offset, "%w", ErrTooDeep)
	}
}

// Leave ends a container.
func (d *Decoder) Leave() { d.depth-- }

func (d *Decoder) fixed(size int) uint64 {
	if d.err != nil {
		return 0
	}
	if size > d.Remaining() {
		d.FailAt(d.offset, "a field needs %d bytes and %d remain", size, d.Remaining())
		return 0
	}
	var word [8]byte
	d.offset += copy(word[:size], d.data[d.offset:])
	return binary.LittleEndian.Uint64(word[:])
}

// U8 reads a uint8.
func (d *Decoder) U8() uint8 { return uint8(d.fixed(1)) }

// U16 reads a uint16.
func (d *Decoder) U16() uint16 { return uint16(d.fixed(2)) }

// U32 reads a uint32.
func (d *Decoder) U32() uint32 { return uint32(d.fixed(4)) }

// U64 reads a uint64.
func (d *Decoder) U64() uint64 { return d.fixed(8) }

// I32 reads an int32.
func (d *Decoder) I32() int32 { return int32(d.fixed(4)) }

// I64 reads an int64.
func (d *Decoder) I64() int64 { return int64(d.fixed(8)) }

// F64 reads a float64, bit for bit.
func (d *Decoder) F64() float64 { return math.Float64frombits(d.fixed(8)) }

// Bool reads a bool, or whether an option is present.
func (d *Decoder) Bool() bool {
	b := d.U8()
	if b > 1 {
		d.FailAt(d.offset-1, "byte %d where only 0 or 1 is allowed", b)
	}
	return b == 1
}

func (d *Decoder) count(leastSize int) int {
	at, n := d.Offset(), d.U64()
	if room := max(d.Remaining()-d.owed, 0); n > uint64(room/leastSize) {
		d.FailAt(at, "a count of %d does not fit in the %d bytes left for it", n, room)
		return 0
	}
	return int(n)
}

// Text reads a string, which must be UTF-8.
func (d *Decoder) Text() string {
	n := d.count(1)
	text := d.data[d.offset : d.offset+n]
	if !utf8.Valid(text) {
		d.FailAt(d.offset, "a string is not UTF-8")
		return ""
	}
	d.offset += n
	return string(text)
}

// ReadSeq reads a sequence whose elements take at least leastSize bytes each.
// An empty one is nil.
func ReadSeq[T any](d *Decoder, leastSize int, read func() T) []T {
	n := d.count(leastSize)
	if n == 0 {
		return nil
	}
	d.owed += n * leastSize
	elements := make([]T, n)
	for i := 0; i < n && d.err == nil; i++ {
		d.owed -= leastSize
		elements[i] = read()
	}
	return elements
}
