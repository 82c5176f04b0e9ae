package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/syntax"
)

const (
	seekCost     = 3
	itemsInList  = 5
	shareOfRange = 0.25 // for each bound
)

// usable returns the comparisons on an element whose values are known by now.
func (a *attempt) usable(element ast.Slot) (usable []comparison) {
	for _, c := range a.comparisons[element] {
		if !a.naive && !c.volatile && a.has(c.needs...) {
			usable = append(usable, c)
		}
	}
	return usable
}

// hasLabel returns the predicates that ask no more than that.
func (a *attempt) hasLabel(node ast.Slot, label string) (solved []*predicate) {
	for _, p := range a.about[node] {
		if p.label == label && label != "" {
			solved = append(solved, p)
		}
	}
	return solved
}

// movesTo returns the ways to find a node without following an edge.
func (a *attempt) movesTo(slot ast.Slot) []move {
	labels, usable := a.nodes[slot].labels, a.usable(slot)
	if a.naive {
		labels = nil
	}
	label, nodes := a.rarest(labels)
	scan := move{operator: &ScanNodes{slot, label}, rows: nodes, cost: nodes, binds: []ast.Slot{slot}, solves: a.hasLabel(slot, label)}
	if a.writes { // The statement may be what fills the graph.
		nodes = max(nodes, rowsOfUnknownSource)
		scan.cost = nodes
	}
	seeks := a.nodeSeeks(slot)
	for _, c := range usable {
		if c.operator != ast.Equal || c.by != "" {
			continue
		}
		if a.writes && len(seeks) == 0 && scan.warning == "" {
			scan.warning = missingIndex(label, c.property)
		}
		if hasVariable(c.value) && len(seeks) == 0 {
			// The table is built once, so its cost falls with the rows that probe it.
			scan.operator, scan.cost = &HashJoin{ScanNodes{slot, label}, c.subject, c.value}, seekCost+nodes/max(a.rows, 1)+nodes*fewRows
			break
		}
	}
	if slices.ContainsFunc(seeks, func(m move) bool { return m.exact }) {
		return seeks // An exact seek is never much worse, and stays right as the statement fills the graph.
	}
	return append(seeks, scan)
}

func missingIndex(label, property string) string {
	if label == "" {
		return fmt.Sprintf("finding a node with no label by %s reads every node; name a label that has an index on it", syntax.Quote(property))
	}
	return fmt.Sprintf("finding :%[1]s by %[2]s reads every such node, since no index is built; "+
		"run CREATE INDEX FOR (n:%[1]s) ON (n.%[2]s)", syntax.Quote(label), syntax.Quote(property))
}

func (a *attempt) nodeSeeks(slot ast.Slot) []move {
	var scopes []graph.Scope
	for _, label := range a.nodes[slot].labels {
		scopes = append(scopes, graph.Label(label))
	}
	return a.seeks(slot, false, scopes, a.usable(slot))
}

func (a *attempt) seeks(element ast.Slot, edge bool, scopes []graph.Scope, usable []comparison) (moves []move) {
	for _, c := range usable {
		if many := c.operator == ast.In; c.by != "" && (many || c.operator == ast.Equal) {
			m := move{operator: &Seek{element, edge, c.by, c.value, many}, rows: 1, binds: []ast.Slot{element}, solves: []*predicate{c.predicate}, exact: true}
			if many {
				m.rows = itemsInList
			}
			m.cost = m.rows
			moves = append(moves, m)
		}
	}
	for _, index := range a.schema {
		if index.Built && index.Kind != graph.Required && slices.Contains(scopes, index.Scope) {
			if m, ok := a.seekIndex(element, index.Definition, usable); ok {
				moves = append(moves, m)
			}
		}
	}
	return moves
}

// seekIndex needs a comparison on each of the index's properties, since it lacks
// the elements that lack one.
func (a *attempt) seekIndex(element ast.Slot, index graph.Definition, usable []comparison) (m move, ok bool) {
	seek := &SeekIndex{Element: element, Scope: index.Scope, Properties: index.Properties}
	m = move{operator: seek, binds: []ast.Slot{element}, solves: a.hasLabel(element, index.Scope.Name)}
	total, share := a.count(index.Scope), 1.0
	for i, name := range index.Properties {
		on := slices.DeleteFunc(slices.Clone(usable), func(c comparison) bool { return c.property != name })
		find := func(operators ...ast.Operator) (value ast.Expr, of *predicate) {
			if at := slices.IndexFunc(on, func(c comparison) bool { return slices.Contains(operators, c.operator) }); at >= 0 {
				return on[at].value, on[at].predicate
			}
			return nil, nil
		}
		if len(on) == 0 {
			return m, false
		}
		if len(seek.Equal) < i || seek.Many {
			continue
		}
		value, solved := find(ast.Equal)
		if value == nil {
			value, solved = find(ast.In)
			seek.Many = value != nil
		}
		if value != nil {
			seek.Equal, m.solves, m.exact = append(seek.Equal, value), append(m.solves, solved), true
			continue
		}
		if seek.Prefix, _ = find(ast.StartsWith); seek.Prefix == nil {
			seek.Lower, _ = find(ast.Greater, ast.GreaterOrEqual)
			seek.Upper, _ = find(ast.Less, ast.LessOrEqual)
		}
		for _, bound := range []ast.Expr{seek.Prefix, seek.Prefix, seek.Lower, seek.Upper} {
			if bound != nil {
				share *= shareOfRange
			}
		}
		m.ordered = a.goal.element == element && a.goal.property == name
		seek.Descending = m.ordered && a.goal.descending
	}
	if m.rows = total * share; m.exact {
		m.rows *= math.Pow(a.entriesPerValue(index)/total, float64(len(seek.Equal))/float64(len(index.Properties)))
	}
	if seek.Many {
		m.rows *= itemsInList
	}
	if m.cost = seekCost + m.rows; index.Kind != graph.Unique {
		m.cost += m.rows / 4 // Only a constraint keeps its estimate true as the graph fills.
	}
	return m, true
}
