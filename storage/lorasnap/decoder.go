package lorasnap

import (
	"bytes"
	"math"

	"github.com/graftdb/graft/storage/internal/bincode"
)

// The least that each item takes in a file.
const (
	leastNode         = 8 + 2*bincode.LeastSeq
	leastRelationship = 3*8 + 2*bincode.LeastSeq
)

type decoder struct {
	*bincode.Decoder
	dialect Dialect
}

func (d decoder) snapshot() *Snapshot {
	return &Snapshot{
		NextNodeID:         d.U64(),
		NextRelationshipID: d.U64(),
		Nodes: bincode.ReadSeq(d.Decoder, leastNode, func() Node {
			return Node{d.U64(), bincode.ReadSeq(d.Decoder, bincode.LeastSeq, d.Text), d.properties()}
		}),
		Relationships: bincode.ReadSeq(d.Decoder, leastRelationship, func() Relationship {
			return Relationship{d.U64(), d.U64(), d.U64(), d.Text(), d.properties()}
		}),
	}
}

func (d decoder) properties() Map {
	return bincode.AsMap(bincode.ReadPairs[Property](d.Decoder, d.value))
}

func (d decoder) value() Value {
	at, stored := d.Offset(), d.U32()
	tag := stored
	if d.dialect == DialectB && stored >= tagList {
		if stored == tagList {
			return d.bytes()
		}
		tag--
	}
	switch tag {
	case tagNull:
		return nil
	case tagBool:
		return d.Bool()
	case tagInt64:
		return d.I64()
	case tagFloat64:
		return d.F64()
	case tagString:
		return d.Text()
	case tagList:
		return bincode.ReadList(d.Decoder, d.value)
	case tagMap:
		return Map(bincode.ReadMap[Property](d.Decoder, d.value))
	case tagDate:
		return d.date()
	case tagTime:
		return Time{d.clock(), d.I32()}
	case tagLocalTime:
		return d.clock()
	case tagDateTime:
		return DateTime{d.date(), d.clock(), d.I32()}
	case tagLocalDateTime:
		return LocalDateTime{d.date(), d.clock()}
	case tagDuration:
		return Duration{d.I64(), d.I64(), d.I64(), d.I64()}
	case tagPoint:
		return d.point()
	case tagVector:
		return d.vector()
	}
	d.FailAt(at, "unknown value tag %d", stored)
	return nil
}

func (d decoder) date() Date { return Date{d.I32(), d.U32(), d.U32()} }

func (d decoder) clock() LocalTime { return LocalTime{d.U32(), d.U32(), d.U32(), d.U32()} }

func (d decoder) point() Point {
	p := Point{X: d.F64(), Y: d.F64(), HasZ: d.Bool()}
	if p.HasZ {
		p.Z = d.F64()
	}
	p.SRID = d.U32()
	return p
}

func (d decoder) bytes() []byte {
	segments := bincode.ReadSeq(d.Decoder, bincode.LeastSeq, func() []byte { return bincode.ReadSeq(d.Decoder, 1, d.U8) })
	joined := bytes.Join(segments, nil)
	if at, total := d.Offset(), d.U64(); total != uint64(len(joined)) {
		d.FailAt(at, "a bytes value of length %d holds %d bytes", total, len(joined))
	}
	return joined
}

func (d decoder) vector() Value {
	dimension, at, tag := d.U64(), d.Offset(), d.U32()
	switch tag {
	case elementFloat64:
		return readElements(d, dimension, 8, d.F64)
	case elementFloat32:
		return readElements(d, dimension, 4, func() float32 { return math.Float32frombits(d.U32()) })
	case elementInt64:
		return readElements(d, dimension, 8, d.I64)
	case elementInt32:
		return readElements(d, dimension, 4, d.I32)
	case elementInt16:
		return readElements(d, dimension, 2, func() int16 { return int16(d.U16()) })
	case elementInt8:
		return readElements(d, dimension, 1, func() int8 { return int8(d.U8()) })
	}
	d.FailAt(at, "unknown vector element tag %d", tag)
	return nil
}

func readElements[T any](d decoder, dimension uint64, size int, read func() T) []T {
	at, elements := d.Offset(), bincode.ReadSeq(d.Decoder, size, read)
	if uint64(len(elements)) != dimension {
		d.FailAt(at, "a vector of dimension %d has %d elements", dimension, len(elements))
	}
	return elements
}
