// Package cycle finds short cycles in a graph of dependencies between transactions.
package cycle

import (
	"context"
	"slices"
)

// A Kind is why one transaction precedes another. Kinds combine into sets with |.
type Kind uint8

// The kinds of edge.
const (
	WW       Kind = 1 << iota // To overwrote what From wrote
	WR                        // To read what From wrote
	RW                        // To overwrote what From read
	RealTime                  // From ended before To began; these alone must form no cycle
)

// An Edge says that From precedes To. Key is the caller's, to explain it by.
type Edge struct {
	From, To int
	Kind     Kind
	Key      int
}

// A Graph holds the edges that leave each vertex.
type Graph [][]Edge

// Add adds e, unless it is a loop.
func (g Graph) Add(e Edge) {
	if e.From != e.To {
		g[e.From] = append(g[e.From], e)
	}
}

// A Cycle is a chain of edges that ends where it begins.
type Cycle []Edge

// Name returns the anomaly in Adya's terms, such as "G1c" or "G-single-realtime".
func (c Cycle) Name() string {
	count := map[Kind]int{}
	for _, e := range c {
		count[e.Kind]++
	}
	name := "G0"
	switch {
	case count[RW] > 1:
		name = "G2"
	case count[RW] == 1:
		name = "G-single"
	case count[WR] > 0:
		name = "G1c"
	}
	if count[RealTime] > 0 {
		name += "-realtime"
	}
	return name
}

// Find returns at most one cycle of each name, and at least one if g has any.
// Vertices that are already blamed for one anomaly are not searched for a milder
// one. If ctx ends, it returns what it has found and ctx's error.
func (g Graph) Find(ctx context.Context) ([]Cycle, error) {
	if _, n := g.components(WW | WR | RW | RealTime); n == len(g) {
		return nil, nil
	}
	var found []Cycle
	blamed := make([]bool, len(g))
	for _, clock := range []Kind{0, RealTime} {
		for _, class := range []struct{ first, rest Kind }{{WW, WW}, {WR, WW | WR}, {RW, WW | WR}, {RW, WW | WR | RW}} {
			if err := ctx.Err(); err != nil {
				return found, err
			}
			c := g.search(class.first, class.rest|clock, blamed)
			if c != nil && !slices.ContainsFunc(found, func(d Cycle) bool { return d.Name() == c.Name() }) {
				found = append(found, c)
			}
		}
	}
	return found, nil
}

// search returns a short cycle of one edge of kind first and others of the kinds
// rest, and blames the components in which it met one. Its work is bounded, so
// it may miss a cycle, but only if rest lacks first: otherwise each try succeeds.
func (g Graph) search(first, rest Kind, blamed []bool) (shortest Cycle) {
	component, n := g.components(first | rest)
	rank, _ := g.components(rest)
	guilty := make([]bool, n)
	budget := 100_000 + 10*len(g)
	for from, edges := range g {
		for _, e := range edges {
			if budget <= 0 || e.Kind != first || component[from] != component[e.To] || blamed[from] || blamed[e.To] {
				continue
			}
			back := g.path(e.To, from, func(step Edge) bool {
				budget--
				return step.Kind&rest != 0 && component[step.To] == component[from] && rank[step.To] >= rank[from]
			})
			if back == nil {
				continue
			}
			guilty[component[from]] = true
			if c := joinRealTime(append(Cycle{e}, back...)); shortest == nil || len(c) < len(shortest) {
				shortest = c
			}
		}
	}
	for v := range blamed {
		blamed[v] = blamed[v] || guilty[component[v]]
	}
	return shortest
}

// path returns a path with the fewest allowed edges, or nil.
func (g Graph) path(from, to int, allowed func(Edge) bool) (path []Edge) {
	reachedBy := map[int]Edge{from: {}}
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, e := range g[queue[0]] {
			if _, seen := reachedBy[e.To]; !allowed(e) || seen {
				continue
			}
			reachedBy[e.To], queue = e, append(queue, e.To)
			if e.To == to {
				for v := to; v != from; v = reachedBy[v].From {
					path = append(path, reachedBy[v])
				}
				slices.Reverse(path)
				return path
			}
		}
	}
	return nil
}

// joinRealTime makes one edge of each run of real-time edges, which are transitive.
func joinRealTime(c Cycle) (joined Cycle) {
	for _, e := range c {
		if last := len(joined) - 1; last >= 0 && e.Kind == RealTime && joined[last].Kind == RealTime {
			joined[last].To = e.To
		} else {
			joined = append(joined, e)
		}
	}
	return joined
}

// components numbers the n strongly connected components under edges of the
// given kinds, by Tarjan's algorithm. No such edge leads to a higher number.
func (g Graph) components(kinds Kind) (component []int, n int) {
	component = slices.Repeat([]int{-1}, len(g))
	entered := make([]int, len(g))
	var stack []int
	var clock int
	var visit func(v int) int
	visit = func(v int) int {
		clock++
		entered[v] = clock
		low, base := clock, len(stack)
		stack = append(stack, v)
		for _, e := range g[v] {
			switch {
			case e.Kind&kinds == 0:
			case entered[e.To] == 0:
				low = min(low, visit(e.To))
			case component[e.To] < 0:
				low = min(low, entered[e.To])
			}
		}
		if low == entered[v] {
			for _, w := range stack[base:] {
				component[w] = n
			}
			stack, n = stack[:base], n+1
		}
		return low
	}
	for v := range g {
		if entered[v] == 0 {
			visit(v)
		}
	}
	return component, n
}
