package ast

// Children calls visit with the place of each expression directly inside e, so that it
// may be replaced. It leaves out the variables that e declares, the subject of a Map,
// and a Subquery's contents.
func Children(e Expr, visit func(*Expr)) {
	switch e := e.(type) {
	case *List:
		visitAll(visit, e.Items)
	case *Map:
		visitAll(visit, e.Values)
	case *Property:
		visit(&e.Subject)
	case *Index:
		visitPresent(visit, &e.Subject, &e.Index)
	case *Slice:
		visitPresent(visit, &e.Subject, &e.From, &e.To)
	case *Unary:
		visit(&e.Operand)
	case *Binary:
		visitPresent(visit, &e.Left, &e.Right)
	case *Chain:
		visitAll(visit, e.Operands)
	case *HasLabels:
		visit(&e.Subject)
		e.Labels.Exprs(visit)
	case *Tests:
		visitAll(visit, e.Tests)
	case *IsType:
		visit(&e.Subject)
	case *Call:
		visitAll(visit, e.Arguments)
	case *Case:
		visitPresent(visit, &e.Subject)
		for i := range e.Whens {
			visitPresent(visit, &e.Whens[i], &e.Thens[i])
		}
		visitPresent(visit, &e.Else)
	case *Comprehension:
		visitPresent(visit, &e.List, &e.Where, &e.Result)
	case *Reduce:
		visitPresent(visit, &e.Initial, &e.List, &e.Step)
	}
}

func visitAll(visit func(*Expr), list []Expr) {
	for i := range list {
		visit(&list[i])
	}
}

func visitPresent(visit func(*Expr), places ...*Expr) {
	for _, place := range places {
		if *place != nil {
			visit(place)
		}
	}
}

// Walk visits e and, unless visit returns false for one, each expression inside it. It
// goes into subqueries, and includes the variables of their patterns.
func Walk(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	switch e := e.(type) {
	case *Map:
		if e.Subject != nil {
			visit(e.Subject)
		}
	case *Subquery:
		WalkQuery(e.Query, visit)
	}
	Children(e, func(child *Expr) { Walk(*child, visit) })
}

// WalkQuery is Walk for every expression and pattern variable of a query.
func WalkQuery(q *Query, visit func(Expr) bool) {
	for _, part := range q.Parts {
		for _, clause := range part {
			WalkClause(clause, visit)
		}
	}
}

// WalkClause is WalkQuery for one clause.
func WalkClause(clause Clause, visit func(Expr) bool) {
	walk := func(exprs ...Expr) {
		for _, e := range exprs {
			Walk(e, visit)
		}
	}
	changes := func(list []*Change) {
		for _, c := range list {
			walk(c.Subject, c.Key, c.Value)
			walk(c.Dynamic...)
		}
	}
	switch c := clause.(type) {
	case *Match:
		walkPaths(c.Paths, visit)
		walk(c.Where)
	case *Unwind:
		walk(c.List)
	case *Projection:
		for _, item := range c.Items {
			walk(item.Expr)
		}
		for _, key := range c.Order {
			walk(key.Expr)
		}
		walk(c.Skip, c.Limit, c.Where)
	case *Create:
		walkPaths(c.Paths, visit)
	case *Merge:
		walkPaths([]*Path{c.Path}, visit)
		changes(c.OnCreate)
		changes(c.OnMatch)
	case *Set:
		changes(c.Changes)
	case *Delete:
		walk(c.Targets...)
	case *Foreach:
		walk(c.List)
		for _, inner := range c.Clauses {
			WalkClause(inner, visit)
		}
	case *CallProcedure:
		walk(c.Arguments...)
		walk(c.Where)
	case *CallSubquery:
		WalkQuery(c.Query, visit)
		walk(c.Rows)
	case *LoadCSV:
		walk(c.URL)
	}
}

func walkPaths(paths []*Path, visit func(Expr) bool) {
	for _, path := range paths {
		for _, e := range path.Elements() {
			if e.Variable != nil {
				visit(e.Variable)
			}
			e.Labels.Exprs(func(computed *Expr) { Walk(*computed, visit) })
			Walk(e.Properties, visit)
			Walk(e.Where, visit)
		}
	}
}

// Elements returns the nodes and edges in the order written.
func (p *Path) Elements() []*Element {
	elements := []*Element{&p.Nodes[0].Element}
	for i, edge := range p.Edges {
		elements = append(elements, &edge.Element, &p.Nodes[i+1].Element)
	}
	return elements
}
