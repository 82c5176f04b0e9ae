package packstream

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
)

// An Encoder appends to Bytes.
type Encoder struct {
	Bytes []byte
	// LegacyTimes writes date-times by their wall clock, as Bolt 4 does.
	LegacyTimes bool
	// Mended is set once a string was not UTF-8, and had replacement characters put in.
	Mended bool
}

// Null appends a null.
func (e *Encoder) Null() { e.Bytes = append(e.Bytes, markNull) }

// Bool appends a boolean.
func (e *Encoder) Bool(b bool) {
	if b {
		e.Bytes = append(e.Bytes, markTrue)
	} else {
		e.Bytes = append(e.Bytes, markFalse)
	}
}

// Int appends an integer in its shortest form.
func (e *Encoder) Int(n int64) {
	switch {
	case -16 <= n && n <= math.MaxInt8:
		e.Bytes = append(e.Bytes, byte(n))
	case n == int64(int8(n)):
		e.Bytes = append(e.Bytes, markInt8, byte(n))
	case n == int64(int16(n)):
		e.Bytes = binary.BigEndian.AppendUint16(append(e.Bytes, markInt16), uint16(n))
	case n == int64(int32(n)):
		e.Bytes = binary.BigEndian.AppendUint32(append(e.Bytes, markInt32), uint32(n))
	default:
		e.Bytes = binary.BigEndian.AppendUint64(append(e.Bytes, markInt64), uint64(n))
	}
}

// Float appends a float, bit for bit.
func (e *Encoder) Float(f float64) {
	e.Bytes = binary.BigEndian.AppendUint64(append(e.Bytes, markFloat), math.Float64bits(f))
}

// String appends a string.
func (e *Encoder) String(s string) {
	if !utf8.ValidString(s) {
		s, e.Mended = strings.ToValidUTF8(s, "\uFFFD"), true
	}
	e.header(tinyString, sizedString, len(s))
	e.Bytes = append(e.Bytes, s...)
}

// List begins a list, whose items must follow.
func (e *Encoder) List(items int) { e.header(tinyList, sizedList, items) }

// Map begins a map, whose keys and values must follow in turn.
func (e *Encoder) Map(entries int) { e.header(tinyMap, sizedMap, entries) }

// Struct begins a structure, whose fields must follow. It has at most 15.
func (e *Encoder) Struct(tag byte, fields int) {
	e.Bytes = append(e.Bytes, tinyStruct|byte(fields), tag)
}

func (e *Encoder) header(tiny, sized byte, size int) {
	if size < 16 {
		e.Bytes = append(e.Bytes, tiny|byte(size))
	} else {
		e.size(sized, size)
	}
}

func (e *Encoder) size(sized byte, size int) {
	switch {
	case size <= math.MaxUint8:
		e.Bytes = append(e.Bytes, sized, byte(size))
	case size <= math.MaxUint16:
		e.Bytes = binary.BigEndian.AppendUint16(append(e.Bytes, sized+1), uint16(size))
	default:
		e.Bytes = binary.BigEndian.AppendUint32(append(e.Bytes, sized+2), uint32(size))
	}
}

// Entries appends a map. Equal maps give equal bytes.
func (e *Encoder) Entries(entries map[string]graph.Value) {
	e.Map(len(entries))
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		e.String(key)
		e.Value(entries[key])
	}
}

// Value appends any value.
func (e *Encoder) Value(v graph.Value) {
	switch v.Kind() {
	case graph.KindNull:
		e.Null()
	case graph.KindBool:
		b, _ := v.AsBool()
		e.Bool(b)
	case graph.KindInt:
		n, _ := v.AsInt()
		e.Int(n)
	case graph.KindFloat:
		f, _ := v.AsFloat()
		e.Float(f)
	case graph.KindString:
		s, _ := v.AsString()
		e.String(s)
	case graph.KindBytes:
		b, _ := v.AsBytes()
		e.size(sizedBytes, len(b))
		e.Bytes = append(e.Bytes, b...)
	case graph.KindList:
		items, _ := v.AsList()
		e.List(len(items))
		for _, item := range items {
			e.Value(item)
		}
	case graph.KindMap:
		entries, _ := v.AsMap()
		e.Entries(entries)
	default:
		e.structure(v)
	}
}

func (e *Encoder) structure(v graph.Value) {
	switch x := v.Interface().(type) {
	case graph.Date:
		e.integers(tagDate, x.Days)
	case graph.LocalTime:
		e.integers(tagLocalTime, x.Nanos)
	case graph.Time:
		e.integers(tagTime, x.Nanos, int64(x.Offset))
	case graph.LocalDateTime:
		e.integers(tagLocalDateTime, x.Seconds, int64(x.Nanos))
	case graph.Duration:
		e.integers(tagDuration, x.Months, x.Days, x.Seconds, int64(x.Nanos))
	case graph.DateTime:
		e.dateTime(x)
	case graph.Point:
		e.point(x)
	}
}

func (e *Encoder) integers(tag byte, fields ...int64) {
	e.Struct(tag, len(fields))
	for _, field := range fields {
		e.Int(field)
	}
}

func (e *Encoder) dateTime(d graph.DateTime) {
	var offsetTag, zonedTag byte = tagOffsetDateTime, tagZonedDateTime
	if e.LegacyTimes {
		offsetTag, zonedTag, d.Seconds = tagLegacyOffsetDateTime, tagLegacyZonedDateTime, d.Seconds+int64(d.Offset)
	}
	if d.Zone == "" {
		e.integers(offsetTag, d.Seconds, int64(d.Nanos), int64(d.Offset))
		return
	}
	e.Struct(zonedTag, 3)
	e.Int(d.Seconds)
	e.Int(int64(d.Nanos))
	e.String(d.Zone)
}

func (e *Encoder) point(p graph.Point) {
	if p.HasZ {
		e.Struct(tagPoint3D, 4)
	} else {
		e.Struct(tagPoint2D, 3)
	}
	e.Int(int64(p.SRID))
	e.Float(p.X)
	e.Float(p.Y)
	if p.HasZ {
		e.Float(p.Z)
	}
}
