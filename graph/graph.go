// Package graph is Graft's vocabulary: values, nodes, edges and changes. It
// does no I/O.
//
// A [Value] never changes. Its encoding is stored in logs and snapshots, so existing
// bytes must keep their meaning.
package graph

import (
	"errors"
	"fmt"
	"unicode/utf8"
)

// Limits on what a graph holds. Input past one is refused with ErrLimit.
const (
	MaxKeyBytes   = 4 << 10 // a node's key
	MaxNameBytes  = 1 << 10 // a label, an edge type or a property name
	MaxValueBytes = 8 << 20 // one property value
	MaxValueDepth = 32      // lists and maps inside one another
)

// KeyProperty is the name under which queries and files see a node's key. No
// stored node property may have it.
const KeyProperty = "_key"

// The reasons for which a graph refuses an operation. Match them with errors.Is.
var (
	// ErrNotFound: the node, edge, user or member does not exist.
	ErrNotFound = errors.New("not found")
	// ErrExists: another node has the key, or another definition or user the name.
	ErrExists = errors.New("already exists")
	// ErrHasEdges: a node cannot be deleted while an edge touches it.
	ErrHasEdges = errors.New("node has edges")
	// ErrConstraint: a write breaks a constraint, or the graph a new one.
	ErrConstraint = errors.New("constraint violated")
	// ErrConflict: another transaction changed what this one read. Run it again.
	ErrConflict = errors.New("transaction conflict")
	// ErrInvalid: a key, name or value is not well formed.
	ErrInvalid = errors.New("invalid input")
	// ErrLimit: the input is past a stated limit.
	ErrLimit = errors.New("limit exceeded")
)

// A NodeID names one node on every member, and never comes to mean another.
// It is above zero and below 2^48, so it is exact as a JSON number. Only a node that a
// procedure makes up, and no graph holds, has another: one that is negative as an int64.
type NodeID uint64

// An EdgeID is to an edge what a NodeID is to a node.
type EdgeID uint64

// Properties maps property names to values, none of them null.
type Properties map[string]Value

// A Node is a copy of a node at one revision.
type Node struct {
	ID         NodeID
	Key        string   // unique; empty if the node has none
	Labels     []string // sorted
	Properties Properties
}

// An Edge is a copy of an edge at one revision.
type Edge struct {
	ID         EdgeID
	From, To   NodeID
	Type       string
	Properties Properties
}

// A Path is a walk through the graph: Edges[i] joins Nodes[i] and Nodes[i+1].
type Path struct {
	Cost  float64 // the number of edges, or the sum of their weights
	Nodes []Node
	Edges []Edge
}

// A Direction selects the edges of a node.
type Direction uint8

// The directions. The zero value is Outgoing.
const (
	Outgoing Direction = iota
	Incoming
	Both
)

// Reverse returns the direction in which the other endpoint sees the same edges.
func (d Direction) Reverse() Direction {
	switch d {
	case Outgoing:
		return Incoming
	case Incoming:
		return Outgoing
	default:
		return d
	}
}

// CheckKey reports whether key may be a node's key. The empty key stands for none.
func CheckKey(key string) error { return checkText("key", key, MaxKeyBytes) }

// CheckName reports whether name may be a label, an edge type or a property
// name. The error calls it what.
func CheckName(what, name string) error {
	if name == "" {
		return fmt.Errorf("%w: the %s is empty; give it a name", ErrInvalid, what)
	}
	return checkText(what, name, MaxNameBytes)
}

func checkText(what, text string, limit int) error {
	if len(text) > limit {
		return fmt.Errorf("%w: the %s %.32q… has %d bytes; shorten it to %d", ErrLimit, what, text, len(text), limit)
	}
	if !utf8.ValidString(text) {
		return fmt.Errorf("%w: the %s %.32q is not UTF-8; convert it", ErrInvalid, what, text)
	}
	return nil
}
