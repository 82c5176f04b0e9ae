package snapshot

import (
	"encoding/binary"
	"fmt"
)

// Kind is the type of a Value, and says what its payload is.
type Kind uint8

// The kinds, numbered as in the files.
const (
	KindString    Kind = iota + 1 // the bytes
	KindInt64                     // 8 bytes
	KindFloat64                   // 8 bytes of IEEE 754 bits
	KindBool                      // 1 byte; non-zero is true
	KindTimestamp                 // i64 Unix seconds, i64 nanoseconds
	KindBytes                     // the bytes
	KindList                      // u32 count, then that many values, none a list
)

// Value is a property value with its payload still encoded. In a file it is
//
//	u8 kind, u32 payload length, payload
type Value struct {
	Kind    Kind
	Payload []byte
}

const valueHeaderSize = 5

// AppendValue appends v as an item of a list's payload, which the caller has
// begun with the number of items as a little-endian uint32.
func AppendValue(dst []byte, v Value) []byte {
	return append(v.appendHeader(dst), v.Payload...)
}

func (v Value) appendHeader(dst []byte) []byte {
	return binary.LittleEndian.AppendUint32(append(dst, byte(v.Kind)), uint32(len(v.Payload)))
}

// Items returns the items of a list, which share its payload. A malformed list,
// or one that holds a list, gives ErrListCorrupted.
func (v Value) Items() ([]Value, error) {
	if v.Kind != KindList {
		return nil, fmt.Errorf("%w: a value of kind %d has no items", ErrListCorrupted, v.Kind)
	}
	count := 0
	if err := walkList(v.Payload, func(Value) { count++ }); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrListCorrupted, err)
	}
	items := make([]Value, 0, count)
	err := walkList(v.Payload, func(item Value) { items = append(items, item) })
	return items, err
}

// checkShape checks the kind and the length, without looking inside a list.
func (v Value) checkShape() error {
	want := len(v.Payload)
	switch v.Kind {
	case KindString, KindBytes, KindList:
	case KindInt64, KindFloat64:
		want = 8
	case KindBool:
		want = 1
	case KindTimestamp:
		want = 16
	default:
		return fmt.Errorf("value kind %d is unknown", v.Kind)
	}
	if len(v.Payload) != want {
		return fmt.Errorf("a value of kind %d has %d bytes, not %d", v.Kind, len(v.Payload), want)
	}
	if len(v.Payload) > maxPayloadSize {
		return fmt.Errorf("a value has %d bytes, and the limit is %d", len(v.Payload), maxPayloadSize)
	}
	return nil
}

// check is checkShape, for a list's items too.
func (v Value) check() error {
	if err := v.checkShape(); err != nil || v.Kind != KindList {
		return err
	}
	return walkList(v.Payload, func(Value) {})
}

// walkList checks and visits each item. It ignores bytes after the last.
func walkList(payload []byte, visit func(Value)) error {
	if len(payload) < 4 {
		return fmt.Errorf("a list of %d bytes has no room for its count", len(payload))
	}
	count, rest := binary.LittleEndian.Uint32(payload), payload[4:]
	for i := range count {
		if len(rest) < valueHeaderSize || uint64(binary.LittleEndian.Uint32(rest[1:])) > uint64(len(rest)-valueHeaderSize) {
			return fmt.Errorf("list item %d of %d is cut short", i, count)
		}
		end := valueHeaderSize + int(binary.LittleEndian.Uint32(rest[1:]))
		item := Value{Kind: Kind(rest[0]), Payload: rest[valueHeaderSize:end:end]}
		if item.Kind == KindList {
			return fmt.Errorf("list item %d is itself a list", i)
		}
		if err := item.checkShape(); err != nil {
			return fmt.Errorf("list item %d: %w", i, err)
		}
		visit(item)
		rest = rest[end:]
	}
	return nil
}

func (e *encoder) value(v Value) {
	if (v.Kind == KindInt64 || v.Kind == KindFloat64) && len(v.Payload) == 8 { // most values, and they need no more checking
		e.buffer = binary.LittleEndian.AppendUint64(v.appendHeader(e.buffer), binary.LittleEndian.Uint64(v.Payload))
		return
	}
	if err := v.check(); err != nil {
		e.refuse("%v", err)
	}
	e.buffer = v.appendHeader(e.buffer)
	putBytes(e, v.Payload)
}

// value reads a value that must pass check.
func (d *decoder) value(check func(Value) error) Value {
	at := d.at
	v := Value{Kind: Kind(d.uint8()), Payload: d.str(maxPayloadSize)}
	if err := check(v); err != nil {
		d.failAt(at, "%v", err)
	}
	return v
}
