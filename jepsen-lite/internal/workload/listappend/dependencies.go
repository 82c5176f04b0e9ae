package listappend

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload/listappend/cycle"
)

// checkCycles reports transactions that would each have to precede the next.
func (a *analysis) checkCycles(ctx context.Context) error {
	g := make(cycle.Graph, len(a.ops))
	for _, key := range a.sortedKeys() {
		if !a.keys[key].unordered {
			a.addDataEdges(g, key)
		}
	}
	a.addRealTimeEdges(g)
	cycles, err := g.Find(ctx)
	for _, c := range cycles {
		var ids []int
		var names, reasons []string
		for _, e := range c {
			ids, names, reasons = append(ids, e.From), append(names, a.name(e.From)), append(reasons, a.explain(e))
		}
		a.report(c.Name(), "each must precede the next: "+strings.Join(append(names, names[0]), " → "), ids, reasons...)
	}
	return err
}

func (a *analysis) addDataEdges(g cycle.Graph, key int) {
	k := a.keys[key]
	// Values without a committed writer are reported elsewhere, and order nothing.
	writersOf := func(values ...int64) (ids []int) {
		for _, value := range values {
			if w, ok := a.writes[element{key, value}]; ok && !w.aborted {
				ids = append(ids, w.by)
			}
		}
		return ids
	}
	// next[n] wrote what follows the first n values. Committed appends that
	// nobody read follow the whole order, in no known order of their own.
	order := k.longest.list
	next := make([][]int, len(order)+1)
	for n, value := range order {
		next[n] = writersOf(value)
	}
	next[len(order)] = writersOf(slices.DeleteFunc(slices.Clone(k.appends), func(v int64) bool { return slices.Contains(order, v) })...)

	link := func(from []int, kind cycle.Kind, to []int) {
		for _, f := range from {
			for _, t := range to {
				g.Add(cycle.Edge{From: f, To: t, Kind: kind, Key: key})
			}
		}
	}
	for n := range order {
		link(next[n], cycle.WW, next[n+1])
	}
	for _, r := range k.external {
		n, reader := len(r.list), []int{r.by}
		if n > 0 {
			link(next[n-1], cycle.WR, reader)
			if a.writes[element{key, r.list[n-1]}].intermediate {
				continue // G1b, whose cycle would say nothing new
			}
		}
		link(reader, cycle.RW, next[n])
	}
}

// addRealTimeEdges adds the transitive reduction of "ended before the other
// began". A transaction gets no more edges than there were running at once.
func (a *analysis) addRealTimeEdges(g cycle.Graph) {
	var byStart, byEnd []int
	for id, op := range a.ops {
		if a.committed[id] {
			byStart = append(byStart, id)
			if op.Outcome == history.OK {
				byEnd = append(byEnd, id)
			}
		}
	}
	slices.SortFunc(byStart, func(x, y int) int { return cmp.Compare(a.ops[x].Start, a.ops[y].Start) })
	slices.SortFunc(byEnd, func(x, y int) int { return cmp.Compare(a.ops[x].End, a.ops[y].End) })
	var frontier []int // ended, and not followed by another that has ended
	for _, id := range byStart {
		for ; len(byEnd) > 0 && a.ops[byEnd[0]].End < a.ops[id].Start; byEnd = byEnd[1:] {
			ended := byEnd[0]
			frontier = append(slices.DeleteFunc(frontier, func(f int) bool { return a.ops[f].End < a.ops[ended].Start }), ended)
		}
		for _, f := range frontier {
			g.Add(cycle.Edge{From: f, To: id, Kind: cycle.RealTime})
		}
	}
}

func (a *analysis) explain(e cycle.Edge) string {
	from, to := a.name(e.From), a.name(e.To)
	var why string
	switch e.Kind {
	case cycle.WW:
		why = fmt.Sprintf("%s appended to key %d after %s did, going by the longest read, %v", to, e.Key, from, a.keys[e.Key].longest.list)
	case cycle.WR:
		why = fmt.Sprintf("%s read what %s appended to key %d", to, from, e.Key)
	case cycle.RW:
		why = fmt.Sprintf("%s read key %d without what %s appended", from, e.Key, to)
	case cycle.RealTime:
		why = fmt.Sprintf("%s ended at %v, and %s began at %v", from, a.ops[e.From].End, to, a.ops[e.To].Start)
	}
	return fmt.Sprintf("%s precedes %s: %s", from, to, why)
}
