package syntax

import (
	"math"
	"strconv"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (f *formatter) subquery(s *ast.Subquery) {
	clauses := s.Query.Parts[0]
	match, _ := clauses[0].(*ast.Match)
	result, _ := clauses[len(clauses)-1].(*ast.Projection)
	switch {
	case s.Form == ast.PatternPredicate && match != nil && match.Where == nil:
		f.print("exists(")
		f.path(match.Paths[0])
		f.print(")")
	case s.Form >= ast.PatternComprehension && match != nil && match.Paths[0].Search != ast.EveryPath:
		f.search(match.Paths[0])
	case s.Form == ast.PatternComprehension && match != nil && result != nil:
		f.print("[")
		f.path(match.Paths[0])
		f.optional(" WHERE ", match.Where)
		f.print(" | ", result.Items[0].Expr, "]")
	default:
		f.print([...]string{"EXISTS", "COUNT", "COLLECT", "EXISTS", "COLLECT", "COLLECT"}[s.Form], " ")
		f.braced(s.Query)
	}
}

func (f *formatter) braced(q *ast.Query) {
	union := " UNION "
	if q.UnionAll {
		union = " UNION ALL "
	}
	f.print("{ ")
	join(f, union, q.Parts, f.clauses)
	f.print(" }")
}

func (f *formatter) clauses(list []ast.Clause) { join(f, " ", list, f.clause) }

func (f *formatter) clause(clause ast.Clause) {
	switch c := clause.(type) {
	case *ast.Match:
		f.when(c.Optional, "OPTIONAL ")
		f.print("MATCH ")
		join(f, ", ", c.Paths, f.path)
		f.optional(" WHERE ", c.Where)
	case *ast.Unwind:
		f.print("UNWIND ", c.List, " AS ", c.Variable)
	case *ast.Projection:
		f.projection(c)
	case *ast.Create:
		f.print("CREATE ")
		join(f, ", ", c.Paths, f.path)
	case *ast.Merge:
		f.print("MERGE ")
		f.path(c.Path)
		f.when(len(c.OnCreate) > 0, " ON CREATE SET ")
		join(f, ", ", c.OnCreate, f.change)
		f.when(len(c.OnMatch) > 0, " ON MATCH SET ")
		join(f, ", ", c.OnMatch, f.change)
	case *ast.Set:
		f.set(c)
	case *ast.Delete:
		f.when(c.Detach, "DETACH ")
		f.print("DELETE ")
		join(f, ", ", c.Targets, f.expression)
	case *ast.Foreach:
		f.print("FOREACH (", c.Variable, " IN ", c.List, " | ")
		f.clauses(c.Clauses)
		f.print(")")
	case *ast.Finish:
		f.print("FINISH")
	case *ast.CallProcedure:
		f.callProcedure(c)
	case *ast.CallSubquery:
		f.callSubquery(c)
	case *ast.LoadCSV:
		f.print("LOAD CSV ")
		f.when(c.Headers, "WITH HEADERS ")
		f.print("FROM ", c.URL, " AS ", c.Variable)
		if c.Delimiter != "" {
			f.print(" FIELDTERMINATOR ")
			f.text(c.Delimiter)
		}
	}
}

func (f *formatter) projection(c *ast.Projection) {
	f.when(c.Return, "RETURN ")
	f.when(!c.Return, "WITH ")
	f.when(c.Distinct, "DISTINCT ")
	f.when(c.Star, "*")
	f.when(c.Star && len(c.Items) > 0, ", ")
	join(f, ", ", c.Items, func(item *ast.Item) {
		f.expression(item.Expr)
		if v, plain := item.Expr.(*ast.Variable); item.Variable != nil && (!plain || v.Name != item.Variable.Name) {
			f.print(" AS ", item.Variable)
		}
	})
	f.when(len(c.Order) > 0, " ORDER BY ")
	join(f, ", ", c.Order, func(key *ast.SortKey) {
		f.expression(key.Expr)
		f.when(key.Descending, " DESC")
	})
	f.optional(" SKIP ", c.Skip)
	f.optional(" LIMIT ", c.Limit)
	f.optional(" WHERE ", c.Where)
}

// set writes the removal of a property as setting it to null, as the tree has it.
func (f *formatter) set(c *ast.Set) {
	for i, change := range c.Changes {
		switch removes := change.Kind == ast.RemoveLabels; {
		case i > 0 && removes == (c.Changes[i-1].Kind == ast.RemoveLabels):
			f.print(", ")
		default:
			f.when(i > 0, " ")
			f.when(removes, "REMOVE ")
			f.when(!removes, "SET ")
		}
		f.change(change)
	}
}

func (f *formatter) change(c *ast.Change) {
	f.subject(c.Subject, postfix)
	switch c.Kind {
	case ast.SetProperty:
		if key, ok := c.Key.(*ast.Literal); ok && key.Value.Kind() == value.KindString {
			f.print(".", quoteKey(key.Value.Text()), " = ", c.Value)
		} else {
			f.print("[", c.Key, "] = ", c.Value)
		}
	case ast.ReplaceProperties:
		f.print(" = ", c.Value)
	case ast.AddProperties:
		f.print(" += ", c.Value)
	case ast.AddLabels, ast.RemoveLabels:
		for _, label := range c.Labels {
			f.print(":", quoteKey(label))
		}
		for _, labels := range c.Dynamic {
			f.print(":$(", labels, ")")
		}
	}
}

func (f *formatter) callProcedure(c *ast.CallProcedure) {
	f.when(c.Optional, "OPTIONAL ")
	f.print("CALL ")
	f.dottedName(c.Name)
	f.when(!c.Implicit, "(")
	join(f, ", ", c.Arguments, f.expression)
	f.when(!c.Implicit, ")")
	f.when(c.YieldAll || len(c.Yields) > 0, " YIELD ")
	f.when(c.YieldAll && len(c.Yields) == 0, "*")
	join(f, ", ", c.Yields, func(y *ast.Yield) {
		f.when(y.Field != y.Variable.Name, Quote(y.Field)+" AS ")
		f.expression(y.Variable)
	})
	f.optional(" WHERE ", c.Where)
}

func (f *formatter) callSubquery(c *ast.CallSubquery) {
	f.when(c.Optional, "OPTIONAL ")
	f.print("CALL ")
	if c.ImportAll {
		f.print("(*) ")
	} else if c.Scoped {
		f.print("(")
		join(f, ", ", c.Imports, func(v *ast.Variable) { f.expression(v) })
		f.print(") ")
	}
	f.braced(c.Query)
	f.when(c.Batched, " IN TRANSACTIONS")
	if c.Rows != nil {
		f.print(" OF ", c.Rows, " ROWS")
	}
	f.when(c.OnError != "", " ON ERROR "+string(c.OnError))
}

func (f *formatter) path(path *ast.Path) {
	if path.Variable != nil && !path.Variable.Anonymous {
		f.print(path.Variable, " = ")
	}
	f.search(path)
}

// search writes a path without its variable.
func (f *formatter) search(path *ast.Path) {
	f.when(path.Search == ast.ShortestPath, "shortestPath(")
	f.when(path.Search == ast.AllShortestPaths, "allShortestPaths(")
	for i, node := range path.Nodes {
		if i > 0 {
			f.edge(path.Edges[i-1])
		}
		f.print("(")
		f.element(&node.Element, nil)
		f.print(")")
	}
	f.when(path.Search != ast.EveryPath, ")")
}

func (f *formatter) edge(e *ast.Edge) {
	inside := e.Length
	if e.Length != nil && e.Where != nil {
		inside = nil
		defer f.quantifier(*e.Length)
	}
	f.when(e.Direction == graph.Incoming, "<")
	f.print("-")
	if isNamed(&e.Element) || e.Labels != nil || e.Length != nil || e.Properties != nil || e.Where != nil {
		f.print("[")
		f.element(&e.Element, inside)
		f.print("]")
	}
	f.print("-")
	f.when(e.Direction == graph.Outgoing, ">")
}

func (f *formatter) quantifier(l ast.Length) {
	f.print("{", strconv.Itoa(l.Min), ",")
	f.when(l.Max < math.MaxInt, strconv.Itoa(l.Max))
	f.print("}")
}

func isNamed(e *ast.Element) bool { return e.Variable != nil && !e.Variable.Anonymous }

func (f *formatter) element(e *ast.Element, length *ast.Length) {
	start := f.Len()
	if isNamed(e) {
		f.expression(e.Variable)
	}
	if e.Labels != nil {
		f.print(":")
		f.labels(e.Labels, ast.LabelOr)
	}
	if length != nil {
		f.print("*", lengthText(*length))
	}
	f.when(e.Properties != nil && f.Len() > start, " ")
	f.optional("", e.Properties)
	f.when(e.Where != nil && f.Len() > start, " ")
	f.optional("WHERE ", e.Where)
}

func lengthText(l ast.Length) string {
	switch {
	case l.Min == 1 && l.Max == math.MaxInt:
		return ""
	case l.Min == l.Max:
		return strconv.Itoa(l.Min)
	case l.Max == math.MaxInt:
		return strconv.Itoa(l.Min) + ".."
	}
	return strconv.Itoa(l.Min) + ".." + strconv.Itoa(l.Max)
}

// labels writes l, in parentheses if it binds less tightly than loosest. The
// operators are numbered from the tightest.
func (f *formatter) labels(l *ast.Labels, loosest ast.LabelOperator) {
	f.when(l.Operator > loosest, "(")
	operand := func(operand *ast.Labels) { f.labels(operand, l.Operator) }
	switch l.Operator {
	case ast.LabelName:
		f.print(quoteKey(l.Name))
	case ast.LabelsAllOf:
		f.print("$(", l.Computed, ")")
	case ast.LabelsAnyOf:
		f.print("$any(", l.Computed, ")")
	case ast.LabelAny:
		f.print("%")
	case ast.LabelNot:
		f.print("!")
		operand(l.Operands[0])
	case ast.LabelAnd:
		join(f, "&", l.Operands, operand)
	case ast.LabelOr:
		join(f, "|", l.Operands, operand)
	}
	f.when(l.Operator > loosest, ")")
}
