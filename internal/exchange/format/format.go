// Package format is the vocabulary of import and export. Every format is read
// as a Source of records, and written from a storage.Reader.
package format

import (
	"context"
	"fmt"
	"strconv"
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

// RepeatedNode returns the error for a node that the inputs give a second time.
// first says where they gave it before.
func RepeatedNode(node Ref, first string) error {
	return fmt.Errorf("the node id %q is given twice (first %s); merge the rows, or change one id", node, first)
}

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
}

// A Part is the nodes of a Source, or its edges.
type Part bool

// The parts.
const (
	Nodes Part = false
	Edges Part = true
)

// A Source is one open input. It is for one goroutine.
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
}

// ReadOptions says what an input cannot say for itself. The zero value suits most.
// Errors call each option by its flag.
type ReadOptions struct {
	// Encoding (--encoding) names the encoding, such as "windows-1252", of text
	// that is not UTF-8 or UTF-16. A byte-order mark overrides it.
	Encoding string
	// DecimalComma (--decimal-comma) reads 1,234 as a fraction and 1.234 as a
	// thousand and more, where the file leaves that open.
	DecimalComma bool
	// KeyType (--key-type) is "string" or empty, "int64", "int32", "uint64" or "uuid".
	KeyType string
	// WeightType (--weight-type) is the type of a snapshot's or CSR file's weights.
	WeightType WeightType
	// Dialect (--dialect) is LORASNAP's: "A" or empty, or "B".
	Dialect string

	// Space tells this input from the others of an import. It is empty if there
	// are none.
	Space string
}

// Keyless names the node that has no key, and this id within the input.
func (o ReadOptions) Keyless(id uint64) Ref { return keylessMark + o.IDKey(id) }

// IDKey makes a key of an id that is unique only within the input.
func (o ReadOptions) IDKey(id uint64) Ref {
	if o.Space == "" {
		return Ref(strconv.FormatUint(id, 10))
	}
	return Ref(o.Space + ":" + strconv.FormatUint(id, 10))
}

// WriteOptions adjusts an output. Errors call each option by its flag.
type WriteOptions struct {
	// Weight (--weight) is the edge property to write as the weight, if any.
	Weight string
	// WeightType (--weight-type) is its type in the file. The default is float64.
	WeightType WeightType
	// Lossy (--lossy) allows leaving out what the format cannot hold.
	Lossy bool
}
