package kwal

import "github.com/graftdb/graft/storage/internal/bincode"

// The least that each item takes in a file.
const (
	leastOp           = 4 + bincode.LeastSeq + bincode.LeastVariant
	leastNode         = 4 + 2*bincode.LeastSeq
	leastRelationship = 3*4 + 2*bincode.LeastSeq
)

type decoder struct{ *bincode.Decoder }

func (d decoder) frame() Frame { return Frame{d.U64(), bincode.ReadSeq(d.Decoder, leastOp, d.op)} }

func (d decoder) op() Op {
	at, tag := d.Offset(), d.U32()
	switch tag {
	case opUpsertNode:
		return UpsertNode{d.nodeKey(), d.value(), d.properties()}
	case opRemoveNode:
		return RemoveNode{d.nodeKey()}
	case opUpsertEdge:
		return UpsertEdge{d.edgeKey(), d.properties()}
	case opRemoveEdge:
		return RemoveEdge{d.edgeKey()}
	}
	d.FailAt(at, "unknown op tag %d", tag)
	return nil
}

func (d decoder) nodeKey() NodeKey { return NodeKey{d.Text(), d.value()} }

func (d decoder) edgeKey() EdgeKey { return EdgeKey{d.Text(), d.nodeKey(), d.nodeKey()} }

func (d decoder) properties() []Property { return bincode.ReadPairs[Property](d.Decoder, d.value) }

func (d decoder) value() Value {
	at, tag := d.Offset(), d.U32()
	switch tag {
	case tagUniqueID:
		return d.U32()
	case tagInt64:
		return d.I64()
	case tagFloat64:
		return d.F64()
	case tagString:
		return d.Text()
	case tagBool:
		return d.Bool()
	case tagDate:
		text := d.Text()
		date, ok := parseDate(text)
		if !ok {
			d.FailAt(at, "%.40q is not a date", text)
		}
		return date
	case tagPoint:
		return Point{d.F64(), d.F64()}
	case tagNull:
		return nil
	case tagNodeRef:
		return NodeRef(d.U32())
	case tagDuration:
		return Duration{d.I32(), d.I32(), d.I64()}
	case tagNode:
		return d.node()
	case tagRelationship:
		return d.relationship()
	case tagPath:
		return Path{bincode.ReadSeq(d.Decoder, leastNode, d.node), bincode.ReadSeq(d.Decoder, leastRelationship, d.relationship)}
	case tagList:
		return bincode.ReadList(d.Decoder, d.value)
	case tagMap:
		return d.nestedMap()
	}
	d.FailAt(at, "unknown value tag %d, perhaps from a kglite later than 0.10.23", tag)
	return nil
}

func (d decoder) nestedMap() Map { return bincode.ReadMap[Property](d.Decoder, d.value) }

func (d decoder) node() Node {
	return Node{d.U32(), bincode.ReadSeq(d.Decoder, bincode.LeastSeq, d.Text), d.nestedMap()}
}

func (d decoder) relationship() Relationship {
	return Relationship{d.U32(), d.U32(), d.U32(), d.Text(), d.nestedMap()}
}
