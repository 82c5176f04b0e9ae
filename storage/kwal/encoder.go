package kwal

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/graftdb/graft/storage/internal/bincode"
)

type encoder struct{ *bincode.Encoder }

// frame writes f with its length and checksum, if its payload is within limit.
func (e encoder) frame(f Frame, limit uint64) {
	start := len(e.Data)
	e.U32(0, 0)
	e.U64(f.LSN)
	bincode.WriteSeq(e.Encoder, f.Ops, e.op)
	payload := e.Data[start+frameHeaderSize:]
	if uint64(len(payload)) > limit {
		e.Fail("its %d bytes are over the limit of %d; split the commit", len(payload), limit)
	}
	binary.LittleEndian.PutUint32(e.Data[start:], uint32(len(payload)))
	binary.LittleEndian.PutUint32(e.Data[start+4:], crc32.ChecksumIEEE(payload))
}

func (e encoder) op(op Op) {
	switch o := op.(type) {
	case UpsertNode:
		e.U32(o.tag())
		e.nodeKey(o.Key)
		e.value(o.Title)
		bincode.WritePairs(e.Encoder, o.Properties, e.value)
	case RemoveNode:
		e.U32(o.tag())
		e.nodeKey(o.Key)
	case UpsertEdge:
		e.U32(o.tag())
		e.edgeKey(o.Key)
		bincode.WritePairs(e.Encoder, o.Properties, e.value)
	case RemoveEdge:
		e.U32(o.tag())
		e.edgeKey(o.Key)
	default:
		e.unknownOp(op)
	}
}

func (e encoder) unknownOp(op Op) { e.Fail("a %T is not an op; pass one of the four by value", op) }

func (e encoder) nodeKey(k NodeKey) {
	e.Text(k.Type)
	e.value(k.ID)
}

func (e encoder) edgeKey(k EdgeKey) {
	e.Text(k.Type)
	e.nodeKey(k.Source)
	e.nodeKey(k.Target)
}

func (e encoder) value(value Value) {
	switch v := value.(type) {
	case uint32:
		e.U32(tagUniqueID, v)
	case int64:
		e.U32(tagInt64)
		e.U64(uint64(v))
	case float64:
		e.U32(tagFloat64)
		e.F64(v)
	case string:
		e.U32(tagString)
		e.Text(v)
	case bool:
		e.U32(tagBool)
		e.Bool(v)
	case Date:
		if !v.Valid() {
			e.Fail("there is no date %v in the years %d to %d", v, minYear, maxYear)
		}
		e.U32(tagDate)
		e.Text(v.String())
	case Point:
		e.U32(tagPoint)
		e.F64(v.Latitude)
		e.F64(v.Longitude)
	case nil:
		e.U32(tagNull)
	case NodeRef:
		e.U32(tagNodeRef, uint32(v))
	case Duration:
		e.U32(tagDuration, uint32(v.Months), uint32(v.Days))
		e.U64(uint64(v.Seconds))
	case Node:
		e.U32(tagNode)
		e.node(v)
	case Relationship:
		e.U32(tagRelationship)
		e.relationship(v)
	case Path:
		e.U32(tagPath)
		bincode.WriteSeq(e.Encoder, v.Nodes, e.node)
		bincode.WriteSeq(e.Encoder, v.Relationships, e.relationship)
	case []Value:
		e.U32(tagList)
		e.Enter()
		bincode.WriteSeq(e.Encoder, v, e.value)
		e.Leave()
	case Map:
		e.U32(tagMap)
		e.nestedMap(v)
	default:
		e.Fail("the format has no type for a %T; convert or drop the value", v)
	}
}

func (e encoder) nestedMap(m Map) {
	e.Enter()
	bincode.WritePairs(e.Encoder, bincode.AsMap(m), e.value)
	e.Leave()
}

func (e encoder) node(n Node) {
	e.U32(n.ID)
	bincode.WriteSeq(e.Encoder, n.Labels, e.Text)
	e.nestedMap(n.Properties)
}

func (e encoder) relationship(r Relationship) {
	e.U32(r.ID, r.Start, r.End)
	e.Text(r.Type)
	e.nestedMap(r.Properties)
}
