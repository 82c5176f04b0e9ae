// Package lorasnap reads and writes LoraDB's single-file snapshot, format 1.
//
//	0    "LORASNAP"
//	8    uint32 version
//	12   uint32 flags; bit 0 says that there is a log position
//	16   uint64 log position
//	24   16 reserved bytes
//	40   next node id, next relationship id, nodes, relationships, in bincode
//	     IEEE CRC-32 of every earlier byte
//
// It reads both dialects and writes dialect A. A snapshot is held whole in
// memory, and decoding allocates at most 8 times the input for each dialect tried.
package lorasnap

import "github.com/graftdb/graft/storage/internal/bincode"

// MaxDepth is how many lists and maps may enclose one another in a value.
const MaxDepth = bincode.MaxDepth

const (
	magic        = "LORASNAP"
	version      = 1
	flagHasLSN   = 1
	versionAt    = 8
	headerSize   = 40
	checksumSize = 4
)

// A Dialect is a numbering of the value tags. A file does not say which it uses.
type Dialect uint8

const (
	// DialectA is that of LoraDB v0.3.0 to v0.5.6, except v0.5.4.
	DialectA Dialect = iota
	// DialectB is that of v0.5.4 and v0.6.0, which have a bytes type.
	DialectB
	// GuessDialect reads in the first of A and B that consumes the payload exactly.
	GuessDialect
)

func (d Dialect) String() string {
	if d > DialectB {
		return "unknown"
	}
	return string('A' + rune(d))
}

// A Snapshot is a whole graph.
type Snapshot struct {
	// LSN is the last log position included, if HasLSN. It may be 0.
	LSN    uint64
	HasLSN bool
	// Each next id is above every id ever used. The two id spaces are separate.
	NextNodeID, NextRelationshipID uint64

	Nodes         []Node
	Relationships []Relationship
}

// A Node has labels in the order they were given.
type Node struct {
	ID         uint64
	Labels     []string
	Properties Map
}

// A Relationship joins two nodes, named by id.
type Relationship struct {
	ID, Source, Target uint64
	Type               string
	Properties         Map
}

// Metadata is what loading and saving report.
type Metadata struct {
	Version              uint32
	Dialect              Dialect // A or B, as read or written
	Nodes, Relationships int
	LSN                  uint64 // 0 unless HasLSN
	HasLSN               bool
	// UnreadBytes follow the graph. The format ignores them, but they may mean
	// that the dialect is wrong.
	UnreadBytes int
}

func (s *Snapshot) metadata(dialect Dialect) Metadata {
	m := Metadata{Version: version, Dialect: dialect, Nodes: len(s.Nodes), Relationships: len(s.Relationships)}
	if s.HasLSN {
		m.LSN, m.HasLSN = s.LSN, true
	}
	return m
}
