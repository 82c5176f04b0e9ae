package plan

import (
	"math"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
)

// aggregatesIn leaves out those of subqueries.
func (p *planner) aggregatesIn(e ast.Expr) (calls []*ast.Call) {
	ast.Walk(e, func(e ast.Expr) bool {
		call, isCall := e.(*ast.Call)
		if isCall && p.library.Function(call.Name).Aggregate != nil {
			calls = append(calls, call)
		}
		_, isSubquery := e.(*ast.Subquery)
		return !isSubquery
	})
	return calls
}

func (p *planner) isVolatile(e ast.Expr) (volatile bool) {
	ast.Walk(e, func(e ast.Expr) bool {
		call, isCall := e.(*ast.Call)
		volatile = volatile || isCall && p.library.Function(call.Name).Volatile
		return !volatile
	})
	return volatile
}

// isOfParameter reports whether e is a parameter, or a part of one.
func (p *planner) isOfParameter(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Parameter:
		return true
	case *ast.Variable:
		return p.plan.OfParameters[e.Slot]
	case *ast.Property:
		return p.isOfParameter(e.Subject)
	case *ast.Index:
		return p.isOfParameter(e.Subject)
	default:
		return false
	}
}

func (b *builder) projection(c *ast.Projection) {
	var plain, aggregating []*ast.Item
	var calls []*ast.Call
	for _, item := range c.Items {
		if more := b.aggregatesIn(item.Expr); len(more) > 0 {
			aggregating, calls = append(aggregating, item), append(calls, more...)
		} else {
			plain = append(plain, item)
		}
	}
	sorts := len(c.Order) > 0 && (b.sorted == 0 || b.sorted != b.at)
	var late []*ast.Item
	if sorts && c.Limit != nil && len(calls) == 0 && !c.Distinct && !b.writes && !b.naive {
		plain, late = b.neededToSort(plain, c.Order)
	}
	if b.project(plain); len(calls) > 0 {
		b.aggregate(itemSlots(plain), calls)
		b.project(aggregating)
	} else if c.Distinct {
		b.add(&Distinct{itemSlots(plain)}, someRows)
	}
	if sorts {
		sort := &Sort{Keys: c.Order, Keep: b.needed()}
		if !b.naive && c.Limit != nil && !b.isVolatile(c.Skip) && !b.isVolatile(c.Limit) {
			sort.Skip, sort.Limit = c.Skip, c.Limit
		}
		b.add(sort, 1)
	}
	if c.Skip != nil || c.Limit != nil {
		b.add(&Slice{c.Skip, c.Limit}, min(1, limitOf(c)/max(b.rows, 1)))
	}
	if b.project(late); c.Where != nil {
		b.add(&Filter{c.Where}, someRows)
	}
}

// neededToSort parts the items that an order uses from the rest, which can wait for the rows that a limit passes.
func (b *builder) neededToSort(items []*ast.Item, order []*ast.SortKey) (needed, rest []*ast.Item) {
	used := map[ast.Slot]bool{}
	for _, key := range order {
		ast.Walk(key.Expr, func(e ast.Expr) bool {
			if v, ok := e.(*ast.Variable); ok {
				used[v.Slot] = true
			}
			return true
		})
	}
	for _, item := range items {
		if used[item.Variable.Slot] {
			needed = append(needed, item)
		} else {
			rest = append(rest, item)
		}
	}
	return needed, rest
}

func limitOf(c *ast.Projection) float64 {
	if c.Limit == nil {
		return math.Inf(1)
	}
	if literal, ok := c.Limit.(*ast.Literal); ok && !literal.Value.IsNull() {
		return literal.Value.Float()
	}
	return rowsOfUnknownSource
}

func itemSlots(items []*ast.Item) (slots []ast.Slot) {
	for _, item := range items {
		slots = append(slots, item.Variable.Slot)
	}
	return slots
}

func (b *builder) project(items []*ast.Item) {
	var project Project
	for _, item := range items {
		if v, isVariable := item.Expr.(*ast.Variable); !isVariable || v.Slot != item.Variable.Slot {
			project.Slots, project.Exprs = append(project.Slots, item.Variable.Slot), append(project.Exprs, item.Expr)
			b.plan.OfParameters[item.Variable.Slot] = b.isOfParameter(item.Expr)
		}
	}
	if len(project.Slots) > 0 {
		b.add(&project, 1, project.Slots...)
	}
}

func (b *builder) aggregate(keys []ast.Slot, calls []*ast.Call) {
	results := make([]ast.Slot, len(calls))
	for i, call := range calls {
		results[i] = b.newSlot()
		b.plan.Aggregates[call] = results[i]
	}
	if len(keys) > 0 {
		b.add(&Aggregate{keys, calls}, 1/math.Sqrt(max(b.rows, 1)))
		return
	}
	var operator Operator = &Aggregate{Calls: calls}
	if scope, ok := b.countedScope(calls); ok && !b.naive {
		operator, b.steps = &CountScope{scope, results}, nil
	}
	b.rows, b.single = 1, true
	b.add(operator, 1)
}

// countedScope reports whether the calls only count rows, and there is one for each element of a scope.
func (b *builder) countedScope(calls []*ast.Call) (scope graph.Scope, ok bool) {
	if len(b.steps) == 0 || len(b.steps) > 2 {
		return scope, false
	}
	scan, ok := b.steps[0].Operator.(*ScanNodes)
	if !ok {
		return scope, false
	}
	scope, present := graph.Label(scan.Label), []ast.Slot{scan.Node}
	if len(b.steps) == 2 {
		e, ok := b.steps[1].Operator.(*Expand)
		if !ok || scan.Label != "" || e.From != scan.Node || e.Into || e.Direction == graph.Both || len(e.Types) > 1 {
			return scope, false
		}
		scope, present = graph.EdgeType(strings.Join(e.Types, "")), append(present, e.Edge, e.To)
	}
	return scope, !slices.ContainsFunc(calls, func(call *ast.Call) bool {
		if call.Star {
			return false
		}
		v, isVariable := call.Arguments[0].(*ast.Variable)
		return !strings.EqualFold(call.Name, "count") || call.Distinct || !isVariable || !slices.Contains(present, v.Slot)
	})
}

// A goal is what the clause after a pattern would like of it.
type goal struct {
	distinct bool // a row that repeats another changes nothing
	// The rows are wanted in the order of this property, and perhaps only the first few.
	element    ast.Slot
	property   string
	descending bool
	limit      float64
}

func (b *builder) goal(c *ast.Match) (g goal) {
	if b.at+1 == len(b.clauses) {
		return goal{distinct: b.place == existential}
	}
	next, ok := b.clauses[b.at+1].(*ast.Projection)
	if !ok || b.isVolatile(c.Where) {
		return goal{}
	}
	var calls []*ast.Call
	for _, item := range next.Items {
		if calls = append(calls, b.aggregatesIn(item.Expr)...); b.isVolatile(item.Expr) {
			return goal{}
		}
	}
	g.distinct = (next.Distinct || len(calls) > 0) && !slices.ContainsFunc(calls, func(call *ast.Call) bool {
		return !call.Distinct && !strings.EqualFold(call.Name, "min") && !strings.EqualFold(call.Name, "max")
	})
	if len(calls) > 0 || len(next.Order) != 1 || !b.single || c.Optional {
		return g
	}
	key := next.Order[0].Expr
	if v, ok := key.(*ast.Variable); ok {
		if i := slices.Index(itemSlots(next.Items), v.Slot); i >= 0 {
			key = next.Items[i].Expr
		}
	}
	g.element, g.property, _ = propertyOf(key)
	g.descending, g.limit = next.Order[0].Descending, limitOf(next)
	return g
}
