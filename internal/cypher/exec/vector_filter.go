package exec

import (
	"math"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// canFilter holds for one label of the segment's node, and for a comparison of simple things.
func (s *segment) canFilter(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.HasLabels:
		v, ok := s.resolve(e.Subject).(*ast.Variable)
		return ok && v.Slot == s.node && e.Labels.Operator == ast.LabelName
	case *ast.Binary:
		return comparison(e.Operator) != nil && s.canEvaluate(e.Left, e.Right)
	default:
		return false
	}
}

// A selector appends the places of the rows that pass.
type selector func(places []int32, b block) []int32

func (s *segment) filter(e ast.Expr, take func(block) bool) func(block) bool {
	var passing selector
	if test, ok := e.(*ast.HasLabels); ok {
		g, label := s.x.Graph, s.x.column(test.Labels.Name)
		if label.Name != "" && s.x.allHave(label.Name) {
			return take
		}
		s.readsNode = true
		passing = func(places []int32, b block) []int32 { return g.NodesIn(places, b.nodes, label) }
	} else {
		passing = s.comparing(e.(*ast.Binary))
	}
	var places []int32
	var room block
	return func(b block) bool {
		places = passing(places[:0], b)
		return len(places) == 0 || take(b.only(places, &room))
	}
}

func (s *segment) comparing(e *ast.Binary) selector {
	x, left, right, compare := s.x, s.vector(e.Left), s.vector(e.Right), comparison(e.Operator)
	return func(places []int32, b block) []int32 {
		l, r := left(b), right(b)
		if span, ok := spanOf(l.kind, e.Operator, r.same); ok {
			return span.selectFrom(places, l.words)
		}
		for i := range b.nodes {
			if x.tick(); compare(x.at(l, i), x.at(r, i)).IsTrue() {
				places = append(places, int32(i))
			}
		}
		return places
	}
}

// A span is the words from first up to so many more, wrapping round, or else all others.
type span struct {
	first, more uint64
	outside     bool
}

// spanOf returns the words of a kind that compare so with a value, if those are a span.
func spanOf(kind value.Kind, operator ast.Operator, with value.Value) (_ span, ok bool) {
	_, word, _ := with.Word()
	switch {
	case with.Kind() != kind || kind != value.KindInt && kind != value.KindNode:
		return span{}, false
	case operator == ast.Equal || operator == ast.NotEqual:
		return span{word, 0, operator == ast.NotEqual}, true
	case operator == ast.Less || operator == ast.GreaterOrEqual:
		return span{word, math.MaxInt64 - word, operator == ast.Less}, kind == value.KindInt
	default:
		return span{1 << 63, word - 1<<63, operator == ast.Greater}, kind == value.KindInt
	}
}

func (s span) selectFrom(places []int32, words []uint64) []int32 {
	for i, word := range words {
		if (word-s.first > s.more) == s.outside {
			places = append(places, int32(i))
		}
	}
	return places
}
