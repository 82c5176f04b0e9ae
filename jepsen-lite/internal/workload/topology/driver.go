// Package topology tests the graph's invariants under racing inserts, merges and
// deletes. Audits dump the graph by every way of reading it, each at one
// revision, and the checker compares what those ways gave.
package topology

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// The schema. Only a person's e-mail address has a constraint.
const (
	personLabel = "Person"
	tagLabel    = "Tag" // keyless, and inserted only after looking for its name

	emailProperty = "email" // unique
	cityProperty  = "city"  // indexed
	nameProperty  = "name"

	addedType   = "KNOWS"   // may have parallels
	mergedType  = "LIKES"   // made only by MergeEdge
	checkedType = "FOLLOWS" // inserted only after looking for it
)

const (
	auditEvery = 10 // steps, on average
	keepEvery  = 10 // of the other steps
)

type driver struct{ steps atomic.Int64 }

// New returns the workload.
func New() workload.Workload { return new(driver) }

func (d *driver) Setup(ctx context.Context, c *client.Client) error {
	for _, definition := range []graph.Definition{
		{Name: "person_email", Kind: graph.Unique, Scope: graph.Label(personLabel), Properties: []string{emailProperty}},
		{Name: "person_city", Kind: graph.Index, Scope: graph.Label(personLabel), Properties: []string{cityProperty}},
	} {
		if err := c.Define(ctx, definition); err != nil {
			return fmt.Errorf("define %s: %w", definition.Name, err)
		}
	}
	return addAnchors(ctx, c)
}

func (d *driver) Step(ctx context.Context, p *workload.Process) {
	target := p.CurrentTarget()
	if p.Rand.IntN(auditEvery) == 0 {
		levels := []client.Level{client.Linearizable, client.Session, client.Stale}
		audit(ctx, p, target, levels[p.Rand.IntN(len(levels))], false)
		return
	}
	step := d.steps.Add(1)
	if p.Rand.IntN(keepEvery) == 0 {
		addKeptEdge(ctx, p, target, serial(step))
		return
	}
	m, s := pickMutation(p.Rand), pickSubject(p.Rand, step)
	op := history.Op{Process: p.ID, Member: target.Name, Kind: m.kind, Writes: true, Input: s}
	p.Recorder.Do(op, func() (any, error) { return nil, m.run(ctx, target.Client, s) })
}

// Finish audits every member.
func (d *driver) Finish(ctx context.Context, p *workload.Process) error {
	for _, member := range p.Members {
		if op := audit(ctx, p, member, client.Linearizable, true); op.Outcome != history.OK {
			return fmt.Errorf("final audit of %s: %s", member.Name, op.Error)
		}
	}
	return nil
}

func (d *driver) Check(ctx context.Context, ops []history.Op) []history.Finding {
	return append(check(ctx, ops), checkKept(ctx, ops))
}
