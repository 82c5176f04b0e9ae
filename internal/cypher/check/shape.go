package check

import (
	"fmt"
	"strconv"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
)

// A shapeID is the same for expressions that differ only in place, spacing and the case of functions' names.
type shapeID int

type shape struct {
	id         shapeID
	varies     bool // from row to row
	aggregates bool // it has an aggregate, outside any subquery
}

// shapes numbers resolved expressions by structure, so that comparing two takes constant
// time. An expression keeps the shape it first had, even once its parts are rewritten.
type shapes struct {
	library *function.Library
	isLocal func(ast.Slot) bool // a local variable has a slot of its own in each copy, so it goes by name
	madeUp  map[ast.Slot]bool   // local variables whose names mean nothing
	known   map[ast.Expr]shape
	ids     map[string]shapeID
}

func newShapes(library *function.Library, isLocal func(ast.Slot) bool) *shapes {
	return &shapes{library, isLocal, map[ast.Slot]bool{}, map[ast.Expr]shape{}, map[string]shapeID{}}
}

func (all *shapes) of(e ast.Expr) shape {
	if s, found := all.known[e]; found {
		return s
	}
	var s shape
	description := fmt.Appendf(nil, "%T", e)
	if subquery, ok := e.(*ast.Subquery); ok {
		all.madeUp[madeUpColumn(subquery)] = true
	}
	describe := func(details ...any) {
		for _, detail := range details {
			description = fmt.Appendf(description, " %#v", detail)
		}
	}
	include := func(part ast.Expr) {
		inner := all.of(part)
		description = strconv.AppendInt(append(description, '@'), int64(inner.id), 10)
		s.varies, s.aggregates = s.varies || inner.varies, s.aggregates || inner.aggregates
	}
	parts{
		expr:     func(place *ast.Expr) { include(*place) },
		variable: func(v *ast.Variable) { include(v) },
		detail:   describe,
	}.of(e)

	switch e := e.(type) {
	case *ast.Variable:
		if s.varies = !all.isLocal(e.Slot); s.varies {
			describe(e.Slot)
		} else if !all.madeUp[e.Slot] {
			describe(e.Name)
		}
	case *ast.Subquery:
		s.varies, s.aggregates = true, false
	case *ast.Call:
		f := all.library.Function(e.Name)
		describe(f.Name)
		if f.Aggregate != nil {
			s.varies, s.aggregates = true, true
		}
		if f.Volatile { // each call is like no other
			describe(len(all.ids))
		}
	}
	if s.id = all.ids[string(description)]; s.id == 0 {
		s.id = shapeID(len(all.ids) + 1)
		all.ids[string(description)] = s.id
	}
	all.known[e] = s
	return s
}

// madeUpColumn returns the slot of the one result of a subquery, if that is named only
// after its place or its text, and otherwise 0.
func madeUpColumn(e *ast.Subquery) ast.Slot {
	if e.Form == ast.PatternComprehension || e.Form == ast.ShortestPathValue {
		return e.Query.Columns[0].Slot
	}
	return 0
}
