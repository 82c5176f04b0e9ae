package value

import (
	"encoding/binary"
	"math"

	"github.com/graftdb/graft/graph"
)

// AppendKey appends bytes that two values share exactly when Order gives 0 for them,
// which is when DISTINCT and grouping take them for the same. No key is a prefix of
// another. Keys are not ordered, and not for storing.
func AppendKey(dst []byte, v Value) []byte {
	switch v.kind {
	case KindNull, KindBool, KindInt, KindNode, KindEdge:
		return appendWord(dst, v.kind, v.bits)
	case KindFloat:
		return appendFloatKey(dst, v.Float())
	case KindString:
		return appendTextKey(dst, v.Text())
	case KindList:
		dst = appendWord(dst, KindList, uint64(len(v.Items())))
		for _, item := range v.Items() {
			dst = AppendKey(dst, item)
		}
		return dst
	case KindMap:
		dst = appendWord(dst, KindMap, uint64(len(v.Entries())))
		for _, member := range v.Entries() {
			dst = AppendKey(appendTextKey(dst, member.Key), member.Value)
		}
		return dst
	case KindPath:
		p := v.Path()
		dst = binary.AppendUvarint(appendWord(dst, KindPath, uint64(len(p.Edges))), uint64(p.Nodes[0]))
		for i, edge := range p.Edges {
			dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(edge)), uint64(p.Nodes[i+1]))
		}
		return dst
	case KindPoint:
		p := v.Point()
		dst = appendWord(dst, KindPoint, uint64(p.SRID)<<1|Bool(p.HasZ).bits)
		return appendFloatKey(appendFloatKey(appendFloatKey(dst, p.X), p.Y), p.Z)
	default:
		return graph.AppendValue(append(dst, byte(v.kind)), v.Boxed())
	}
}

// Word returns a kind and a word that two values share exactly when AppendKey's bytes are the
// same, if v is null, a boolean, an element or a whole number.
func (v Value) Word() (_ Kind, word uint64, ok bool) {
	const words = 1<<KindNull | 1<<KindBool | 1<<KindInt | 1<<KindNode | 1<<KindEdge
	if f := math.Float64frombits(v.bits); v.kind == KindFloat && isInteger(f) {
		return KindInt, uint64(int64(f)), true
	}
	return v.kind, v.bits, uint32(words)>>v.kind&1 != 0
}

func isInteger(f float64) bool { return f >= -(1<<63) && f < 1<<63 && f == math.Trunc(f) }

func appendWord(dst []byte, kind Kind, word uint64) []byte {
	return binary.AppendUvarint(append(dst, byte(kind)), word)
}

func appendTextKey(dst []byte, text string) []byte {
	return append(appendWord(dst, KindString, uint64(len(text))), text...)
}

func appendFloatKey(dst []byte, f float64) []byte {
	if isInteger(f) {
		return appendWord(dst, KindInt, uint64(int64(f)))
	}
	if math.IsNaN(f) {
		f = math.NaN() // one payload for all
	}
	return binary.LittleEndian.AppendUint64(append(dst, byte(KindFloat)), math.Float64bits(f))
}
