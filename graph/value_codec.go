package graph

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"unicode/utf8"

	"github.com/graftdb/graft/internal/codec"
)

// AppendValue appends the binary form of v, which docs/formats.md specifies.
func AppendValue(dst []byte, v Value) []byte {
	dst = append(dst, byte(v.kind))
	switch v.kind {
	case KindNull:
		return dst
	case KindBool:
		return append(dst, byte(v.word))
	case KindInt:
		return binary.AppendVarint(dst, int64(v.word))
	case KindFloat:
		return binary.LittleEndian.AppendUint64(dst, v.word)
	default:
		return codec.AppendString(dst, v.body)
	}
}

// encodedSize is what AppendValue appends for v, or a byte more.
func (v Value) encodedSize() int {
	switch v.kind {
	case KindInt:
		return 2 + bits.Len64(v.word<<1^uint64(int64(v.word)>>63))/7
	case KindFloat:
		return 1 + 8
	default:
		return 2 + bits.Len(uint(len(v.body)))/7 + len(v.body)
	}
}

// DecodeValue reads one value that AppendValue wrote and returns the input
// after it. The value shares the input's memory. Only the outer framing is
// examined; Check examines the rest.
func DecodeValue(input string) (v Value, rest string, err error) {
	r := codec.NewReader(input)
	v = readValue(&r)
	return v, r.Rest(), r.Err()
}

func readValue(r *codec.Reader) Value {
	switch kind := Kind(r.Byte()); {
	case kind == KindNull:
		return Value{}
	case kind == KindBool:
		b := r.Byte()
		if b > 1 {
			r.Fail()
		}
		return Bool(b == 1)
	case kind == KindInt:
		return Int(r.Varint())
	case kind == KindFloat:
		return Value{kind: kind, word: r.Uint64()}
	case kind <= KindPoint:
		return Value{kind: kind, body: r.Text()}
	default:
		r.Fail()
		return Value{}
	}
}

// Size returns the number of bytes that v holds beyond its fixed part. It is
// what MaxValueBytes limits.
func (v Value) Size() int { return len(v.body) }

// Check reports whether v can be stored: text is UTF-8, temporal parts are in
// range, a decoded value is one that a constructor could have made, and neither
// MaxValueBytes nor MaxValueDepth is exceeded.
func (v Value) Check() error {
	if v.Size() > MaxValueBytes {
		return fmt.Errorf("%w: a value has %d bytes and may have %d; split it", ErrLimit, v.Size(), MaxValueBytes)
	}
	return v.check(0)
}

func (v Value) check(depth int) error {
	switch v.kind {
	case KindString:
		return checkUTF8(v.body)
	case KindList, KindMap:
		return v.checkItems(depth + 1)
	case KindDate:
		d, _ := v.AsDate()
		return cmp.Or(v.checkRebuilt(d.Value()), within("a date's days", d.Days, minDays, maxDays))
	case KindLocalTime:
		t, _ := v.AsLocalTime()
		return cmp.Or(v.checkRebuilt(t.Value()), checkClock(t.Nanos))
	case KindTime:
		t, _ := v.AsTime()
		return cmp.Or(v.checkRebuilt(t.Value()), checkClock(t.Nanos), checkOffset(t.Offset))
	case KindLocalDateTime:
		d, _ := v.AsLocalDateTime()
		return cmp.Or(v.checkRebuilt(d.Value()), checkSeconds(d.Seconds, 0), checkNanos(d.Nanos))
	case KindDateTime:
		d, _ := v.AsDateTime()
		return cmp.Or(v.checkRebuilt(d.Value()), checkOffset(d.Offset), checkSeconds(d.Seconds, d.Offset),
			checkNanos(d.Nanos), checkText("zone", d.Zone, MaxNameBytes))
	case KindDuration:
		d, _ := v.AsDuration()
		return cmp.Or(v.checkRebuilt(d.Value()), checkNanos(d.Nanos))
	case KindPoint:
		p, _ := v.AsPoint()
		return v.checkRebuilt(p.Value())
	default:
		return nil
	}
}

// checkRebuilt refuses v unless its parts make the same bits again, which == relies on.
func (v Value) checkRebuilt(rebuilt Value) error {
	if v != rebuilt {
		return v.errMalformed()
	}
	return nil
}

func (v Value) errMalformed() error {
	return fmt.Errorf("%w: %s: %w", ErrInvalid, v.kind, codec.ErrMalformed)
}

func (v Value) checkItems(depth int) error {
	if depth > MaxValueDepth {
		return errTooDeep()
	}
	r := codec.NewReader(v.body)
	previous := ""
	for i := range r.Count() {
		if v.kind == KindMap {
			name := r.Text()
			if i > 0 && name <= previous {
				return v.errMalformed()
			}
			if err := checkUTF8(name); err != nil {
				return err
			}
			previous = name
		}
		if err := readValue(&r).check(depth); err != nil {
			return err
		}
	}
	if r.Finish() != nil {
		return v.errMalformed()
	}
	return nil
}

func errTooDeep() error {
	return fmt.Errorf("%w: lists and maps nest more than %d deep; flatten the value", ErrLimit, MaxValueDepth)
}

func checkUTF8(text string) error {
	if !utf8.ValidString(text) {
		return fmt.Errorf("%w: the string %.32q is not UTF-8; convert it, or store it as bytes", ErrInvalid, text)
	}
	return nil
}
