package exec

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

// aggregatorBytes is about what a new aggregator takes.
const aggregatorBytes = 64

// A grouper holds the groups of an Aggregate.
type grouper struct {
	*plan.Aggregate
	x       *run
	numbers *keySet
	recent  *recentInts // nil until it pays
	keys    *buffer     // by group
	tallies []*tally
	held    *share
}

// A tally is one call of an aggregating function, in every group.
type tally struct {
	*ast.Call
	function *function.Function
	byGroup  []function.Aggregator
	// Under DISTINCT, seen has the values if there are no keys, and otherwise its others have them after their group.
	seen *valueSet
}

// aggregate takes the steps before it.
func (x *run) aggregate(o *plan.Aggregate, before plan.Pipeline, emit flow) flow {
	g := &grouper{Aggregate: o, x: x, numbers: x.newKeySet(), keys: x.newBuffer(o.Keys, 0), held: x.newShare()}
	for _, call := range o.Calls {
		t := &tally{Call: call, function: x.Library.Function(call.Name)}
		if g.tallies = append(g.tallies, t); call.Distinct {
			t.seen = x.newValueSet()
		}
	}
	fill := g.fromBlocks(before)
	if fill == nil {
		fill = g.fromRows(before)
	}
	return func() bool {
		if len(o.Keys) == 0 {
			g.addGroup()
		}
		fill()
		return g.drain(emit)
	}
}

func (g *grouper) addGroup() {
	g.keys.push()
	g.held.add(aggregatorBytes * int64(len(g.tallies)))
	for _, t := range g.tallies {
		t.byGroup = append(t.byGroup, t.function.Aggregate())
	}
}

// groupOfRow returns the number of the group that the run's row is in.
func (g *grouper) groupOfRow() int {
	if len(g.Keys) == 0 {
		return 0
	}
	group, added := g.numbers.internRow(g.x.row, g.Keys)
	if added {
		g.addGroup()
	}
	return group
}

func (g *grouper) fromRows(before plan.Pipeline) flow {
	arguments := make([]func() []value.Value, len(g.tallies))
	for i, t := range g.tallies {
		arguments[i] = g.x.arguments(t.function.Name+"()", t.function.Parameters, t.Arguments, g.x.root)
	}
	return g.x.pipeline(before, func() bool {
		group := g.groupOfRow()
		for i, t := range g.tallies {
			g.add(t, group, arguments[i]())
		}
		return true
	})
}

// add takes one row's arguments, and empties them.
func (g *grouper) add(t *tally, group int, values []value.Value) {
	counts := len(values) == 0 || !values[0].IsNull()
	if counts && t.Distinct && len(g.Keys) == 0 {
		counts = t.seen.add(values[0])
	} else if counts && t.Distinct {
		_, counts = t.seen.others.internPair(value.Int(int64(group)), values[0])
	}
	if counts {
		grown, err := t.byGroup[group].Add(values)
		if checkAt(t.Call, err); grown != 0 {
			g.held.add(grown)
		}
	}
	for i := len(values) - 1; i >= 0; i-- { // Clear would be a call.
		values[i] = value.Value{}
	}
}

func (g *grouper) drain(emit flow) (more bool) {
	g.numbers.reset()
	g.recent = nil
	for _, t := range g.tallies {
		if t.Distinct {
			t.seen.reset()
		}
	}
	group, latest := 0, int64(0)
	more = g.keys.drain(func() bool {
		latest = 0
		for _, t := range g.tallies {
			v, err := t.byGroup[group].Result()
			checkAt(t.Call, err)
			g.x.row[g.x.plan.Aggregates[t.Call]], latest = checkDepth(v), latest+v.Size()
		}
		group++
		return emit()
	})
	for _, t := range g.tallies {
		clear(t.byGroup)
		t.byGroup = t.byGroup[:0]
	}
	g.held.set(latest) // Slots still have the last results.
	return more
}
