package plan

import (
	"maps"
	"math"
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
)

const (
	// maxRows keeps estimates finite.
	maxRows = 1e30
	// A pattern of more nodes and links than this is matched in the order written.
	maxSearched = 32
)

// An attempt is one order in which to match a pattern. Its figures are for one row.
type attempt struct {
	*pattern
	goal     goal
	steps    Pipeline
	rows     float64
	cost     float64
	ordered  bool // as the goal would like
	warnings []string

	bound    map[ast.Slot]bool
	solved   map[*predicate]bool
	followed []*link
	pending  []*link
}

// A move is a step that an attempt could take next. Its figures are for one row.
type move struct {
	operator   Operator
	rows, cost float64
	binds      []ast.Slot
	solves     []*predicate
	follows    *link
	ordered    bool
	exact      bool // it seeks by equality
	warning    string
}

// cheapest tries every first move, and from each goes on greedily.
func (p *pattern) cheapest(g goal) *attempt {
	first := p.newAttempt(g)
	if p.naive || len(p.elements)+len(p.links) > maxSearched || len(p.predicates) > 4*maxSearched || p.spent > searchEffort {
		first.finish(true)
		return first
	}
	var best *attempt
	for _, m := range first.moves(false) {
		a := p.newAttempt(g)
		a.take(m)
		a.ordered = m.ordered
		if a.finish(false); best == nil || a.cost < best.cost {
			best = a
		}
	}
	if best == nil {
		first.finish(false)
		return first
	}
	return best
}

func (p *pattern) newAttempt(g goal) *attempt {
	a := &attempt{pattern: p, goal: g, rows: 1, bound: map[ast.Slot]bool{}, solved: map[*predicate]bool{}, pending: slices.Clone(p.links)}
	a.filter(p.predicates, false)
	return a
}

// slots returns those that the steps bind.
func (a *attempt) slots() []ast.Slot { return slices.Sorted(maps.Keys(a.bound)) }

func (a *attempt) has(slots ...ast.Slot) bool {
	return !slices.ContainsFunc(slots, func(slot ast.Slot) bool { return a.declared[slot] && !a.bound[slot] })
}

func (a *attempt) finish(asWritten bool) {
	for moves := a.moves(asWritten); len(moves) > 0; moves = a.moves(asWritten) {
		best, least := moves[0], math.Inf(1)
		connected := slices.ContainsFunc(moves, func(m move) bool { return m.follows != nil })
		for _, m := range moves {
			if connected && m.follows == nil && !m.exact {
				continue // A scan looks cheap only until the link to it is paid for.
			}
			if score := m.cost + 2*m.rows*a.shareAfter(m); score < least {
				best, least = m, score
			}
		}
		a.take(best)
	}
	for len(a.pending) > 0 {
		a.take(a.shortest(a.pending[0]))
	}
	a.makePaths()
	a.filter(a.predicates, true)
	a.raiseErrors()
	if a.ordered {
		a.cost *= min(1, max(a.goal.limit, 1)/max(a.rows, 1))
	} else if a.goal.property != "" {
		a.cost += a.rows
	}
}

// moves leaves out shortest paths, which come last. asWritten leaves out all but the first link or node.
func (a *attempt) moves(asWritten bool) (moves []move) {
	for _, l := range a.pending {
		if l.search == ast.EveryPath && (!asWritten || len(moves) == 0) {
			moves = append(moves, a.movesAlong(l)...)
		}
	}
	for _, slot := range a.elements {
		if !a.has(slot) && (!asWritten || len(moves) == 0) {
			moves = append(moves, a.movesTo(slot)...)
		}
	}
	a.spend(len(moves) + len(a.pending) + len(a.elements))
	return moves
}

// shareAfter estimates how many of a move's rows pass the predicates that it makes ready.
func (a *attempt) shareAfter(m move) float64 {
	share := 1.0
	for i, slot := range m.binds {
		for _, p := range a.about[slot] {
			waits := slices.ContainsFunc(p.needs, func(need ast.Slot) bool { return !a.has(need) && !slices.Contains(m.binds[:i+1], need) })
			if !waits && !a.solved[p] && !slices.Contains(m.solves, p) {
				share *= p.share
			}
		}
	}
	return share
}

func (a *attempt) add(operator Operator, rows, cost float64) {
	a.cost += a.rows * cost
	a.rows = min(a.rows*rows, maxRows)
	a.steps = append(a.steps, &Step{operator, a.rows})
}

func (a *attempt) take(m move) {
	a.add(m.operator, m.rows, m.cost)
	for _, p := range m.solves {
		a.solved[p] = true
	}
	if m.follows != nil {
		a.followed, a.pending = append(a.followed, m.follows), slices.DeleteFunc(a.pending, func(l *link) bool { return l == m.follows })
	}
	if m.warning != "" {
		a.warnings = append(a.warnings, m.warning)
	}
	a.bind(m.binds...)
	if !a.naive {
		a.makePaths()
	}
}

func (a *attempt) bind(slots ...ast.Slot) {
	for _, slot := range slots {
		a.bound[slot] = true
	}
	for _, slot := range slots {
		a.filter(a.about[slot], false)
	}
}

func (a *attempt) makePaths() {
	for _, path := range a.paths {
		if !a.bound[path.Path] && a.has(path.Start) && a.has(path.Edges...) {
			a.add(path, 1, 1)
			a.bind(path.Path)
		}
	}
}

// filter applies those of the predicates that are ready.
func (a *attempt) filter(predicates []*predicate, last bool) {
	for _, p := range predicates {
		if !a.solved[p] && a.has(p.needs...) && (last || !p.volatile) {
			a.solved[p] = true
			if p.fallible {
				a.add(&TryFilter{Filter{p.expr}}, p.share, 1)
			} else {
				a.add(&Filter{p.expr}, p.share, 1)
			}
		}
	}
}

// raiseErrors ends a pattern. A filter that comes last need not wait.
func (a *attempt) raiseErrors() {
	raise := &RaiseErrors{}
	for i, step := range a.steps {
		if try, ok := step.Operator.(*TryFilter); ok && i+1 == len(a.steps) && len(raise.Filters) == 0 {
			step.Operator = &try.Filter
		} else if ok {
			raise.Filters = append(raise.Filters, try)
		}
	}
	if len(raise.Filters) > 0 {
		a.add(raise, 1, 0)
	}
}
