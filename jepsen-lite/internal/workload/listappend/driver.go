package listappend

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

const (
	activeKeys  = 8
	maxLength   = 24 // a key is retired once so many appends were planned for it
	maxAccesses = 4
	keysPerNode = 2 // so that both a missing node and a missing property get read
	finalKeys   = 32
)

// An intent is an access that is planned.
type intent struct {
	key       int
	appends   bool
	wholeNode bool // read by Tx.Node, not by Tx.Property
}

func (i intent) place() (node, property string) {
	return "lists-" + strconv.Itoa(i.key/keysPerNode), "list" + strconv.Itoa(i.key%keysPerNode)
}

type driver struct {
	byQuery   bool
	lastValue atomic.Int64
	finished  int // Finish has read the keys below this

	mu     sync.Mutex
	active [activeKeys]struct{ key, appends int }
	keys   int // how many were ever active
}

// New returns the workload, which keeps each list in a property of a node.
func New() workload.Workload { return newDriver(false) }

// NewByQuery returns the same workload in openCypher.
func NewByQuery() workload.Workload { return newDriver(true) }

func newDriver(byQuery bool) *driver {
	d := &driver{byQuery: byQuery, keys: activeKeys}
	for i := range d.active {
		d.active[i].key = i
	}
	return d
}

// Setup leaves every key absent.
func (d *driver) Setup(context.Context, *client.Client) error { return nil }

func (d *driver) Step(ctx context.Context, p *workload.Process) {
	choice := p.Rand.IntN(10)
	d.transact(ctx, p, p.CurrentTarget(), choice < 3, d.plan(p.Rand, choice < 4))
}

// Finish reads every key, going on from where an earlier call failed.
func (d *driver) Finish(ctx context.Context, p *workload.Process) error {
	for d.finished < d.keys {
		var plan []intent
		for key := d.finished; key < min(d.finished+finalKeys, d.keys); key++ {
			plan = append(plan, intent{key: key})
		}
		if op := d.transact(ctx, p, p.Cluster, true, plan); op.Outcome != history.OK {
			return fmt.Errorf("final read from key %d: %s", d.finished, op.Error)
		}
		d.finished += len(plan)
	}
	return nil
}

func (d *driver) Check(ctx context.Context, ops []history.Op) []history.Finding {
	return Check(ctx, ops)
}

func (d *driver) plan(r *rand.Rand, readOnly bool) []intent {
	d.mu.Lock()
	defer d.mu.Unlock()
	plan := make([]intent, 1+r.IntN(maxAccesses))
	for i := range plan {
		slot := &d.active[r.IntN(activeKeys)]
		plan[i] = intent{key: slot.key, appends: !readOnly && r.IntN(5) < 3, wholeNode: r.IntN(4) == 0}
		if plan[i].appends {
			if slot.appends++; slot.appends == maxLength {
				slot.key, slot.appends = d.keys, 0
				d.keys++
			}
		}
	}
	return plan
}

// transact runs and records the plan, by View or else by Update.
func (d *driver) transact(ctx context.Context, p *workload.Process, target workload.Target, view bool, plan []intent) history.Op {
	op := history.Op{Process: p.ID, Member: target.Name, Kind: "read"}
	if op.Writes = slices.ContainsFunc(plan, func(i intent) bool { return i.appends }); op.Writes {
		op.Kind = "append"
	} else if view {
		op.Kind = "view"
	}
	if d.byQuery && p.Rand.IntN(2) == 0 {
		op.Kind += "-statement"
		return p.Recorder.Do(op, func() (any, error) {
			var t Transaction
			err := d.query(func(text string, params client.Params) (*client.Rows, error) {
				return target.Query(ctx, text, params, client.Linearizable)
			}, plan, &t)
			return t, err
		})
	}
	return p.Recorder.Do(op, func() (output any, err error) {
		var t Transaction
		attempt := func(tx *client.Tx) error {
			t.restart()
			for _, i := range plan {
				if err := d.access(tx, i, &t); err != nil {
					// Update passes this on only after rolling back.
					return fmt.Errorf("%w: %w", client.ErrNotCommitted, err)
				}
			}
			return nil
		}
		if view {
			err = target.View(ctx, attempt, client.Linearizable)
		} else {
			err = target.Update(ctx, attempt)
		}
		return t, err
	})
}

// access carries out i and adds it to t. An append is a read and then a write.
func (d *driver) access(tx *client.Tx, i intent, t *Transaction) (err error) {
	if d.byQuery {
		return d.query(tx.Query, []intent{i}, t)
	}
	node, property := i.place()
	var value graph.Value
	if i.wholeNode {
		var n graph.Node
		n, err = tx.Node(client.Key(node))
		value = n.Properties[property]
	} else {
		value, err = tx.Property(client.Key(node), property)
	}
	if err != nil && !errors.Is(err, graph.ErrNotFound) {
		return err
	}
	list := toList(value)
	t.Accesses = append(t.Accesses, Access{Key: i.key, List: list})
	if !i.appends {
		return nil
	}
	fresh := d.lastValue.Add(1)
	t.Accesses = append(t.Accesses, Access{Key: i.key, Append: fresh})
	var b client.Batch
	b.PutNode(node, client.Props{property: append(slices.Clone(list), fresh)})
	_, err = tx.Write(&b)
	return err
}

// toList turns what no append can have written into 0, which Check calls garbage.
func toList(value graph.Value) []int64 {
	if value.IsNull() {
		return nil
	}
	items, _ := value.AsList()
	list := make([]int64, max(1, len(items)))
	for i, item := range items {
		if n, ok := item.AsInt(); ok {
			list[i] = n
		}
	}
	return list
}
