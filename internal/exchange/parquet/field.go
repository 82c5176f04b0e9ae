package parquet

import (
	"errors"

	"github.com/parquet-go/parquet-go/deprecated"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// maxFieldDepth allows for the two levels of each list or map in a value.
const maxFieldDepth = 2*graph.MaxValueDepth + 2

type shape uint8

const (
	leafShape    shape = iota
	structShape        // a map from the children's names
	wrapperShape       // the value of its only child
	mapShape           // of the entries that its only child repeats
	entryShape         // a list of a key and a value
	impliedShape       // not stored, so it has no leaves
)

// A field is a node of a file's schema.
type field struct {
	name       string
	shape      shape
	repeated   bool
	definition int // the level at which it is present
	repetition int
	children   []*field
	first, end int                         // its leaves
	implied    func(row int64) graph.Value // rows count from 0
}

// A schema is the top-level fields of a file, and the types of all its leaves.
type schema struct {
	fields []*field
	leaves []*scalar
}

func readSchema(elements []meta.SchemaElement) (s schema, err error) {
	rest := elements
	root, err := s.readField(&rest, &field{}, 0)
	if err != nil {
		return s, err
	}
	s.fields = root.children
	return s, nil
}

func (s *schema) readField(rest *[]meta.SchemaElement, parent *field, depth int) (*field, error) {
	if len(*rest) == 0 {
		return nil, damaged(errors.New("its schema is incomplete"))
	}
	if depth > maxFieldDepth {
		return nil, format.Limitf("a column is nested more than %d deep; flatten it", graph.MaxValueDepth)
	}
	e := &(*rest)[0]
	*rest = (*rest)[1:]
	f := &field{name: e.Name, definition: parent.definition, repetition: parent.repetition, first: len(s.leaves)}
	if depth > 0 && e.RepetitionType.V != meta.Required {
		f.definition++
		if f.repeated = e.RepetitionType.V == meta.Repeated; f.repeated {
			f.repetition++
		}
	}
	if e.Type.Valid {
		s.leaves = append(s.leaves, scalarOf(e))
		f.end = len(s.leaves)
		return f, nil
	}
	for range e.NumChildren.V {
		child, err := s.readField(rest, f, depth+1)
		if err != nil {
			return nil, err
		}
		if child.first < child.end { // a struct with no fields has no data
			f.children = append(f.children, child)
		}
	}
	f.shape, f.end = structShape, len(s.leaves)
	if depth > 0 && len(f.children) == 1 && f.children[0].repeated {
		f.shapeCollection(e)
	}
	return f, nil
}

// shapeCollection recognises lists and maps, in the present layout and the older ones.
func (f *field) shapeCollection(e *meta.SchemaElement) {
	_, isList := e.LogicalType.Value.(*meta.ListType)
	_, isMap := e.LogicalType.Value.(*meta.MapType)
	if old := e.ConvertedType; old.Valid {
		isList, isMap = isList || old.V == deprecated.List, isMap || old.V == deprecated.Map || old.V == deprecated.MapKeyValue
	}
	switch item := f.children[0]; {
	case isMap && len(item.children) == 2:
		f.shape, item.shape = mapShape, entryShape
	case isList || isMap:
		f.shape = wrapperShape
		if len(item.children) == 1 && item.name != "array" && item.name != f.name+"_tuple" {
			item.shape = wrapperShape
		}
	}
}

func (s *schema) describe(f *field) (description string) {
	switch f.shape {
	case leafShape:
		description = s.leaves[f.first].name()
	case impliedShape:
		description = f.implied(0).Kind().String()
	case wrapperShape:
		description = s.describe(f.children[0])
	default:
		description = "map"
	}
	if f.repeated {
		return "list of " + description
	}
	return description
}
