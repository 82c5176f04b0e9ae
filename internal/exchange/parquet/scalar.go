package parquet

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
)

const (
	secondsPerDay = 24 * 60 * 60
	// maxDecimalDigits is well past the 76 of Arrow's widest decimal.
	maxDecimalDigits = 1000
)

// A scalar is the type of a leaf.
type scalar struct {
	kind    graph.Kind // of most values; KindNull if it varies
	convert func(pq.Value, *converter) graph.Value
	// digits, if set, gives the text of a number that convert may not hold. It
	// then returns null, and the whole column is to be read asText.
	digits func(pq.Value) string
	asText bool
}

func (s *scalar) name() string {
	switch {
	case s.asText:
		return "string, since no integer or float holds each of its numbers"
	case s.kind == graph.KindNull:
		return "of any type"
	default:
		return s.kind.String()
	}
}

// A converter is what conversions share within one pass.
type converter struct {
	arena strings.Builder
	notes format.Tally
}

// keep copies bytes into a string that shares its allocation with many others.
func (c *converter) keep(data []byte) string {
	const arenaBytes = 64 << 10
	if len(data) > c.arena.Cap()-c.arena.Len() {
		c.arena = strings.Builder{}
		c.arena.Grow(max(arenaBytes, len(data)))
	}
	c.arena.Write(data)
	return c.arena.String()[c.arena.Len()-len(data):]
}

func simple(kind graph.Kind, convert func(pq.Value) graph.Value) *scalar {
	return &scalar{kind: kind, convert: func(v pq.Value, _ *converter) graph.Value { return convert(v) }}
}

func scalarOf(e *meta.SchemaElement) *scalar {
	logical := e.LogicalType.Value
	if logical == nil && e.ConvertedType.Valid {
		logical = logicalTypeOf(e)
	}
	if decimal, ok := logical.(*meta.DecimalType); ok && decimal.Scale >= 0 && decimal.Scale <= maxDecimalDigits {
		return decimalScalar(int(decimal.Scale))
	}
	switch e.Type.V {
	case meta.Boolean:
		return simple(graph.KindBool, func(v pq.Value) graph.Value { return graph.Bool(v.Boolean()) })
	case meta.Float:
		return simple(graph.KindFloat, func(v pq.Value) graph.Value { return graph.Float(float64(v.Float())) })
	case meta.Double:
		return simple(graph.KindFloat, func(v pq.Value) graph.Value { return graph.Float(v.Double()) })
	case meta.Int96:
		return simple(graph.KindDateTime, fromInt96)
	case meta.Int32, meta.Int64:
		return integerScalar(logical, e.Type.V == meta.Int64)
	default:
		return bytesScalar(logical, e)
	}
}

// logicalTypeOf translates the annotations of older writers.
func logicalTypeOf(e *meta.SchemaElement) meta.LogicalTypeValue {
	millis, micros := pq.Millisecond.TimeUnit(), pq.Microsecond.TimeUnit()
	switch e.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum:
		return &meta.StringType{}
	case deprecated.Json:
		return &meta.JsonType{}
	case deprecated.Decimal:
		return &meta.DecimalType{Scale: e.Scale.V}
	case deprecated.Date:
		return &meta.DateType{}
	case deprecated.TimeMillis:
		return &meta.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &meta.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &meta.TimestampType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimestampMicros:
		return &meta.TimestampType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &meta.IntType{}
	default:
		return nil
	}
}

func integer(v pq.Value) int64 {
	if v.Kind() == pq.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func integerScalar(logical meta.LogicalTypeValue, wide bool) *scalar {
	switch t := logical.(type) {
	case *meta.DateType:
		return simple(graph.KindDate, func(v pq.Value) graph.Value { return graph.Date{Days: integer(v)}.Value() })
	case *meta.TimeType:
		unit := int64(t.Unit.Value.Duration())
		if t.IsAdjustedToUTC {
			return simple(graph.KindTime, func(v pq.Value) graph.Value { return graph.Time{Nanos: nanosOfDay(v, unit)}.Value() })
		}
		return simple(graph.KindLocalTime, func(v pq.Value) graph.Value { return graph.LocalTime{Nanos: nanosOfDay(v, unit)}.Value() })
	case *meta.TimestampType:
		return timestampScalar(t.Unit.Value.Duration(), t.IsAdjustedToUTC)
	case *meta.IntType:
		if !t.IsSigned && wide {
			return unsignedScalar()
		} else if !t.IsSigned {
			return simple(graph.KindInt, func(v pq.Value) graph.Value { return graph.Int(int64(v.Uint32())) })
		}
	}
	return simple(graph.KindInt, func(v pq.Value) graph.Value { return graph.Int(integer(v)) })
}

// nanosOfDay keeps a value that is out of range so, without overflowing.
func nanosOfDay(v pq.Value, unit int64) int64 {
	return min(max(integer(v), -1), math.MaxInt64/unit) * unit
}

func timestampScalar(unit time.Duration, utc bool) *scalar {
	split := func(v pq.Value) (int64, int32) {
		perSecond := int64(time.Second / unit)
		t := time.Unix(integer(v)/perSecond, integer(v)%perSecond*int64(unit))
		return t.Unix(), int32(t.Nanosecond())
	}
	if utc {
		return simple(graph.KindDateTime, func(v pq.Value) graph.Value {
			seconds, nanos := split(v)
			return graph.DateTime{Seconds: seconds, Nanos: nanos}.Value()
		})
	}
	return simple(graph.KindLocalDateTime, func(v pq.Value) graph.Value {
		seconds, nanos := split(v)
		return graph.LocalDateTime{Seconds: seconds, Nanos: nanos}.Value()
	})
}

// fromInt96 reads nanoseconds of the day, and then a Julian day.
func fromInt96(v pq.Value) graph.Value {
	const julianDayOfEpoch = 2440588
	words := v.Int96()
	t := time.Unix((int64(int32(words[2]))-julianDayOfEpoch)*secondsPerDay, int64(words[1])<<32|int64(words[0]))
	return graph.DateTime{Seconds: t.Unix(), Nanos: int32(t.Nanosecond())}.Value()
}

func unsignedScalar() *scalar {
	s := simple(graph.KindInt, func(v pq.Value) graph.Value {
		if v.Int64() < 0 {
			return graph.Value{}
		}
		return graph.Int(v.Int64())
	})
	s.digits = func(v pq.Value) string { return strconv.FormatUint(v.Uint64(), 10) }
	return s
}

// decimalScalar takes a float for a decimal if the float's shortest text is that decimal.
func decimalScalar(scale int) *scalar {
	s := simple(graph.KindFloat, func(v pq.Value) graph.Value {
		digits := decimalText(v, scale)
		if scale == 0 {
			if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
				return graph.Int(n)
			}
		} else if f, err := strconv.ParseFloat(digits, 64); err == nil &&
			strconv.FormatFloat(f, 'f', -1, 64) == strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") {
			return graph.Float(f)
		}
		return graph.Value{}
	})
	if scale == 0 {
		s.kind = graph.KindInt
	}
	s.digits = func(v pq.Value) string { return decimalText(v, scale) }
	return s
}

func decimalText(v pq.Value, scale int) string {
	var digits string
	if v.Kind() == pq.Int32 || v.Kind() == pq.Int64 {
		digits = strconv.FormatInt(integer(v), 10)
	} else {
		data := v.ByteArray()
		n := new(big.Int).SetBytes(data)
		if len(data) > 0 && data[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
		}
		digits = n.String()
	}
	if scale == 0 {
		return digits
	}
	digits, negative := strings.CutPrefix(digits, "-")
	digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
	if digits = digits[:len(digits)-scale] + "." + digits[len(digits)-scale:]; negative {
		return "-" + digits
	}
	return digits
}

func bytesScalar(logical meta.LogicalTypeValue, e *meta.SchemaElement) *scalar {
	fixed := func(length int32) bool { return e.Type.V == meta.FixedLenByteArray && e.TypeLength.V == length }
	switch logical.(type) {
	case *meta.StringType, *meta.EnumType:
		return &scalar{kind: graph.KindString, convert: fromText}
	case *meta.JsonType:
		return &scalar{convert: fromJSON}
	case *meta.UUIDType:
		if fixed(16) {
			return simple(graph.KindString, fromUUID)
		}
	case *meta.Float16Type:
		if fixed(2) {
			return simple(graph.KindFloat, fromFloat16)
		}
	}
	if e.ConvertedType.Valid && e.ConvertedType.V == deprecated.Interval && fixed(12) {
		return simple(graph.KindDuration, fromInterval)
	}
	return simple(graph.KindBytes, func(v pq.Value) graph.Value { return graph.Bytes(v.ByteArray()) })
}

func fromText(v pq.Value, c *converter) graph.Value {
	if !utf8.Valid(v.ByteArray()) {
		c.notes.Add("strings that are not UTF-8, read as bytes", 1)
		return graph.Bytes(v.ByteArray())
	}
	return graph.String(c.keep(v.ByteArray()))
}

func fromJSON(v pq.Value, c *converter) graph.Value {
	if value, err := exact.ParseJSON(string(v.ByteArray())); err == nil {
		return value
	}
	c.notes.Add("JSON values that do not parse, kept as text", 1)
	return fromText(v, c)
}

func fromUUID(v pq.Value) graph.Value {
	b := v.ByteArray()
	return graph.String(fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]))
}

func fromFloat16(v pq.Value) graph.Value {
	bits := binary.LittleEndian.Uint16(v.ByteArray())
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	f := math.Ldexp(fraction+0x400, exponent-25)
	switch {
	case exponent == 0:
		f = math.Ldexp(fraction, -24)
	case exponent == 0x1f && fraction == 0:
		f = math.Inf(1)
	case exponent == 0x1f:
		return graph.Float(math.NaN())
	}
	if bits>>15 == 1 {
		f = -f
	}
	return graph.Float(f)
}

// fromInterval reads months, days and milliseconds.
func fromInterval(v pq.Value) graph.Value {
	part := func(i int) int64 { return int64(binary.LittleEndian.Uint32(v.ByteArray()[4*i:])) }
	return graph.Duration{Months: part(0), Days: part(1), Seconds: part(2) / 1000, Nanos: int32(part(2) % 1000 * 1e6)}.Value()
}
