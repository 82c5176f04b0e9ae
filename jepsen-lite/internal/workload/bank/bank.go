// Package bank moves money between nodes, and checks that every read of all
// accounts, at any level, sees the same total.
package bank

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

const (
	accounts       = 8
	openingBalance = 100
	largestAmount  = 60
	label          = "Account"
	property       = "balance"
)

type transfer struct {
	From   int   `json:"from"`
	To     int   `json:"to"`
	AtMost int64 `json:"at_most"` // less moves if the account has less
}

type audit struct {
	Level string `json:"level"`
	level client.Level
}

type account struct {
	Key     string `json:"key"`
	Balance int64  `json:"balance"`
}

type bank struct {
	byQuery bool
	opened  client.Position
}

// New returns the workload.
func New() workload.Workload { return &bank{} }

// NewByQuery returns the same workload in openCypher.
func NewByQuery() workload.Workload { return &bank{byQuery: true} }

func key(i int) string { return fmt.Sprintf("account/%d", i) }

func (b *bank) Setup(ctx context.Context, c *client.Client) error {
	var batch client.Batch
	for i := range accounts {
		batch.PutNode(key(i), client.Props{property: openingBalance}, label)
	}
	result, err := c.Write(ctx, &batch)
	b.opened = result.Position
	return err
}

func (b *bank) Step(ctx context.Context, p *workload.Process) {
	target := p.CurrentTarget()
	if p.Rand.IntN(2) == 0 {
		b.read(ctx, p, target, client.Level(p.Rand.IntN(3)))
		return
	}
	from := p.Rand.IntN(accounts)
	t := transfer{From: from, To: (from + 1 + p.Rand.IntN(accounts-1)) % accounts, AtMost: 1 + p.Rand.Int64N(largestAmount)}
	kind, run := "transfer", t.inTransaction
	switch other := p.Rand.IntN(3) == 0; {
	case b.byQuery && other:
		run = t.inTwoStatements
	case b.byQuery:
		kind, run = "transfer-statement", t.inOneStatement
	case other:
		kind, run = "guarded-transfer", t.guarded
	}
	op := history.Op{Process: p.ID, Member: target.Name, Kind: kind, Writes: true, Input: t}
	p.Recorder.Do(op, func() (any, error) { return nil, run(ctx, target.Client) })
}

func (b *bank) Finish(ctx context.Context, p *workload.Process) error {
	if op := b.read(ctx, p, p.Cluster, client.Linearizable); op.Outcome != history.OK {
		return fmt.Errorf("reading the accounts: %s", op.Error)
	}
	return nil
}

func (b *bank) read(ctx context.Context, p *workload.Process, target workload.Target, level client.Level) history.Op {
	name := map[client.Level]string{client.Linearizable: "linearizable", client.Session: "session", client.Stale: "stale"}[level]
	op := history.Op{Process: p.ID, Member: target.Name, Kind: "scan", Input: audit{name, level}}
	if p.Rand.IntN(2) == 0 {
		op.Kind = "view"
	}
	return p.Recorder.Do(op, func() (any, error) {
		// A session that has not seen Setup could rightly find no accounts.
		if err := target.Observe(b.opened); err != nil {
			return nil, err
		}
		if b.byQuery {
			return queryAccounts(ctx, target.Client, op.Kind == "scan", level)
		}
		if op.Kind == "scan" {
			return collect(target.Nodes(ctx, label, level))
		}
		var found []account
		err := target.View(ctx, func(tx *client.Tx) (err error) {
			found, err = collect(oneByOne(tx))
			return err
		}, level)
		return found, err
	})
}

// oneByOne yields the accounts that exist, with a statement for each.
func oneByOne(tx *client.Tx) iter.Seq2[graph.Node, error] {
	return func(yield func(graph.Node, error) bool) {
		for i := range accounts {
			if node, err := tx.Node(client.Key(key(i))); !errors.Is(err, graph.ErrNotFound) && !yield(node, err) {
				return
			}
		}
	}
}

func collect(nodes iter.Seq2[graph.Node, error]) (found []account, _ error) {
	for node, err := range nodes {
		if err != nil {
			return nil, err
		}
		found = append(found, account{node.Key, balance(node)})
	}
	return found, nil
}

// balance is negative, and so an anomaly, for a node that has none.
func balance(node graph.Node) int64 {
	if n, ok := node.Properties[property].AsInt(); ok {
		return n
	}
	return -1
}
