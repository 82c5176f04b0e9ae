// Package counter increments one number with the client's retries, and checks
// that each increment applies exactly once.
//
// To tell increments apart, each also adds to a ledger of its process: the nth
// adds n. A process takes a new ledger after any increment that is not
// acknowledged, so only the last of a ledger is in doubt, and its sum settles it.
package counter

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

const (
	counterKey = "counter"
	label      = "Counter"
	property   = "value"

	// One increment in so many is a transaction, for which all others wait.
	transactionEvery = 16
)

type increment struct {
	Ledger int32 `json:"ledger"`
	Nth    int32 `json:"nth"` // from 1
}

// sums is what an increment arrived at.
type sums struct {
	Counter int64 `json:"counter"`
	Ledger  int64 `json:"ledger"`
}

// snapshot is the final read: the counter and every ledger, by key.
type snapshot map[string]int64

type counter struct {
	ledgers atomic.Int32
	next    sync.Map // a *increment for each process id
}

// New returns the workload.
func New() workload.Workload { return &counter{} }

func ledgerKey(ledger int32) string { return "ledger/" + strconv.Itoa(int(ledger)) }

func (*counter) Setup(ctx context.Context, c *client.Client) error {
	var b client.Batch
	b.PutNode(counterKey, client.Props{property: 0}, label)
	_, err := c.Write(ctx, &b)
	return err
}

func (c *counter) Step(ctx context.Context, p *workload.Process) {
	stored, ok := c.next.Load(p.ID)
	if !ok {
		stored = &increment{c.ledgers.Add(1), 1}
		c.next.Store(p.ID, stored)
	}
	in, target := stored.(*increment), p.CurrentTarget()
	kind, run := "increment", in.inBatch
	if p.Rand.IntN(transactionEvery) == 0 {
		kind, run = "update", in.inTransaction
	}
	op := history.Op{Process: p.ID, Member: target.Name, Kind: kind, Writes: true, Input: *in}
	op = p.Recorder.Do(op, func() (any, error) {
		out, err := run(ctx, target.Client)
		if err != nil {
			return nil, err
		}
		return out, nil
	})
	if in.Nth++; op.Outcome != history.OK {
		*in = increment{c.ledgers.Add(1), 1}
	}
}

func (in increment) addToLedger(b *client.Batch) client.ValueRef {
	return b.Increment(b.PutNode(ledgerKey(in.Ledger), nil, label), property, int64(in.Nth))
}

func (in increment) inBatch(ctx context.Context, c *client.Client) (out sums, _ error) {
	var b client.Batch
	total, ledger := b.Increment(client.Key(counterKey), property, 1), in.addToLedger(&b)
	result, err := c.Write(ctx, &b)
	if err != nil {
		return out, err
	}
	out.Counter, _ = result.Value(total).AsInt()
	out.Ledger, _ = result.Value(ledger).AsInt()
	return out, nil
}

// inTransaction reads the counter and sets it, so that a missed conflict loses an update.
func (in increment) inTransaction(ctx context.Context, c *client.Client) (out sums, _ error) {
	err := c.Update(ctx, func(tx *client.Tx) error {
		old, err := tx.Property(client.Key(counterKey), property)
		if err != nil {
			return fmt.Errorf("%w: %w", client.ErrNotCommitted, err)
		}
		out.Counter, _ = old.AsInt()
		out.Counter++
		var b client.Batch
		b.Set(client.Key(counterKey), client.Props{property: out.Counter})
		ledger := in.addToLedger(&b)
		result, err := tx.Write(&b)
		if err != nil {
			return fmt.Errorf("%w: %w", client.ErrNotCommitted, err)
		}
		out.Ledger, _ = result.Value(ledger).AsInt()
		return nil
	})
	return out, err
}

func (*counter) Finish(ctx context.Context, p *workload.Process) (err error) {
	p.Recorder.Do(history.Op{Process: p.ID, Member: p.Cluster.Name, Kind: "final-read"}, func() (any, error) {
		final := snapshot{}
		for node, failure := range p.Cluster.Nodes(ctx, label, client.Linearizable) {
			if err = failure; err != nil {
				return nil, err
			}
			final[node.Key], _ = node.Properties[property].AsInt()
		}
		return final, nil
	})
	return err
}
