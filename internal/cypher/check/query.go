package check

import (
	"fmt"
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A role says where a query stands.
type role uint8

const (
	wholeStatement role = iota
	calledSubquery
	expressionSubquery
)

// A frame is what holds for all the clauses of one query.
type frame struct {
	role role
	form ast.SubqueryForm // of an expressionSubquery

	caller        *scope // the variables around the query
	given         *scope // those of them that stay visible past every WITH
	importsByWith bool
	optional      bool
	readOnly      bool // it is inside an expression, at any depth

	// The rest is set by query.
	union   bool
	outside ast.Slot // the slots up to this one are of enclosing queries
}

// needsNoResult reports whether only the number of the query's rows matters.
func (f frame) needsNoResult() bool {
	return f.role == expressionSubquery && (f.form == ast.Exists || f.form == ast.Count || f.form == ast.PatternPredicate)
}

func (c *checker) query(q *ast.Query, f frame) {
	defer func(outerFrame frame, outerScope *scope) { c.frame, c.scope = outerFrame, outerScope }(c.frame, c.scope)
	defer c.withAggregation(aggregation{})()
	f.union, f.outside = len(q.Parts) > 1, c.lastSlot()
	c.frame = f
	if f.role == wholeStatement {
		c.expandStandaloneCall(q)
	}
	for _, part := range q.Parts {
		c.part(part)
	}
	if c.err == nil {
		c.columns(q)
	}
}

func (c *checker) part(clauses []ast.Clause) {
	c.scope = newScope(c.frame.given)
	if with, ok := clauses[0].(*ast.Projection); ok && !with.Return && c.frame.importsByWith {
		c.scope = newScope(c.frame.caller)
	}
	var updated, batched bool
	for _, clause := range clauses {
		if c.err != nil {
			return
		}
		call, ok := clause.(*ast.CallSubquery)
		isBatched := ok && call.Batched
		if isBatched && updated {
			c.fail(clause, "InvalidClauseComposition", "CALL { } IN TRANSACTIONS cannot follow an updating clause; run that as a statement of its own")
		}
		before := c.updates
		c.clause(clause)
		isUpdate := !isBatched && c.updates > before
		if isUpdate && batched {
			c.fail(clause, "InvalidClauseComposition", "an updating clause cannot follow CALL { } IN TRANSACTIONS; move it inside, or run it as a statement of its own")
		}
		updated, batched = updated || isUpdate, batched || isBatched
	}
	if last := clauses[len(clauses)-1]; c.err == nil && !c.frame.needsNoResult() && !c.mayEndQuery(last) {
		c.fail(last, "InvalidClauseComposition", "a query cannot end with this clause; add RETURN or an updating clause after it")
	}
}

func (c *checker) clause(clause ast.Clause) {
	switch clause := clause.(type) {
	case *ast.Match:
		c.match(clause)
	case *ast.Unwind:
		c.declare(clause.Variable, c.expr(clause.List).unwound())
	case *ast.LoadCSV:
		c.loadCSV(clause)
	case *ast.Projection:
		c.projection(clause)
	case *ast.CallProcedure:
		c.callProcedure(clause)
	case *ast.CallSubquery:
		c.callSubquery(clause)
	case *ast.Create:
		c.create(clause)
	case *ast.Merge:
		c.merge(clause)
	case *ast.Set:
		c.update(clause)
		c.changes(clause.Changes)
	case *ast.Delete:
		c.delete(clause)
	case *ast.Foreach:
		c.foreach(clause)
	case *ast.Finish:
	default:
		panic(fmt.Sprintf("check: %T is no clause", clause))
	}
}

func (c *checker) loadCSV(load *ast.LoadCSV) {
	c.expect(load.URL, value.TypeString, "LOAD CSV FROM")
	if load.Headers {
		c.declare(load.Variable, typeOf(value.TypeMap))
	} else {
		c.declare(load.Variable, listOf(value.TypeString))
	}
}

func (c *checker) mayEndQuery(clause ast.Clause) bool {
	switch clause := clause.(type) {
	case *ast.Projection:
		return clause.Return
	case *ast.Finish:
		return true
	case *ast.CallSubquery:
		return len(clause.Query.Columns) == 0
	case *ast.CallProcedure:
		return len(c.library.Procedure(clause.Name).Fields) == 0
	default:
		return ast.IsUpdating(clause)
	}
}

// itemsOf returns those of the RETURN that ends the clauses, if one does.
func itemsOf(clauses []ast.Clause) []*ast.Item {
	if p, ok := clauses[len(clauses)-1].(*ast.Projection); ok && p.Return {
		return p.Items
	}
	return nil
}

func (c *checker) columns(q *ast.Query) {
	first := itemsOf(q.Parts[0])
	for _, item := range first {
		q.Columns = append(q.Columns, another(item.Variable))
	}
	if len(q.Parts) == 1 {
		return
	}
	places := map[string]int{}
	for i, column := range q.Columns {
		column.Slot = c.newSlot(staticType{})
		places[column.Name] = i
	}
	for _, part := range q.Parts {
		items := itemsOf(part)
		ordered, ok := arrange(items, places)
		if !ok {
			c.fail(part[len(part)-1], "DifferentColumnsInUnion", "each part of a UNION must return the same columns, but the first returns %s and this one %s; name them alike with AS",
				columnNames(first), columnNames(items))
			return
		}
		copy(items, ordered)
		for i, item := range items {
			column := &c.types[q.Columns[i].Slot]
			*column = column.or(c.types[item.Variable.Slot])
		}
	}
}

// arrange puts items, whose names are distinct, each in the place of its name.
func arrange(items []*ast.Item, places map[string]int) (ordered []*ast.Item, ok bool) {
	ordered = make([]*ast.Item, len(places))
	for _, item := range items {
		place, found := places[item.Variable.Name]
		if !found {
			return nil, false
		}
		ordered[place] = item
	}
	return ordered, len(items) == len(places)
}

func columnNames(items []*ast.Item) string {
	if len(items) == 0 {
		return "nothing"
	}
	list := make([]string, len(items))
	for i, item := range items {
		list[i] = "`" + item.Variable.Name + "`"
	}
	return strings.Join(list, ", ")
}
