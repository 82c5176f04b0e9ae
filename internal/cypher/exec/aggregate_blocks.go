package exec

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A grouping says which group each row of a block is in: first, plus its offset.
type grouping struct {
	first, count int
	offsets      []int32
}

// fromBlocks is fromRows for steps that end in a segment, which can evaluate the keys and
// the arguments. It returns nil for any others.
func (g *grouper) fromBlocks(before plan.Pipeline) flow {
	s, rest := g.x.segmentOf(before, true)
	if s == nil || slices.ContainsFunc(g.Calls, func(c *ast.Call) bool { return len(c.Arguments) > 1 || !s.canEvaluate(c.Arguments...) }) {
		return nil
	}
	groupsOf, ignoresRepeats := g.groupsOf(s), true
	adders := make([]func(block, grouping), len(g.tallies))
	for i, t := range g.tallies {
		adders[i], ignoresRepeats = g.adder(s, t), ignoresRepeats && t.Distinct
	}
	return s.run(rest, ignoresRepeats, func(b block) bool {
		groups := groupsOf(b)
		for _, add := range adders {
			add(b, groups)
		}
		return true
	})
}

func (g *grouper) groupsOf(s *segment) func(block) grouping {
	exprs, keys, varies := make([]vectorExpr, len(g.Keys)), make([]*vector, len(g.Keys)), false
	for i, slot := range g.Keys {
		key := &ast.Variable{Slot: slot}
		exprs[i], varies = s.vector(key), varies || s.varies(key)
	}
	groupAt := func(row int) int {
		if len(keys) == 1 {
			if k, small := keyOfValue(g.x.at(keys[0], row)); small {
				if group, found := g.numbers.small.find(k); found {
					return group
				}
			}
		}
		for i, slot := range g.Keys {
			g.x.row[slot] = g.x.at(keys[i], row)
		}
		return g.groupOfRow()
	}
	var offsets []int32
	return func(b block) grouping {
		for i, eval := range exprs {
			keys[i] = eval(b)
		}
		if offsets = resized(offsets, len(b.nodes)); !varies {
			return grouping{groupAt(0), 1, offsets} // which stay 0
		}
		if len(keys) == 1 && keys[0].kind == value.KindInt && (g.recent != nil || len(offsets) > blockRows/2) {
			if g.recent == nil {
				g.recent = &recentInts{}
			}
			words := keys[0].words
			for i := g.recent.findAll(words, 0, offsets); i < len(words); i = g.recent.findAll(words, i+1, offsets) {
				offsets[i] = int32(groupAt(i))
				g.recent[words[i]%uint64(len(g.recent))] = recentInt{words[i], offsets[i], true}
			}
			return grouping{0, g.keys.length, offsets}
		}
		for i := range offsets {
			g.x.tick()
			offsets[i] = int32(groupAt(i))
		}
		return grouping{0, g.keys.length, offsets}
	}
}

// recentInts has the groups of some integer keys, each at the place of its low bits. Keys that lie
// close together, such as ages or years, all fit, and are then found with no branch that is hard to predict.
type recentInts [1024]recentInt

type recentInt struct {
	word  uint64
	group int32
	known bool
}

// findAll sets the groups of words, from one place on. It stops at the first that it lacks, and returns that place.
func (r *recentInts) findAll(words []uint64, i int, groups []int32) int {
	for groups = groups[:len(words)]; uint(i) < uint(len(words)); i++ {
		e := &r[words[i]%uint64(len(r))]
		if e.word != words[i] || !e.known {
			break
		}
		groups[i] = e.group
	}
	return i
}

func (g *grouper) adder(s *segment, t *tally) func(block, grouping) {
	if t.Star {
		return func(_ block, groups grouping) {
			function.AddWords(t.byGroup[groups.first:][:groups.count], groups.offsets, value.KindNull, nil)
		}
	}
	argument, values := s.vector(t.Arguments[0]), make([]value.Value, 1)
	name := t.function.Name + "()"
	var fresh []uint64
	onlyWords := true // so far, and so no total holds a duration
	return func(b block, groups grouping) {
		v, aggregators := argument(b), t.byGroup[groups.first:][:groups.count]
		if t.Distinct && len(g.Keys) == 0 && v.kind == value.KindNode && t.function.Name == "count" {
			fresh = t.seen.nodes.appendNew(fresh[:0], v.words)
			function.AddWords(aggregators, groups.offsets[:len(fresh)], v.kind, fresh)
			return
		}
		if v.kind != value.KindNull && !t.Distinct && onlyWords && function.AddWords(aggregators, groups.offsets, v.kind, v.words) {
			return
		}
		for i, offset := range groups.offsets {
			g.x.tick()
			values[0] = argumentFor(name, &t.function.Parameters[0], t.Arguments[0], g.x.at(v, i))
			onlyWords = onlyWords && values[0].Kind() != value.KindDuration
			g.add(t, groups.first+int(offset), values)
		}
	}
}
