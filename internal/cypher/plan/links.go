package plan

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
)

// estimatedDepth is as far as a variable-length link is thought to go.
const estimatedDepth = 4

// movesAlong returns the ways to match a link, or to find its edge first.
func (a *attempt) movesAlong(l *link) (moves []move) {
	if l.Length == nil && a.has(l.slot) {
		m := move{rows: 1, cost: 1, follows: l, binds: slices.DeleteFunc([]ast.Slot{l.left, l.right}, func(end ast.Slot) bool { return a.has(end) })}
		hop := a.hop(l, false)
		hop.Into = hop.Into || l.left == l.right
		m.operator = &EdgeEnds{hop, a.has(l.left)}
		return []move{m}
	}
	if a.has(l.left) {
		moves = append(moves, a.expand(l, false))
	}
	if a.has(l.right) && (len(moves) == 0 || l.Length != nil && !a.naive) {
		moves = append(moves, a.expand(l, true))
	}
	if l.Length == nil {
		var scopes []graph.Scope
		if len(l.types) == 1 {
			scopes = append(scopes, graph.EdgeType(l.types[0]))
		}
		moves = append(moves, a.seeks(l.slot, true, scopes, a.usable(l.slot))...)
	}
	return moves
}

func (a *attempt) hop(l *link, reversed bool) Hop {
	hop := Hop{From: l.left, Edge: l.slot, To: l.right, Direction: l.Direction, Types: l.types}
	if reversed {
		hop.From, hop.To, hop.Direction = l.right, l.left, l.Direction.Reverse()
	}
	hop.Into = a.has(hop.To)
	for _, earlier := range a.followed {
		if earlier.overlaps(l) {
			hop.Unlike = append(hop.Unlike, earlier.slot)
		}
	}
	return hop
}

func (a *attempt) expand(l *link, reversed bool) move {
	hop := a.hop(l, reversed)
	_, sources := a.rarest(a.nodes[hop.From].labels)
	_, targets := a.rarest(a.nodes[hop.To].labels)
	degree := a.edges(l.types) / sources
	if l.Direction == graph.Both {
		degree *= 2
	}
	m := move{operator: a.oneHop(hop), rows: degree, cost: 1 + degree, binds: []ast.Slot{l.slot}, follows: l}
	if l.Length != nil {
		walk := a.walk(l, hop, &m)
		walk.Reversed, m.rows = reversed, 0
		for depth := min(l.Length.Min, estimatedDepth); depth <= min(l.Length.Max, estimatedDepth); depth++ {
			m.rows += math.Pow(degree, float64(depth))
		}
		if m.operator = (&ExpandPaths{walk}); walk.Edge == 0 && walk.Min <= 1 && a.goal.distinct && !a.naive {
			m.operator, m.rows = &ExpandReachable{walk}, min(m.rows, a.count(graph.Label("")))
		}
		m.cost = 1 + m.rows
	}
	if !hop.Into {
		m.binds = append(m.binds, hop.To)
	} else if m.rows /= targets; l.Length == nil {
		m.cost = min(m.cost, seekCost)
	}
	return m
}

// oneHop does not trust the average degree where the far end can be sought.
func (a *attempt) oneHop(hop Hop) *Expand {
	const edgesPerSeek, fewEdges = 8, 16
	expand := &Expand{Hop: hop}
	if hop.Into {
		return expand
	}
	into := hop
	into.Into = true
	for _, m := range a.nodeSeeks(hop.To) {
		if degree := fewEdges + int(edgesPerSeek*m.cost); m.exact && (expand.AtHub == nil || degree < expand.HubDegree) {
			expand.AtHub, expand.HubDegree = Pipeline{{m.operator, m.rows}, {&Expand{Hop: into}, m.rows}}, degree
			expand.SeeksAlike = !slices.ContainsFunc(soughtBy(m.operator), hasVariable)
		}
	}
	return expand
}

// soughtBy returns the expressions of a Seek or a SeekIndex. Some may be nil.
func soughtBy(seek Operator) []ast.Expr {
	if o, ok := seek.(*SeekIndex); ok {
		return append([]ast.Expr{o.Lower, o.Upper, o.Prefix}, o.Equal...)
	}
	return []ast.Expr{seek.(*Seek).Value}
}

// walk takes into the search the predicates that hold edge by edge, or node by node.
func (a *attempt) walk(l *link, hop Hop, m *move) Walk {
	walk, listed := Walk{Hop: hop, Length: *l.Length}, l.inPath || a.uses[l.Variable.Slot] > 1
	for _, p := range slices.Concat(a.about[l.slot], a.about[l.wholePath]) {
		each, ofNodes, ok := a.each(p, l)
		switch {
		case !ok || a.naive || !a.has(a.needsOf(each.Where)...):
			listed = true
			continue
		case ofNodes:
			walk.EachNode = append(walk.EachNode, each)
		default:
			walk.EachEdge = append(walk.EachEdge, each)
		}
		m.solves = append(m.solves, p)
	}
	if !listed && !slices.ContainsFunc(a.links, func(other *link) bool { return other != l && other.overlaps(l) }) {
		walk.Edge = 0
	}
	return walk
}

// shortest finds the shortest of the paths that satisfy the predicates on them.
func (a *attempt) shortest(l *link) move {
	m := move{rows: 1, cost: math.Sqrt(a.edges(l.types)), binds: []ast.Slot{l.slot}, follows: l}
	shortest := &ShortestPaths{Walk: a.walk(l, a.hop(l, false), &m), All: l.search == ast.AllShortestPaths, Path: l.wholePath}
	if m.operator = shortest; l.wholePath != 0 {
		m.binds = append(m.binds, l.wholePath)
	}
	for _, p := range slices.Concat(a.about[l.slot], a.about[l.wholePath]) {
		waits := slices.ContainsFunc(p.needs, func(need ast.Slot) bool { return !a.has(need) && !slices.Contains(m.binds, need) })
		if !waits && !slices.Contains(m.solves, p) {
			shortest.Where, m.solves = append(shortest.Where, p.expr), append(m.solves, p)
		}
	}
	return m
}
