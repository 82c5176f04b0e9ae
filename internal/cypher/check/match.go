package check

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

// match declares the variables of all the patterns first, since any of their expressions may use any of them.
func (c *checker) match(m *ast.Match) {
	edgeNames := map[string]bool{}
	for _, path := range m.Paths {
		c.element(&path.Nodes[0].Element, typeOf(value.TypeNode))
		for i, edge := range path.Edges {
			c.matchedEdge(edge, edgeNames)
			c.element(&path.Nodes[i+1].Element, typeOf(value.TypeNode))
		}
		c.pathVariable(path)
		if path.Search != ast.EveryPath {
			c.shortestPath(path)
		}
	}
	for _, path := range m.Paths {
		for _, edge := range path.Edges {
			if edge.Length != nil && edge.Where != nil {
				edge.Where = forEachEdge(edge)
			}
		}
		for _, element := range path.Elements() {
			c.refuseParameterMap(element, "MATCH")
			c.computedLabels(element.Labels)
			c.properties(element)
			c.condition(element.Where, "WHERE")
		}
		for _, edge := range path.Edges {
			if edge.Length != nil {
				c.refuseOwnVariable(edge)
			}
		}
	}
	c.condition(m.Where, "WHERE")
}

// forEachEdge turns the WHERE of -[r WHERE …]->+ into all(r IN r WHERE …).
func forEachEdge(edge *ast.Edge) ast.Expr {
	return &ast.Comprehension{
		Pos: ast.Pos(edge.Where.At()), Quantifier: ast.All,
		Variable: another(edge.Variable), List: another(edge.Variable), Where: edge.Where,
	}
}

// element declares the variable of a node or edge pattern, or checks that the one it names may be of type t.
func (c *checker) element(e *ast.Element, t staticType) {
	v := e.Variable
	switch {
	case v == nil:
		e.Variable, e.Declares = &ast.Variable{Pos: e.Pos, Anonymous: true, Slot: c.newSlot(t)}, true
	case !c.isBound(e):
		e.Declares = true
		c.bind(v, t)
	default:
		bound := c.resolve(v)
		if !bound.mayBe(t.kinds) || t.kinds == value.TypeList && !bound.item().mayBe(t.items) {
			c.fail(v, "VariableTypeConflict", "the variable `%s` is %s, but the pattern needs %s here; use another name", v.Name, bound, t)
		}
	}
}

func (c *checker) isBound(e *ast.Element) bool {
	return e.Variable != nil && c.scope.find(e.Variable.Name) != 0
}

func (c *checker) matchedEdge(edge *ast.Edge, edgeNames map[string]bool) {
	if edge.Length == nil {
		c.element(&edge.Element, typeOf(value.TypeEdge))
	} else {
		c.element(&edge.Element, listOf(value.TypeEdge))
	}
	if v := edge.Variable; !v.Anonymous {
		if edgeNames[v.Name] {
			c.fail(v, "RelationshipUniquenessViolation", "`%s` is used twice, but one MATCH never matches a relationship twice; use another name, or another MATCH", v.Name)
		}
		edgeNames[v.Name] = true
	}
}

func (c *checker) pathVariable(path *ast.Path) {
	if path.Variable != nil {
		c.declare(path.Variable, typeOf(value.TypePath))
	}
}

func (c *checker) shortestPath(path *ast.Path) {
	refuse := func(where ast.Expr, format string, args ...any) {
		c.failAs(fault.Unsupported, where, "InvalidShortestPath", format, args...)
	}
	if len(path.Edges) != 1 {
		c.fail(path, "InvalidShortestPath", "a shortest path needs a pattern with exactly one relationship, such as (a)-[*]->(b)")
		return
	}
	switch edge := path.Edges[0]; {
	case !edge.Declares:
		refuse(edge, "a shortest path over the bound variable `%s` is not supported; use another name", edge.Variable.Name)
	case edge.Length == nil && !edge.Variable.Anonymous:
		refuse(edge, "a shortest path over a single named relationship is not supported; write [%s*1], which gives a list", edge.Variable.Name)
	case edge.Length == nil:
		edge.Length = &ast.Length{Min: 1, Max: 1}
	case edge.Length.Min > 1:
		refuse(edge, "a shortest path with a least length above 1 is not supported; start the range at 0 or 1")
	}
}

func (c *checker) refuseOwnVariable(edge *ast.Edge) {
	refuse := func(e ast.Expr) bool {
		if v, ok := e.(*ast.Variable); ok && v.Slot == edge.Variable.Slot {
			c.fail(v, "UndefinedVariable", "`%s` is the whole list of relationships, which their type and properties cannot use; test it in WHERE", v.Name)
		}
		return true
	}
	ast.Walk(edge.Properties, refuse)
	edge.Labels.Exprs(func(types *ast.Expr) { ast.Walk(*types, refuse) })
}

func (c *checker) refuseParameterMap(e *ast.Element, clause string) {
	if p, ok := e.Properties.(*ast.Parameter); ok {
		c.fail(p, "InvalidParameterUse", "a parameter cannot give all the properties in %s; name each one, as in {id: $%s.id}", clause, p.Name)
	}
}

func (c *checker) properties(e *ast.Element) {
	if e.Properties != nil {
		c.expr(e.Properties)
	}
}
