package graph

import (
	"encoding/binary"
	"math"

	"github.com/graftdb/graft/internal/codec"
)

// A Point is a position in the coordinate system that SRID names. In a
// geographic one X is the longitude.
type Point struct {
	SRID    uint32
	X, Y, Z float64
	HasZ    bool // without it Z is ignored
}

// Value returns p as a property value.
func (p Point) Value() Value {
	body := binary.AppendUvarint(nil, uint64(p.SRID))
	body = binary.LittleEndian.AppendUint64(body, math.Float64bits(p.X))
	body = binary.LittleEndian.AppendUint64(body, math.Float64bits(p.Y))
	if p.HasZ {
		body = binary.LittleEndian.AppendUint64(body, math.Float64bits(p.Z))
	}
	return Value{kind: KindPoint, body: codec.Borrow(body)}
}

// AsPoint returns the point in v.
func (v Value) AsPoint() (Point, bool) {
	r, ok := v.parts(KindPoint)
	p := Point{SRID: uint32(r.Uvarint()), X: math.Float64frombits(r.Uint64()), Y: math.Float64frombits(r.Uint64())}
	if r.Len() > 0 {
		p.Z, p.HasZ = math.Float64frombits(r.Uint64()), true
	}
	return p, ok
}
