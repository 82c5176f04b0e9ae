package load

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

const (
	batchBytes      = 256 << 10
	batchesInFlight = 4
)

// A batch remembers its operations, to read their results.
type batch struct {
	client.Batch
	nodes   []putNode
	edges   []client.EdgeRef
	skipped int  // elements that the cluster already has
	keyless bool // some of the nodes are
}

type putNode struct {
	own     graph.NodeID // in the gathered graph
	ref     client.NodeRef
	keyless bool
}

// A pipeline writes a few batches at a time. When one fails the others run to
// their end, so that the count is as exact as it can be.
type pipeline struct {
	*loader
	ctx    context.Context
	next   *batch // being filled
	writes errgroup.Group

	mu    sync.Mutex
	count *Count
	err   error
}

func newPipeline(ctx context.Context, l *loader, count *Count) *pipeline {
	p := &pipeline{loader: l, ctx: ctx, next: &batch{}, count: count}
	p.writes.SetLimit(batchesInFlight)
	return p
}

// makeRoom comes before adding an element to the next batch. A large one, which was
// checked alone, travels alone.
func (p *pipeline) makeRoom(properties graph.Properties) error {
	size := 0
	for name, value := range properties {
		size += len(name) + value.Size()
	}
	if p.next.Size()+size < batchBytes {
		return nil
	}
	return p.flush()
}

// flush starts to write the next batch, unless an earlier one has failed.
func (p *pipeline) flush() error {
	b := p.next
	p.next, p.done = &batch{}, p.done+b.Len()+b.skipped
	p.writes.Go(func() error {
		if p.failure() == nil {
			p.write(b)
		}
		return p.failure()
	})
	p.report(Progress{Writing, p.done, p.graph.NodeCount() - len(p.graph.Foreign) + p.graph.EdgeCount()})
	return p.failure()
}

func (p *pipeline) wait() error { return p.writes.Wait() }

func (p *pipeline) failure() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.err
}

func (p *pipeline) commit(b *batch) (result client.Result, err error) {
	switch {
	case b.Len() == 0:
		return result, nil
	case !b.keyless:
		return p.client.Write(p.ctx, &b.Batch)
	}
	// A transaction tells its ids before it commits.
	err = p.client.Update(p.ctx, func(tx *client.Tx) (err error) {
		if result, err = tx.Write(&b.Batch); err != nil {
			return err
		}
		return p.journal.record(b.nodes, result)
	})
	return result, err
}

func (p *pipeline) write(b *batch) {
	result, err := p.commit(b)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.count.Existing += b.skipped
	if err != nil {
		if errors.Is(err, client.ErrOutcomeUnknown) {
			p.count.Unknown += b.Len()
		}
		p.err = cmp.Or(p.err, withoutOutcome(err))
		return
	}
	created := 0
	for _, put := range b.nodes {
		if p.targets[put.own] = (target{result.NodeID(put.ref), result.Created(put.ref)}); result.Created(put.ref) {
			created++
		}
	}
	for _, edge := range b.edges {
		if result.Created(edge) {
			created++
		}
	}
	p.count.Created += created
	p.count.Existing += b.Len() - created
}

// withoutOutcome drops what a failed write says about its own batch, since the
// user is told about the load as a whole.
func withoutOutcome(err error) error {
	if failed, ok := errors.AsType[*client.Error](err); ok {
		bare := *failed
		bare.Outcome = nil
		return &bare
	}
	return err
}
