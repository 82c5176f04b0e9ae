package topology

import (
	"context"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

// Kept edges join anchors, and nothing deletes either. So the final audits can
// account for each one, by its serial number.
const (
	anchorLabel    = "Anchor"
	keptType       = "KEEPS"
	serialProperty = "serial"

	anchors = 4
)

type serial int64

func anchor(i int) string { return fmt.Sprint("anchor", i) }

func addAnchors(ctx context.Context, c *client.Client) error {
	var b client.Batch
	for i := range anchors {
		b.PutNode(anchor(i), nil, anchorLabel)
	}
	_, err := c.Write(ctx, &b)
	return err
}

func addKeptEdge(ctx context.Context, p *workload.Process, target workload.Target, n serial) {
	from, to := client.Key(anchor(p.Rand.IntN(anchors))), client.Key(anchor(p.Rand.IntN(anchors)))
	add := func(b *client.Batch, _ subject) {
		b.AddEdge(from, keptType, to, client.Props{serialProperty: int64(n)})
	}
	kind, run := "keep-edge", batch(add)
	if p.Rand.IntN(2) == 0 {
		kind, run = "tx-keep-edge", transaction(func(_ *client.Tx, b *client.Batch, s subject) error {
			add(b, s)
			return nil
		})
	}
	op := history.Op{Process: p.ID, Member: target.Name, Kind: kind, Writes: true, Input: n}
	p.Recorder.Do(op, func() (any, error) { return nil, run(ctx, target.Client, subject{}) })
}

func (d *dump) readKeptEdges(tx *client.Tx) error {
	for e, err := range tx.FindEdges(keptType, client.Criteria{}) {
		if err != nil {
			return err
		}
		n, _ := e.Properties[serialProperty].AsInt()
		d.Edges, d.Kept = append(d.Edges, toEdge(e)), append(d.Kept, serial(n))
	}
	return nil
}

// checkKept requires of each final audit every acknowledged edge, no refused one, and none twice.
func checkKept(ctx context.Context, ops []history.Op) history.Finding {
	tally := workload.Tally{Check: "edges-kept", Unit: "acknowledged edges in final audits"}
	for _, final := range ops {
		d, ok := final.Output.(dump)
		if !ok || !d.Final || final.Outcome != history.OK || ctx.Err() != nil {
			continue
		}
		copies := map[serial]int{}
		for _, n := range d.Kept {
			copies[n]++
		}
		for _, op := range ops {
			n, ok := op.Input.(serial)
			if !ok {
				continue
			}
			if op.Outcome == history.OK {
				tally.Checked++
			}
			if got := copies[n]; got > 1 || got == 0 && op.Outcome == history.OK || got == 1 && op.Outcome == history.Failed {
				tally.Fail([]history.Op{op}, fmt.Sprintf("op %d (%s) adds kept edge %d, and audit %d on %s has it %d times", op.Index, op.Outcome, n, final.Index, final.Member, got))
			}
			delete(copies, n)
		}
		for n := range copies {
			tally.Fail(nil, fmt.Sprintf("audit %d on %s has kept edge %d, which nobody added", final.Index, final.Member, n))
		}
	}
	return tally.Finding(ctx)
}
