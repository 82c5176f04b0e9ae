package value

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal"
)

// Order is the total order of ORDER BY, and of indexes: it returns -1, 0 or 1. NaN
// comes after the other numbers, and null last of all.
func Order(a, b Value) int {
	if a.kind != b.kind {
		switch {
		case a.kind == KindInt && b.kind == KindFloat:
			return orderIntFloat(a.Int(), b.Float())
		case a.kind == KindFloat && b.kind == KindInt:
			return -orderIntFloat(b.Int(), a.Float())
		}
		return cmp.Compare(a.kind.rank(), b.kind.rank())
	}
	switch a.kind {
	case KindInt:
		return cmp.Compare(int64(a.bits), int64(b.bits))
	case KindFloat:
		return orderFloats(a.Float(), b.Float())
	case KindString:
		return strings.Compare(a.Text(), b.Text())
	case KindNull, KindBool, KindNode, KindEdge:
		return cmp.Compare(a.bits, b.bits)
	case KindList:
		return slices.CompareFunc(a.Items(), b.Items(), Order)
	case KindMap:
		return slices.CompareFunc(a.Entries(), b.Entries(), orderEntries)
	case KindPath:
		return orderPaths(a.Path(), b.Path())
	case KindPoint:
		return orderPoints(a.Point(), b.Point())
	case KindBytes:
		x, _ := a.Boxed().AsBytes()
		y, _ := b.Boxed().AsBytes()
		return bytes.Compare(x, y)
	default:
		return cmp.Compare(temporal.Order(a.Boxed(), b.Boxed()), 0)
	}
}

func (k Kind) rank() int {
	return slices.Index([]Kind{
		KindMap, KindNode, KindEdge, KindList, KindPath, KindBytes, KindPoint,
		KindDateTime, KindLocalDateTime, KindDate, KindTime, KindLocalTime, KindDuration,
		KindString, KindBool, KindInt, KindFloat, KindNull,
	}, k)
}

// orderFloats negates both because cmp.Compare puts NaN first.
func orderFloats(a, b float64) int { return cmp.Compare(-b, -a) }

// orderIntFloat is exact, also where n has no float of its own.
func orderIntFloat(n int64, f float64) int {
	switch {
	case f >= 1<<63 || math.IsNaN(f):
		return -1
	case f < -(1 << 63):
		return 1
	case n != int64(f):
		return cmp.Compare(n, int64(f))
	default:
		return cmp.Compare(math.Trunc(f), f)
	}
}

func orderEntries(a, b Entry) int {
	if order := strings.Compare(a.Key, b.Key); order != 0 {
		return order
	}
	return Order(a.Value, b.Value)
}

// orderPaths takes a path for the list of its nodes and edges in turn.
func orderPaths(a, b Path) int {
	shared := min(len(a.Edges), len(b.Edges))
	for i := range shared {
		if order := cmp.Or(cmp.Compare(a.Nodes[i], b.Nodes[i]), cmp.Compare(a.Edges[i], b.Edges[i])); order != 0 {
			return order
		}
	}
	return cmp.Or(cmp.Compare(a.Nodes[shared], b.Nodes[shared]), cmp.Compare(len(a.Edges), len(b.Edges)))
}

func orderPoints(a, b graph.Point) int {
	return cmp.Or(
		cmp.Compare(a.SRID, b.SRID), orderFloats(a.X, b.X), orderFloats(a.Y, b.Y),
		cmp.Compare(Bool(a.HasZ).bits, Bool(b.HasZ).bits), orderFloats(a.Z, b.Z),
	)
}
