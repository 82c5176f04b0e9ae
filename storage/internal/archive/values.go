package archive

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/snapshot"
)

func isScalar(v graph.Value) bool { return v.Kind() >= graph.KindBool && v.Kind() <= graph.KindBytes }

func fitsInList(v graph.Value) bool {
	_, temporal := snapshot.FormatTemporal(v)
	return temporal || isScalar(v)
}

func isListOf(v graph.Value, accept func(graph.Value) bool) bool {
	items, ok := v.AsList()
	for _, item := range items {
		ok = ok && accept(item)
	}
	return ok
}

// isStandard reports whether the standard format holds v as it is. A temporal
// value is not: in that format it cannot be told from a string.
func isStandard(v graph.Value) bool { return isScalar(v) || isListOf(v, isScalar) }

// toStandard returns v, or the nearest thing that GoGraph can load: a tagged
// string for a temporal value, and JSON text for what it has no kind for. The
// payload is appended to buffer.
func toStandard(buffer []byte, v graph.Value) snapshot.Value {
	switch v.Kind() {
	case graph.KindBool:
		if b, _ := v.AsBool(); b {
			return snapshot.Value{Kind: snapshot.KindBool, Payload: append(buffer, 1)}
		}
		return snapshot.Value{Kind: snapshot.KindBool, Payload: append(buffer, 0)}
	case graph.KindInt:
		n, _ := v.AsInt()
		return snapshot.Value{Kind: snapshot.KindInt64, Payload: binary.LittleEndian.AppendUint64(buffer, uint64(n))}
	case graph.KindFloat:
		f, _ := v.AsFloat()
		return snapshot.Value{Kind: snapshot.KindFloat64, Payload: binary.LittleEndian.AppendUint64(buffer, math.Float64bits(f))}
	case graph.KindString:
		s, _ := v.AsString()
		return snapshot.Value{Kind: snapshot.KindString, Payload: append(buffer, s...)}
	case graph.KindBytes:
		b, _ := v.AsBytes()
		return snapshot.Value{Kind: snapshot.KindBytes, Payload: b}
	}
	if tagged, ok := snapshot.FormatTemporal(v); ok {
		return snapshot.Value{Kind: snapshot.KindString, Payload: append(buffer, tagged...)}
	}
	if isListOf(v, fitsInList) {
		items, _ := v.AsList()
		buffer = binary.LittleEndian.AppendUint32(buffer, uint32(len(items)))
		var element snapshot.Value
		for _, item := range items {
			element = toStandard(element.Payload[:0], item)
			buffer = snapshot.AppendValue(buffer, element)
		}
		return snapshot.Value{Kind: snapshot.KindList, Payload: buffer}
	}
	text, _ := v.MarshalJSON() // fails for no value
	return snapshot.Value{Kind: snapshot.KindString, Payload: text}
}

// fromStandard undoes toStandard for a value that isStandard. A string shares
// the payload's memory.
func fromStandard(v snapshot.Value) (graph.Value, error) {
	switch v.Kind {
	case snapshot.KindBool:
		return graph.Bool(v.Payload[0] != 0), nil
	case snapshot.KindInt64:
		return graph.Int(int64(binary.LittleEndian.Uint64(v.Payload))), nil
	case snapshot.KindFloat64:
		return graph.Float(math.Float64frombits(binary.LittleEndian.Uint64(v.Payload))), nil
	case snapshot.KindString:
		return graph.String(codec.Borrow(v.Payload)), nil
	case snapshot.KindBytes:
		return graph.Bytes(v.Payload), nil
	case snapshot.KindList:
		elements, err := v.Items()
		items := make([]graph.Value, len(elements))
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = fromStandard(elements[i])
		}
		return graph.List(items...), err
	default:
		return graph.Value{}, fmt.Errorf("a store writes no value of kind %d", v.Kind)
	}
}
