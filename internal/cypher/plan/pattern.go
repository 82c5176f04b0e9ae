package plan

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
)

// A pattern is the paths of one clause, as a graph of variables with conditions.
type pattern struct {
	*planner
	declared   map[ast.Slot]bool
	elements   []ast.Slot // the nodes, in the order written
	nodes      map[ast.Slot]*node
	links      []*link
	paths      []*MakePath
	predicates []*predicate

	about       map[ast.Slot][]*predicate
	comparisons map[ast.Slot][]comparison
}

type node struct{ labels []string }

// A link is an edge pattern.
type link struct {
	*ast.Edge
	slot, left, right ast.Slot
	types             []string
	search            ast.Search
	inPath            bool     // a path that is used
	wholePath         ast.Slot // that path, if it has no other link
}

// overlaps reports whether one edge could match both links.
func (l *link) overlaps(other *link) bool {
	return len(l.types) == 0 || len(other.types) == 0 || slices.ContainsFunc(l.types, func(t string) bool { return slices.Contains(other.types, t) })
}

func (p *planner) newPattern(paths []*ast.Path, where ast.Expr) *pattern {
	pt := &pattern{
		planner: p, declared: map[ast.Slot]bool{}, nodes: map[ast.Slot]*node{},
		about: map[ast.Slot][]*predicate{}, comparisons: map[ast.Slot][]comparison{},
	}
	for _, slot := range declaredBy(paths) {
		pt.declared[slot] = true
	}
	for _, path := range paths {
		if path.Variable != nil {
			pt.declared[path.Variable.Slot] = true
		}
		for _, n := range path.Nodes {
			if slot := n.Variable.Slot; pt.nodes[slot] == nil {
				pt.nodes[slot], pt.elements = &node{}, append(pt.elements, slot)
			}
		}
	}
	for _, path := range paths {
		pt.addPath(path)
	}
	pt.require(where)
	return pt
}

func (p *pattern) addPath(path *ast.Path) {
	for _, n := range path.Nodes {
		if n.Labels != nil {
			p.require(&ast.HasLabels{Pos: n.Pos, Subject: n.Variable, Labels: n.Labels})
		} else if len(path.Edges) == 0 && !p.declared[n.Variable.Slot] {
			p.require(&ast.Unary{Pos: n.Pos, Operator: ast.IsNotNull, Operand: n.Variable})
		}
		for _, e := range conditionsOn(&n.Element, n.Variable) {
			p.addPredicate(e, fewRows)
		}
		p.require(n.Where)
	}
	made := p.pathOf(path)
	if made != nil && path.Search == ast.EveryPath {
		p.paths = append(p.paths, made)
	}
	for i, edge := range path.Edges {
		l := &link{
			Edge: edge, slot: edge.Variable.Slot, left: path.Nodes[i].Variable.Slot, right: path.Nodes[i+1].Variable.Slot,
			search: path.Search, inPath: made != nil,
		}
		if made != nil && len(path.Edges) == 1 {
			l.wholePath = made.Path
		}
		p.addLink(l)
	}
}

func (p *pattern) addLink(l *link) {
	p.links = append(p.links, l)
	subject := l.Variable
	if l.Length != nil {
		subject = variable(p.newSlot())
		if !p.declared[l.slot] { // The list is given, and the paths that are found must equal it.
			l.slot = p.newSlot()
			p.declared[l.slot] = true
			p.require(&ast.Binary{Pos: l.Pos, Operator: ast.Equal, Left: variable(l.slot), Right: l.Variable})
		}
	}
	conditions := conditionsOn(&l.Element, subject)
	types, plain := l.Labels.Names(ast.LabelOr)
	l.types = slices.Compact(slices.Sorted(slices.Values(types)))
	if !plain {
		conditions = append(conditions, &ast.HasLabels{Pos: l.Pos, Subject: subject, Labels: l.Labels})
	}
	for _, e := range conditions {
		if l.Length != nil {
			e = &ast.Comprehension{Pos: l.Pos, Quantifier: ast.All, Variable: subject, List: variable(l.slot), Where: e}
		}
		p.addPredicate(e, someRows)
	}
	p.require(l.Where)
}

// conditionsOn returns what an element's map of properties asks of subject.
func conditionsOn(e *ast.Element, subject *ast.Variable) (conditions []ast.Expr) {
	if properties, ok := e.Properties.(*ast.Map); ok {
		for i, name := range properties.Keys {
			left := &ast.Property{Pos: e.Pos, Subject: subject, Name: name}
			conditions = append(conditions, &ast.Binary{Pos: e.Pos, Operator: ast.Equal, Left: left, Right: properties.Values[i]})
		}
	}
	return conditions
}
