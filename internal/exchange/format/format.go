// Package format is the vocabulary of import and export. Every format is read
// as a Source of records, and written from a storage.Reader.
//
// A Source gives the same records in the same order each time it is read. A Record
// shares no memory that changes later or that Close frees.
package format

import (
	"context"
	"fmt"
	"strings"

	"github.com/graftdb/graft/graph"
)

// What foreign data becomes.
const (
	DefaultEdgeType     = "RELATED" // the type of an edge that has none
	ExtraLabelsProperty = "_labels" // the labels for which an element has no room
	WeightProperty      = "weight"
)

// A Ref names a node throughout one import: it is the node's key, or what
// ReadOptions.Keyless returned.
type Ref string

// keylessMark is not UTF-8, so no key starts with it.
const keylessMark = "\xff"

// Key returns the node's key, or "" if it has none.
func (r Ref) Key() string {
	if strings.HasPrefix(string(r), keylessMark) {
		return ""
	}
	return string(r)
}

// ID returns the node's key or, if it has none, its id in the input.
func (r Ref) ID() string { return strings.TrimPrefix(string(r), keylessMark) }

// RepeatedNode returns the error for a node that the inputs give a second time.
// first says where they gave it before.
func RepeatedNode(node Ref, first string) error {
	return fmt.Errorf("the node id %s is given twice (first %s); merge the rows, or change one id", Excerpt(node.ID()), first)
}

// MaxRecordBytes bounds a record in a text file. It leaves room for one value of
// the greatest size, and keeps a record within one write request.
const MaxRecordBytes = 12 << 20

// A Record is one node or edge, within the limits of package graph. It has no
// null property, and shares no memory that changes later or that Close frees.
type Record struct {
	Line   int // where it starts in a text file, from 1; otherwise 0
	IsEdge bool

	Node   Ref      // a node's name; for an edge, its id in the file, if any
	Labels []string // a node's, sorted and distinct

	From, To Ref // an edge's
	Type     string

	Properties graph.Properties

	// Bad, if set, says why the input has no usable element here, by line, column
	// and value but without the input's name. The records after it can be read.
	// Only Line and Raw then mean anything.
	Bad error
	// Raw is the record as the input has it. It may be empty unless Bad is set.
	Raw string
}

// A Part is the nodes of a Source, or its edges.
type Part bool

// The parts.
const (
	Nodes Part = false
	Edges Part = true
)

// A Source is one open input. It is for one goroutine at a time.
type Source interface {
	// Read visits the records of one part, in the same order each time. An error
	// of visit ends it and is returned as it is; any other names the input.
	Read(ctx context.Context, part Part, visit func(Record) error) error
	// Describe is complete once both parts have been read, and is the same
	// however often they were.
	Describe() Description
	Close() error
}

// A Description is what an input holds besides its records.
type Description struct {
	// Schema is the indexes and constraints, with distinct names.
	Schema []graph.Definition
	// Notes says, in a line each, what was decided, mapped or left unread.
	Notes []string
	// Details is for inspect. Names are in snake_case, and values go into JSON.
	Details map[string]any

	// Decisions says, in a line each, how the input is read: its encoding, its
	// delimiter, what each column is.
	Decisions []string
	// Identity is known as soon as the input is open.
	Identity Identity
}

// Identity is how an input names its nodes.
type Identity struct {
	// Local means that its ids may be unique only within it. If they clash with
	// another input's, the import makes them Space:id.
	Local bool
	// FromHeading and ToHeading are the names of a table's endpoint columns.
	FromHeading, ToHeading string
	Endpoints              Endpoints
}

// Endpoints says what becomes of an endpoint for which there is no node.
type Endpoints uint8

// The rules for endpoints.
const (
	Declared       Endpoints = iota // its edge is bad
	ImpliedIfAlone                  // it is a new node, unless some input of the import has nodes
	Implied                         // it is a new node
)
