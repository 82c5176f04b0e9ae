package plan

import (
	"context"
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/storage"
)

// rowsOfUnknownSource is the guess for a list, a file or a procedure.
const rowsOfUnknownSource = 100

type planner struct {
	effort
	statistics
	plan    *Plan
	library *function.Library
	naive   bool
	writes  bool
	uses    map[ast.Slot]int // in expressions and as elements of patterns
}

// Query plans a checked query for a graph like g. A naive plan follows patterns as
// they are written, with no index and no shortcut.
func Query(ctx context.Context, s *ast.Statement, library *function.Library, g storage.Reader, naive bool) (_ *Plan, err error) {
	defer recoverGivingUp(&err)
	p := &planner{
		effort: effort{ctx: ctx}, statistics: newStatistics(g), library: library, naive: naive, writes: s.Writes, uses: map[ast.Slot]int{},
		plan: &Plan{
			Naive: naive, Slots: s.Slots, Columns: slotsOf(s.Query.Columns),
			Subqueries: map[*ast.Subquery]Pipeline{}, Aggregates: map[*ast.Call]ast.Slot{}, OfParameters: map[ast.Slot]bool{},
		},
	}
	var subqueries []*ast.Subquery
	ast.WalkQuery(s.Query, func(e ast.Expr) bool {
		switch e := e.(type) {
		case *ast.Variable:
			p.uses[e.Slot]++
		case *ast.Subquery:
			subqueries = append(subqueries, e)
		}
		return true
	})
	p.plan.Steps = p.query(s.Query, outermost)
	for _, subquery := range subqueries {
		place := nested
		if subquery.Form == ast.Exists || subquery.Form == ast.PatternPredicate {
			place = existential
		}
		p.plan.Subqueries[subquery] = p.query(subquery.Query, place)
	}
	p.plan.assumed = p.assumptions
	return p.plan, nil
}

func slotsOf(variables []*ast.Variable) (slots []ast.Slot) {
	for _, v := range variables {
		slots = append(slots, v.Slot)
	}
	return slots
}

func (p *planner) newSlot() ast.Slot {
	p.plan.Slots = max(p.plan.Slots, 1) + 1
	return ast.Slot(p.plan.Slots - 1)
}

func variable(slot ast.Slot) *ast.Variable { return &ast.Variable{Slot: slot, Anonymous: true} }

// A place says what a query's rows are for.
type place uint8

const (
	outermost   place = iota
	nested            // in a clause or an expression
	existential       // only whether there are any matters
)

func (p *planner) query(q *ast.Query, at place) Pipeline {
	if len(q.Parts) == 1 {
		return p.part(q.Parts[0], at).steps
	}
	union, columns, rows := &Union{}, slotsOf(q.Columns), 0.0
	for _, clauses := range q.Parts {
		b := p.part(clauses, max(at, nested))
		if last, returns := clauses[len(clauses)-1].(*ast.Projection); returns && len(columns) > 0 {
			project := &Project{Slots: columns}
			for _, item := range last.Items {
				project.Exprs = append(project.Exprs, item.Variable)
			}
			b.add(project, 1)
		}
		union.Parts, rows = append(union.Parts, b.steps), rows+b.rows
	}
	if q.UnionAll || len(columns) == 0 {
		return Pipeline{{union, rows}}
	}
	return Pipeline{{union, rows}, {&Distinct{columns}, rows}}
}

// A builder makes the pipeline of one sequence of clauses.
type builder struct {
	*planner
	place   place
	clauses []ast.Clause
	at      int // the clause being planned
	steps   Pipeline
	rows    float64

	defined []ast.Slot       // here, and perhaps still needed
	lastUse map[ast.Slot]int // a clause

	single  bool // there is one row at most, and no scan is under way
	unread  bool // nothing so far has touched the graph
	written bool // by the clause before
	sorted  int  // a projection whose rows an index has put in order, or 0
}

func (p *planner) part(clauses []ast.Clause, at place) *builder {
	b := &builder{planner: p, place: at, clauses: clauses, rows: 1, lastUse: map[ast.Slot]int{}, single: true, unread: at == outermost}
	for i, clause := range clauses {
		ast.WalkClause(clause, func(e ast.Expr) bool {
			if v, ok := e.(*ast.Variable); ok {
				b.lastUse[v.Slot] = i
			}
			return true
		})
		if projection, ok := clause.(*ast.Projection); ok {
			for _, item := range projection.Items {
				b.lastUse[item.Variable.Slot] = i
			}
		}
	}
	for b.at = range clauses {
		b.clause(clauses[b.at])
	}
	return b
}

// add appends an operator that multiplies the number of rows by factor.
func (b *builder) add(operator Operator, factor float64, defines ...ast.Slot) {
	b.rows = min(b.rows*factor, maxRows)
	b.steps, b.defined = append(b.steps, &Step{operator, b.rows}), append(b.defined, defines...)
}

// needed returns the slots that a row must keep from this clause on.
func (b *builder) needed() []ast.Slot {
	b.defined = slices.DeleteFunc(b.defined, func(slot ast.Slot) bool { last, used := b.lastUse[slot]; return !used || last < b.at })
	b.spend(len(b.defined))
	return slices.Clone(b.defined)
}

// separate lets each clause see all that those before it wrote, and nothing that those after it do.
func (b *builder) separate(clause ast.Clause) {
	call, _ := clause.(*ast.CallSubquery)
	writes := b.clauseWrites(clause) && (call == nil || !call.Batched)
	if !b.single && (b.written || writes && !b.unread) {
		b.add(&Eager{b.needed()}, 1)
	}
	b.written = writes
	switch clause.(type) {
	case *ast.Unwind, *ast.LoadCSV, *ast.Projection:
		ast.WalkClause(clause, func(e ast.Expr) bool {
			_, reads := e.(*ast.Subquery)
			b.unread = b.unread && !reads
			return b.unread
		})
	default:
		b.unread = false
	}
}

func (p *planner) clauseWrites(clause ast.Clause) bool {
	switch c := clause.(type) {
	case *ast.Create, *ast.Merge, *ast.Set, *ast.Delete, *ast.Foreach:
		return true
	case *ast.CallProcedure:
		return p.library.Procedure(c.Name).Writes
	case *ast.CallSubquery:
		return slices.ContainsFunc(c.Query.Parts, func(part []ast.Clause) bool { return slices.ContainsFunc(part, p.clauseWrites) })
	default:
		return false
	}
}

func (b *builder) clause(clause ast.Clause) {
	b.separate(clause)
	switch c := clause.(type) {
	case *ast.Projection:
		b.projection(c)
		return
	case *ast.Create:
		b.create(c.Paths)
		return
	case *ast.Set:
		b.add(&Set{c.Changes}, 1)
		return
	case *ast.Delete:
		b.add(&Delete{c, b.place == outermost && b.at == len(b.clauses)-1}, 1)
		return
	case *ast.Foreach:
		inner := b.part(append([]ast.Clause{&ast.Unwind{List: c.List, Variable: c.Variable}}, c.Clauses...), nested)
		b.add(&Apply{Inner: inner.steps, Unit: true}, 1)
		return
	case *ast.Match:
		b.match(c)
	case *ast.Merge:
		b.merge(c)
	case *ast.Unwind:
		rows := rowsOfUnknownSource
		if list, ok := c.List.(*ast.List); ok {
			rows = len(list.Items)
		}
		b.plan.OfParameters[c.Variable.Slot] = b.isOfParameter(c.List)
		b.add(&Unwind{c.Variable.Slot, c.List}, float64(rows), c.Variable.Slot)
	case *ast.LoadCSV:
		b.add(&LoadCSV{c}, rowsOfUnknownSource, c.Variable.Slot)
	case *ast.CallProcedure:
		b.callProcedure(c)
	case *ast.CallSubquery:
		b.callSubquery(c)
	}
	b.single = false
}

func declaredBy(paths []*ast.Path) (slots []ast.Slot) {
	for _, path := range paths {
		for _, e := range path.Elements() {
			if e.Declares {
				slots = append(slots, e.Variable.Slot)
			}
		}
	}
	return slots
}

// pathOf returns nil if nothing uses the path.
func (p *planner) pathOf(path *ast.Path) *MakePath {
	if path.Variable == nil || p.uses[path.Variable.Slot] == 0 {
		return nil
	}
	made := &MakePath{Path: path.Variable.Slot, Start: path.Nodes[0].Variable.Slot}
	for _, edge := range path.Edges {
		made.Edges = append(made.Edges, edge.Variable.Slot)
	}
	return made
}

// create binds each path before it makes the next, whose properties may use it.
func (b *builder) create(paths []*ast.Path) {
	first := 0
	for i, path := range paths {
		made := b.pathOf(path)
		if group := paths[first : i+1]; made != nil || i+1 == len(paths) {
			b.add(&Create{group}, 1, declaredBy(group)...)
			first = i + 1
		}
		if made != nil {
			b.add(made, 1, made.Path)
		}
	}
}

func (b *builder) merge(c *ast.Merge) {
	found := b.newPattern([]*ast.Path{c.Path}, nil).cheapest(goal{})
	b.warn(found.warnings)
	b.add(&Merge{c, found.steps, found.slots()}, max(found.rows, 1), found.slots()...)
}

func (b *builder) match(c *ast.Match) {
	found := b.newPattern(c.Paths, c.Where).cheapest(b.goal(c))
	b.warn(found.warnings)
	if c.Optional {
		b.add(&Apply{Inner: found.steps, Slots: found.slots(), Optional: true}, max(found.rows, 1), found.slots()...)
		return
	}
	for _, step := range found.steps {
		step.Rows = min(step.Rows*b.rows, maxRows)
	}
	b.steps, b.rows, b.defined = append(b.steps, found.steps...), min(b.rows*found.rows, maxRows), append(b.defined, found.slots()...)
	if found.ordered {
		b.sorted = b.at + 1
	}
}

func (p *planner) warn(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(p.plan.Warnings, warning) {
			p.plan.Warnings = append(p.plan.Warnings, warning)
		}
	}
}

func (b *builder) callProcedure(c *ast.CallProcedure) {
	var slots []ast.Slot
	for _, yield := range c.Yields {
		slots = append(slots, yield.Variable.Slot)
	}
	inner := Pipeline{{&CallProcedure{b.library.Procedure(c.Name), c.Arguments, c.Yields, c.Pos}, rowsOfUnknownSource}}
	if c.Where != nil {
		inner = append(inner, &Step{&Filter{c.Where}, rowsOfUnknownSource * someRows})
	}
	if c.Optional {
		b.add(&Apply{Inner: inner, Slots: slots, Optional: true}, rowsOfUnknownSource, slots...)
		return
	}
	if b.add(inner[0].Operator, rowsOfUnknownSource, slots...); c.Where != nil {
		b.add(inner[1].Operator, someRows)
	}
}

func (b *builder) callSubquery(c *ast.CallSubquery) {
	apply := Apply{Inner: b.query(c.Query, nested), Slots: slotsOf(c.Query.Columns), Optional: c.Optional, Unit: len(c.Query.Columns) == 0}
	factor := 1.0
	if !apply.Unit && len(apply.Inner) > 0 {
		factor = apply.Inner[len(apply.Inner)-1].Rows
	}
	if c.Batched {
		b.add(&ApplyInBatches{apply, b.needed(), c.Rows, c.OnError}, factor, apply.Slots...)
	} else {
		b.add(&apply, factor, apply.Slots...)
	}
}
