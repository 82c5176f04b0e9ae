package exec

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// itemsOf reports false for null.
func itemsOf(e ast.Expr, list value.Value) (items []value.Value, ok bool) {
	if list.IsNull() {
		return nil, false
	} else if list.Kind() != value.KindList {
		wrongType(e, "what follows IN", value.TypeList, list)
	}
	return list.Items(), true
}

func (x *run) comprehension(e *ast.Comprehension) expr {
	list, where, result := x.expr(e.List), x.condition(e.Where), x.slot(e.Variable.Slot)
	if e.Result != nil {
		result = x.root(e.Result)
	}
	return func() value.Value {
		items, ok := itemsOf(e.List, list())
		if !ok {
			return value.Value{}
		}
		defer x.forget(e.Variable.Slot)
		var results []value.Value
		for _, x.row[e.Variable.Slot] = range items {
			if x.tick(); where() {
				v := result()
				x.pin(v.Size())
				results = append(results, v)
			}
		}
		return value.List(results...)
	}
}

func (x *run) quantifier(e *ast.Comprehension) expr {
	list, where := x.expr(e.List), x.slot(e.Variable.Slot)
	if e.Where != nil {
		where = x.root(e.Where)
	}
	// The items on which the condition has this value decide, once there are so many.
	decisive, enough := e.Quantifier != ast.All, 1
	if e.Quantifier == ast.Single {
		enough = 2
	}
	return func() value.Value {
		items, known := itemsOf(e.List, list())
		defer x.forget(e.Variable.Slot)
		count := 0
		for _, x.row[e.Variable.Slot] = range items {
			x.tick()
			if v := truth(e, where()); v.IsNull() {
				known = false
			} else if v.Bool() == decisive {
				if count++; count == enough {
					return value.Bool(e.Quantifier == ast.Any)
				}
			}
		}
		if !known {
			return value.Value{}
		}
		return value.Bool(e.Quantifier == ast.All || e.Quantifier == ast.None || count == 1)
	}
}

func (x *run) reduce(e *ast.Reduce) expr {
	initial, list, step := x.expr(e.Initial), x.expr(e.List), x.expr(e.Step)
	sum := &x.row[e.Accumulator.Slot]
	return func() value.Value {
		defer x.forget(e.Variable.Slot, e.Accumulator.Slot)
		*sum = initial()
		items, ok := itemsOf(e.List, list())
		if !ok {
			return value.Value{}
		}
		pinned := x.pinned
		for _, x.row[e.Variable.Slot] = range items {
			x.tick()
			*sum = step()
			x.unpin(pinned)
			x.made(*sum)
		}
		return *sum
	}
}

// subquery compiles each once, since a plan may mention an expression twice, at every depth.
func (x *run) subquery(e *ast.Subquery) expr {
	if x.subqueries[e] == nil {
		compiled := x.compileSubquery(e)
		if x.subqueries == nil {
			x.subqueries = map[*ast.Subquery]expr{}
		}
		x.subqueries[e] = compiled
	}
	return x.subqueries[e]
}

func (x *run) compileSubquery(e *ast.Subquery) expr {
	var result value.Value
	var items []value.Value
	var take flow
	initial := value.Value{}
	switch e.Form {
	case ast.Exists, ast.PatternPredicate:
		initial, take = value.Bool(false), func() bool { result = value.Bool(true); return false }
	case ast.Count:
		initial, take = value.Int(0), func() bool { result = value.Int(result.Int() + 1); return true }
	case ast.ShortestPathValue:
		take = func() bool { result = x.row[e.Query.Columns[0].Slot]; return false }
	default:
		collect := x.pipeline(x.plan.Subqueries[e], func() bool {
			v := x.row[e.Query.Columns[0].Slot]
			x.pin(v.Size())
			items = append(items, v)
			return true
		})
		return func() value.Value {
			collect()
			list := value.List(items...)
			items = nil
			return list
		}
	}
	search := x.pipeline(x.plan.Subqueries[e], take)
	return func() value.Value {
		result = initial
		search()
		return result
	}
}
