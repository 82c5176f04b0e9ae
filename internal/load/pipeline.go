package load

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
)

const (
	batchBytes      = 256 << 10 // A batch still has room for the largest row after this.
	batchesInFlight = 4
)

// A batch remembers its operations, to read their results.
type batch struct {
	client.Batch
	nodes   []putNode
	edges   []client.EdgeRef
	skipped int // edges that the cluster already has
}

type putNode struct {
	node *node
	ref  client.NodeRef
}

// A pipeline writes a few batches at a time. When one fails the others run to
// their end, so that the count is as exact as it can be.
type pipeline struct {
	ctx    context.Context
	client *client.Client
	next   *batch // being filled
	writes errgroup.Group

	mu    sync.Mutex
	count *Count
	err   error
}

func newPipeline(ctx context.Context, c *client.Client, count *Count) *pipeline {
	p := &pipeline{ctx: ctx, client: c, next: &batch{}, count: count}
	p.writes.SetLimit(batchesInFlight)
	return p
}

// flush starts to write the next batch, unless an earlier one has failed.
func (p *pipeline) flush() error {
	b := p.next
	p.next = &batch{}
	p.writes.Go(func() error {
		if p.failure() == nil {
			p.write(b)
		}
		return p.failure()
	})
	return p.failure()
}

func (p *pipeline) wait() error { return p.writes.Wait() }

func (p *pipeline) failure() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.err
}

func (p *pipeline) write(b *batch) {
	var result client.Result
	var err error
	if b.Len() > 0 {
		result, err = p.client.Write(p.ctx, &b.Batch)
	}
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
		if put.node.id, put.node.created = result.NodeID(put.ref), result.Created(put.ref); put.node.created {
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
