// Package kwal reads, writes and replays kglite's write-ahead log, version 1.
//
//	header  "KWAL", uint8 version
//	frame   uint32 length, uint32 IEEE CRC-32 of the payload, payload
//	payload uint64 LSN, ops, in bincode
//
// Integers are little-endian. A log holds only what happened since its
// checkpoint, the file of the same name without "-wal", which is not read here.
package kwal

import (
	"math"

	"github.com/graftdb/graft/storage/internal/bincode"
)

// MaxDepth is how many lists, maps, nodes and relationships may enclose one
// another in a value.
const MaxDepth = bincode.MaxDepth

const (
	magic           = "KWAL"
	header          = magic + "\x01"
	frameHeaderSize = 8
	maxPayloadSize  = math.MaxUint32
)

// A Frame is one commit, which applies entirely or not at all.
type Frame struct {
	LSN uint64
	Ops []Op
}

// An Op is an UpsertNode, a RemoveNode, an UpsertEdge or a RemoveEdge.
type Op interface{ tag() uint32 }

// A NodeKey identifies a node. Ids are equal when their types and bits are.
type NodeKey struct {
	Type string
	ID   Value
}

// An EdgeKey identifies an edge, so one type has no parallel edges.
type EdgeKey struct {
	Type           string
	Source, Target NodeKey
}

// UpsertNode creates a node, or replaces its title and all its properties.
type UpsertNode struct {
	Key        NodeKey
	Title      Value
	Properties []Property // in file order; of repeated names the last wins
}

// RemoveNode removes a node, if it exists. Log the removal of its edges first,
// or they survive if the node is upserted again.
type RemoveNode struct{ Key NodeKey }

// UpsertEdge creates an edge, or replaces all its properties.
type UpsertEdge struct {
	Key        EdgeKey
	Properties []Property // in file order; of repeated names the last wins
}

// RemoveEdge removes an edge, if it exists.
type RemoveEdge struct{ Key EdgeKey }

const (
	opUpsertNode uint32 = iota
	opRemoveNode
	opUpsertEdge
	opRemoveEdge
)

func (UpsertNode) tag() uint32 { return opUpsertNode }
func (RemoveNode) tag() uint32 { return opRemoveNode }
func (UpsertEdge) tag() uint32 { return opUpsertEdge }
func (RemoveEdge) tag() uint32 { return opRemoveEdge }
