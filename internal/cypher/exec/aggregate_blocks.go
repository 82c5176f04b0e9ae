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
		for i := 0; i < len(offsets); i++ {
			if len(keys) == 1 {
				i = g.numbers.small.findAll(keys[0], i, offsets)
			}
			if i < len(offsets) {
				g.x.tick()
				offsets[i] = int32(groupAt(i))
			}
		}
		return grouping{0, g.keys.length, offsets}
	}
}

// findAll sets the numbers of a vector's values, from one place on. It stops at the first
// that it does not find at once, and returns that place.
func (t *wordTable) findAll(v *vector, i int, numbers []int32) int {
	for ; i < len(numbers) && t.count > 0; i++ {
		var k wordKey
		if v.kind == value.KindInt || v.kind == value.KindNode {
			k = keyOfWord(v.kind, v.words[i])
		} else if v.kind != value.KindNull {
			break
		} else if text, ok := v.stored[i].AsString(); !ok {
			break
		} else if k, ok = keyOfText(text); !ok {
			break
		}
		e := t.place(k)
		if e.tag == 0 {
			break
		}
		numbers[i] = int32(e.number)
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
