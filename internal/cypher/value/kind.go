package value

import (
	"strings"

	"github.com/graftdb/graft/graph"
)

// A Kind is the type of a Value.
type Kind uint8

// The kinds. Those that a property can have are numbered as in package graph.
const (
	KindNull          = Kind(graph.KindNull)
	KindBool          = Kind(graph.KindBool)
	KindInt           = Kind(graph.KindInt)
	KindFloat         = Kind(graph.KindFloat)
	KindString        = Kind(graph.KindString)
	KindBytes         = Kind(graph.KindBytes)
	KindList          = Kind(graph.KindList)
	KindMap           = Kind(graph.KindMap)
	KindDate          = Kind(graph.KindDate)
	KindLocalTime     = Kind(graph.KindLocalTime)
	KindTime          = Kind(graph.KindTime)
	KindLocalDateTime = Kind(graph.KindLocalDateTime)
	KindDateTime      = Kind(graph.KindDateTime)
	KindDuration      = Kind(graph.KindDuration)
	KindPoint         = Kind(graph.KindPoint)
	KindNode          = KindPoint + 1
	KindEdge          = KindPoint + 2
	KindPath          = KindPoint + 3
)

// String returns the name that queries know the kind by.
func (k Kind) String() string {
	return [...]string{
		"NULL", "BOOLEAN", "INTEGER", "FLOAT", "STRING", "BYTES", "LIST", "MAP", "DATE", "LOCAL TIME", "ZONED TIME",
		"LOCAL DATETIME", "ZONED DATETIME", "DURATION", "POINT", "NODE", "RELATIONSHIP", "PATH",
	}[k]
}

// A Type is a set of kinds. Null belongs to every type, and has no member of its own.
type Type uint32

// The usual types.
const (
	TypeBool     Type = 1 << KindBool
	TypeInt      Type = 1 << KindInt
	TypeFloat    Type = 1 << KindFloat
	TypeString   Type = 1 << KindString
	TypeBytes    Type = 1 << KindBytes
	TypeList     Type = 1 << KindList
	TypeMap      Type = 1 << KindMap
	TypeDuration Type = 1 << KindDuration
	TypePoint    Type = 1 << KindPoint
	TypeNode     Type = 1 << KindNode
	TypeEdge     Type = 1 << KindEdge
	TypePath     Type = 1 << KindPath
	TypeInstant  Type = 1<<KindDate | 1<<KindLocalTime | 1<<KindTime | 1<<KindLocalDateTime | 1<<KindDateTime

	TypeNumber  = TypeInt | TypeFloat
	TypeElement = TypeNode | TypeEdge
	TypeBoxed   = TypeBytes | TypeInstant | TypeDuration | TypePoint
	TypeAny     = TypePath<<1 - TypeBool
)

// Type returns the type that has just k.
func (k Kind) Type() Type { return 1 << k & TypeAny }

// Has reports whether k, which is not null, is in t.
func (t Type) Has(k Kind) bool { return t&(1<<k) != 0 }

func (t Type) String() string {
	if t == TypeAny {
		return "ANY"
	}
	var names []string
	for k := KindBool; k <= KindPath; k++ {
		if t.Has(k) {
			names = append(names, k.String())
		}
	}
	if len(names) == 0 {
		return KindNull.String()
	}
	return strings.Join(names, " | ")
}
