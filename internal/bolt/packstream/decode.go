package packstream

import (
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
)

// MaxValues bounds the items of all lists and maps in one input, since each takes
// far more memory than its byte.
const MaxValues = 2 << 20

// A Decoder reads one input. After its first error it reads only zeros. That error
// matches graph.ErrInvalid or graph.ErrLimit.
type Decoder struct {
	rest         []byte
	size, values int // of the input; that its lists and maps have announced
	err          error
}

// NewDecoder returns a decoder of input. Nothing that it returns shares its memory.
func NewDecoder(input []byte) *Decoder { return &Decoder{rest: input, size: len(input)} }

// Finish returns the first error, or one if input is left.
func (d *Decoder) Finish() error {
	if len(d.rest) > 0 {
		d.invalid("%d bytes follow the last field", len(d.rest))
	}
	return d.err
}

func (d *Decoder) fail(err error) {
	if d.err == nil {
		d.rest, d.err = nil, err
	}
}

func (d *Decoder) invalid(format string, args ...any) {
	if d.err == nil {
		d.fail(fmt.Errorf("%w: %s", graph.ErrInvalid, fmt.Sprintf(format, args...)))
	}
}

func (d *Decoder) take(size uint64) (taken []byte) {
	if size > uint64(len(d.rest)) {
		d.invalid("the message ends inside a value")
		return nil
	}
	taken, d.rest = d.rest[:size], d.rest[size:]
	return taken
}

func (d *Decoder) unsigned(bytes uint64) (n uint64) {
	for _, b := range d.take(bytes) {
		n = n<<8 | uint64(b)
	}
	return n
}

// header reads a marker and its size, if it has one. It returns the marker's tiny form, if it has that.
func (d *Decoder) header() (marker byte, size uint64) {
	switch marker = byte(d.unsigned(1)); {
	case tinyString <= marker && marker < markNull:
		return marker & 0xF0, uint64(marker & 0x0F)
	case marker < sizedBytes || marker > sizedMap+2 || marker&3 == 3:
		return marker, 0
	default:
		return [...]byte{sizedBytes, tinyString, tinyList, tinyMap}[(marker-sizedBytes)/4], d.unsigned(1 << (marker & 3))
	}
}

// Struct reads the start of a structure.
func (d *Decoder) Struct() (tag byte, fields int) {
	marker, size := d.header()
	if marker != tinyStruct {
		d.invalid("a message must be a structure")
		return 0, 0
	}
	return byte(d.unsigned(1)), int(size)
}

// String reads a string.
func (d *Decoder) String() string {
	marker, size := d.header()
	if marker != tinyString {
		d.invalid("a string is expected, not the marker %#02x", marker)
	}
	return d.text(size)
}

func (d *Decoder) text(size uint64) string {
	text := d.take(size)
	if !utf8.Valid(text) {
		d.invalid("a string is not UTF-8; convert it, or send it as bytes")
	}
	return string(text)
}

// Entries reads a map, or null. In its values lists and maps may nest so deep.
func (d *Decoder) Entries(depth int) map[string]graph.Value {
	marker, size := d.header()
	if marker != tinyMap && marker != markNull {
		d.invalid("a map is expected, not the marker %#02x", marker)
	}
	entries := map[string]graph.Value{}
	d.entries(entries, size, 0, depth)
	return entries
}

// Value reads a value, in which lists and maps may nest so deep. Its Check may yet fail.
func (d *Decoder) Value(depth int) graph.Value { return d.value(0, depth) }

// announce returns count, if so many more values may be read.
func (d *Decoder) announce(count uint64) int {
	switch total := uint64(d.values) + count; {
	case total > uint64(d.size):
		d.invalid("the message ends inside a list or a map")
	case total > MaxValues:
		d.fail(fmt.Errorf("%w: the message has over %d values; send them in several queries", graph.ErrLimit, MaxValues))
	case d.err == nil:
		d.values = int(total)
		return int(count)
	}
	return 0
}

func (d *Decoder) entries(entries map[string]graph.Value, size uint64, level, depth int) {
	for count := d.announce(size); count > 0 && d.err == nil; count-- {
		key := d.String()
		entries[key] = d.value(level, depth)
	}
}

func (d *Decoder) value(level, depth int) graph.Value {
	marker, size := d.header()
	if (marker == tinyList || marker == tinyMap) && level >= depth {
		d.fail(fmt.Errorf("%w: lists and maps nest more than %d deep; flatten the value", graph.ErrLimit, depth))
	}
	if d.err != nil {
		return graph.Value{}
	}
	switch marker {
	case tinyList:
		items := make([]graph.Value, d.announce(size))
		for i := 0; i < len(items) && d.err == nil; i++ {
			items[i] = d.value(level+1, depth)
		}
		return graph.List(items...)
	case tinyMap:
		entries := map[string]graph.Value{} // on the stack, while it is small
		d.entries(entries, size, level+1, depth)
		return graph.Map(entries)
	case tinyStruct:
		return d.structure(byte(d.unsigned(1)), size)
	default:
		return d.scalar(marker, size)
	}
}

func (d *Decoder) scalar(marker byte, size uint64) graph.Value {
	switch marker {
	case markNull:
		return graph.Value{}
	case markFalse, markTrue:
		return graph.Bool(marker == markTrue)
	case markFloat:
		return graph.Float(math.Float64frombits(d.unsigned(8)))
	case markInt8, markInt16, markInt32, markInt64:
		bytes := uint64(1) << (marker - markInt8)
		return graph.Int(int64(d.unsigned(bytes)<<(64-8*bytes)) >> (64 - 8*bytes))
	case sizedBytes:
		return graph.Bytes(d.take(size))
	case tinyString:
		return graph.String(d.text(size))
	}
	if int8(marker) < -16 {
		d.invalid("the marker %#02x is unknown, or does not belong here", marker)
	}
	return graph.Int(int64(int8(marker)))
}
