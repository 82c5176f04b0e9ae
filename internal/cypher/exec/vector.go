package exec

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// A vector is an expression's value in each row of a block, in one of three forms.
type vector struct {
	kind   value.Kind // of all the words, if it has those
	words  []uint64
	stored []graph.Value
	same   value.Value // in all rows, if it has neither
}

// A vectorExpr returns the same vector each time, filled anew.
type vectorExpr func(block) *vector

func (x *run) at(v *vector, i int) value.Value {
	switch {
	case v.kind == value.KindInt:
		return value.Int(int64(v.words[i]))
	case v.kind == value.KindFloat:
		return value.Float(math.Float64frombits(v.words[i]))
	case v.kind != value.KindNull:
		return element(v.words[i], v.kind == value.KindEdge)
	case v.stored == nil:
		return v.same
	}
	stored := &v.stored[i]
	if text, ok := stored.AsString(); ok {
		return value.String(text)
	} else if stored.Kind() == graph.KindList || stored.Kind() == graph.KindMap {
		return checkDepth(x.fromStored(*stored))
	}
	return value.FromStored(*stored)
}

// resolve looks through the segment's projections.
func (s *segment) resolve(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.Variable:
		if projected, ok := s.projected[e.Slot]; ok {
			return projected
		}
	case *ast.Property:
		if subject := s.resolve(e.Subject); subject != e.Subject {
			return &ast.Property{Pos: e.Pos, Subject: subject, Name: e.Name}
		}
	}
	return e
}

// subjectOf returns the slot that a resolved expression is, or is a property of, or else 0.
func subjectOf(e ast.Expr) ast.Slot {
	if property, ok := e.(*ast.Property); ok {
		e = property.Subject
	}
	if v, ok := e.(*ast.Variable); ok {
		return v.Slot
	}
	return 0
}

// varies reports whether an expression that s can evaluate differs between the rows of a block.
func (s *segment) varies(e ast.Expr) bool {
	slot := subjectOf(s.resolve(e))
	return slot != 0 && (slot == s.node || slot == s.edge)
}

func (s *segment) canEvaluate(list ...ast.Expr) bool {
	return !slices.ContainsFunc(list, func(e ast.Expr) bool {
		switch e := s.resolve(e).(type) {
		case *ast.Literal, *ast.Parameter, *ast.Variable:
			return false
		case *ast.Property:
			return subjectOf(e) == 0 || e.Name == graph.KeyProperty && s.varies(e)
		default:
			return true
		}
	})
}

func (s *segment) vector(e ast.Expr) vectorExpr {
	e, v := s.resolve(e), &vector{}
	if !s.varies(e) {
		eval := s.x.root(e)
		s.correlated = s.correlated || subjectOf(e) != 0
		return func(block) *vector { v.same = eval(); return v }
	}
	ofEdge := subjectOf(e) == s.edge
	s.readsNode = s.readsNode || !ofEdge
	if property, ok := e.(*ast.Property); ok {
		return s.x.propertyVector(s.x.column(property.Name), ofEdge)
	} else if ofEdge {
		return func(b block) *vector {
			v.kind, v.words = value.KindEdge, v.words[:0]
			for _, word := range b.edges {
				v.words = append(v.words, uint64(storage.EdgeOf(word)))
			}
			return v
		}
	}
	return func(b block) *vector { v.kind, v.words = value.KindNode, b.nodes; return v }
}

func resized[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

func (x *run) propertyVector(column *storage.Column, ofEdge bool) vectorExpr {
	v := &vector{}
	return func(b block) *vector {
		elements := b.nodes
		if ofEdge {
			elements = b.edges
		}
		v.words = resized(v.words, len(elements))
		if v.kind = value.Kind(x.Graph.Numbers(elements, ofEdge, column, v.words)); v.kind == value.KindNull {
			v.stored = resized(v.stored, len(elements))
			x.Graph.Values(elements, ofEdge, column, v.stored)
		}
		return v
	}
}
