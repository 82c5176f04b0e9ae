package topology

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// An invariant holds of every revision. Its test returns how many things it
// examined in a dump, and what is wrong with them.
type invariant struct {
	name, things string
	test         func(dump) (examined int, problems []string)
}

// check returns a finding for each invariant, with the first audit that breaks it.
func check(ctx context.Context, ops []history.Op) (findings []history.Finding) {
	for _, i := range []invariant{
		{"no-dangling-edge", "edges", danglingEdges},
		{"unique-constraint", "addresses", duplicateEmails},
		{"no-duplicate-merge", "merged elements", duplicateMerges},
		{"adjacency-agrees", "edges", disagreeingEdges},
		{"index-agrees", "index entries", disagreeingLookups},
		{"count-agrees", "counted elements", disagreeingCounts},
	} {
		findings = append(findings, i.judge(ctx, ops))
	}
	return findings
}

func (i invariant) judge(ctx context.Context, ops []history.Op) history.Finding {
	var audits, total int
	for _, op := range ops {
		d, ok := op.Output.(dump)
		if !ok || op.Outcome != history.OK {
			continue
		}
		if err := ctx.Err(); err != nil {
			return history.Finding{Check: i.name, Verdict: history.Inconclusive, Summary: "the check did not finish: " + err.Error()}
		}
		examined, problems := i.test(d)
		if len(problems) > 0 {
			summary := fmt.Sprintf("audit %d on %s: %s", op.Index, op.Member, problems[0])
			return history.Finding{Check: i.name, Verdict: history.Fail, Summary: summary, Steps: problems, Ops: []history.Op{op}}
		}
		audits, total = audits+1, total+examined
	}
	f := history.Finding{Check: i.name, Summary: fmt.Sprintf("%d %s in %d audits", total, i.things, audits)}
	if total == 0 {
		f.Verdict = history.Inconclusive
	}
	return f
}

func (e edge) String() string {
	return fmt.Sprintf("edge %d (%d -%s-> %d)", e.ID, e.From, e.Type, e.To)
}

// sightings counts the times that each way of reading gave an edge.
type sightings struct{ scan, out, in, elsewhere int }

// allEdges returns each edge that any read gave, once.
func (d dump) allEdges() (edges []edge, seen map[edge]*sightings) {
	seen = make(map[edge]*sightings, len(d.Edges))
	of := func(e edge) *sightings {
		if seen[e] == nil {
			seen[e], edges = new(sightings), append(edges, e)
		}
		return seen[e]
	}
	for _, e := range d.Edges {
		of(e).scan++
	}
	for _, n := range d.Nodes {
		for _, e := range n.Out {
			if of(e).out++; e.From != n.ID {
				of(e).elsewhere++
			}
		}
		for _, e := range n.In {
			if of(e).in++; e.To != n.ID {
				of(e).elsewhere++
			}
		}
	}
	return edges, seen
}

func (d dump) nodeIDs() map[graph.NodeID]bool {
	ids := make(map[graph.NodeID]bool, len(d.Nodes))
	for _, n := range d.Nodes {
		ids[n.ID] = true
	}
	return ids
}

func (n node) has(label string) bool { return slices.Contains(n.Labels, label) }

func danglingEdges(d dump) (examined int, problems []string) {
	edges, _ := d.allEdges()
	exists := d.nodeIDs()
	for _, e := range edges {
		if !exists[e.From] || !exists[e.To] {
			problems = append(problems, fmt.Sprintf("%v has an end that does not exist", e))
		}
	}
	return len(edges), problems
}

// disagreeingEdges leaves those that dangle to danglingEdges.
func disagreeingEdges(d dump) (examined int, problems []string) {
	edges, seen := d.allEdges()
	exists := d.nodeIDs()
	for _, e := range edges {
		if s := *seen[e]; exists[e.From] && exists[e.To] && s != (sightings{scan: 1, out: 1, in: 1}) {
			problems = append(problems, fmt.Sprintf("%v came %d times in the scan, %d as outgoing and %d as incoming; %d at a wrong node",
				e, s.scan, s.out, s.in, s.elsewhere))
		}
	}
	for _, n := range d.Nodes {
		if n.NotFound {
			problems = append(problems, fmt.Sprintf("node %d is in the scan, but was not found when its edges were read", n.ID))
		}
	}
	return len(edges), problems
}

// claims records who has each thing that only one element may have.
type claims struct {
	holders  map[string]uint64
	problems []string
}

func (c *claims) add(thing string, id uint64) {
	if other, taken := c.holders[thing]; taken {
		c.problems = append(c.problems, fmt.Sprintf("ids %d and %d are both %s", other, id, thing))
	}
	c.holders[thing] = id
}

func duplicateEmails(d dump) (examined int, problems []string) {
	c := claims{holders: map[string]uint64{}}
	for _, n := range d.Nodes {
		if n.has(personLabel) && n.Email != "" {
			c.add("the person with address "+n.Email, uint64(n.ID))
		}
	}
	return len(c.holders), c.problems
}

func duplicateMerges(d dump) (examined int, problems []string) {
	c := claims{holders: map[string]uint64{}}
	for _, n := range d.Nodes {
		if n.Key != "" {
			c.add("the node with key "+n.Key, uint64(n.ID))
		}
		if n.has(tagLabel) {
			c.add("the tag "+n.Name, uint64(n.ID))
		}
	}
	for _, e := range d.Edges {
		if e.Type == mergedType || e.Type == checkedType {
			c.add(fmt.Sprintf("the %s edge from %d to %d", e.Type, e.From, e.To), uint64(e.ID))
		}
	}
	return len(c.holders), c.problems
}

func disagreeingLookups(d dump) (examined int, problems []string) {
	for _, l := range d.Lookups {
		var want []graph.NodeID
		values := map[graph.NodeID]string{}
		for _, n := range d.Nodes {
			value := n.Email
			if l.Property == cityProperty {
				value = n.City
			}
			if n.has(personLabel) && value != "" && l.Low <= value && value <= l.High {
				want, values[n.ID] = append(want, n.ID), value
			}
		}
		slices.Sort(want)
		order := make([]string, len(l.Found))
		for i, id := range l.Found {
			order[i] = values[id]
		}
		if !slices.Equal(slices.Sorted(slices.Values(l.Found)), want) {
			problems = append(problems, fmt.Sprintf("%s from %s to %s found nodes %v, but the scan has %v", l.Property, l.Low, l.High, l.Found, want))
		} else if !slices.IsSorted(order) {
			problems = append(problems, fmt.Sprintf("%s from %s to %s came out of order: %v", l.Property, l.Low, l.High, order))
		}
		examined += len(want)
	}
	return examined, problems
}

func disagreeingCounts(d dump) (examined int, problems []string) {
	scanned := map[graph.Scope]int{graph.Label(""): len(d.Nodes), graph.EdgeType(""): len(d.Edges)}
	for _, n := range d.Nodes {
		for _, label := range n.Labels {
			scanned[graph.Label(label)]++
		}
	}
	for _, e := range d.Edges {
		scanned[graph.EdgeType(e.Type)]++
	}
	for _, c := range d.Counts {
		if c.N != uint64(scanned[c.Scope]) {
			problems = append(problems, fmt.Sprintf("the count of %+v is %d, but the scan has %d", c.Scope, c.N, scanned[c.Scope]))
		}
		examined += scanned[c.Scope]
	}
	return examined, problems
}
