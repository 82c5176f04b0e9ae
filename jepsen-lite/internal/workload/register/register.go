// Package register reads, writes and compares-and-sets single values, and checks
// that each key's history is linearizable.
package register

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

const (
	liveKeys  = 4
	opsPerKey = 100 // then it is retired, which bounds the search
	property  = "value"

	kindRead  = "read"
	kindWrite = "write"
	kindCAS   = "cas"
)

// Values are positive and written once. Zero stands for a key without a node.
type input struct {
	Key    int   `json:"key"`
	Expect int64 `json:"expect,omitempty"`
	Value  int64 `json:"value,omitempty"`
}

type output struct {
	Value       int64 `json:"value,omitempty"`
	GuardFailed bool  `json:"guard_failed,omitempty"`
}

type registers struct {
	mu       sync.Mutex
	steps    int
	lastSeen []int64 // by key; what a compare-and-set expects

	finished int // keys that Finish has read
}

// New returns the workload.
func New() workload.Workload { return &registers{} }

func (*registers) Setup(context.Context, *client.Client) error { return nil }

func (r *registers) Step(ctx context.Context, p *workload.Process) {
	in, target := r.next(), p.CurrentTarget()
	switch p.Rand.IntN(4) {
	case 0:
		in.Expect = 0
		r.write(ctx, p, target, kindWrite, in)
	case 1:
		r.write(ctx, p, target, kindCAS, in)
	default:
		r.read(ctx, p, target, in.Key)
	}
}

func (r *registers) Finish(ctx context.Context, p *workload.Process) error {
	for ; r.finished < len(r.lastSeen); r.finished++ {
		if op := r.read(ctx, p, p.Cluster, r.finished); op.Outcome != history.OK {
			return fmt.Errorf("reading register %d: %s", r.finished, op.Error)
		}
	}
	return nil
}

func (r *registers) next() input {
	r.mu.Lock()
	defer r.mu.Unlock()
	key := r.steps/(liveKeys*opsPerKey)*liveKeys + r.steps%liveKeys
	if key == len(r.lastSeen) {
		r.lastSeen = append(r.lastSeen, 0)
	}
	r.steps++
	return input{Key: key, Expect: r.lastSeen[key], Value: int64(r.steps)}
}

func (r *registers) saw(key int, value int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lastSeen[key] = value
}

func nodeKey(key int) string { return fmt.Sprintf("register/%d", key) }

func (r *registers) read(ctx context.Context, p *workload.Process, target workload.Target, key int) history.Op {
	op := history.Op{Process: p.ID, Member: target.Name, Kind: kindRead, Input: input{Key: key}}
	return p.Recorder.Do(op, func() (any, error) {
		node, err := target.Node(ctx, client.Key(nodeKey(key)), client.Linearizable)
		if errors.Is(err, graph.ErrNotFound) {
			return output{}, nil
		} else if err != nil {
			return nil, err
		}
		value, ok := node.Properties[property].AsInt()
		if !ok {
			value = -1 // which nobody writes
		}
		r.saw(key, value)
		return output{Value: value}, nil
	})
}

// write records a failed guard as a failed operation, whose output says why.
func (r *registers) write(ctx context.Context, p *workload.Process, target workload.Target, kind string, in input) {
	var b client.Batch
	if node := client.Key(nodeKey(in.Key)); kind == kindCAS && in.Expect == 0 {
		b.RequireAbsent(node)
	} else if kind == kindCAS {
		b.RequireEqual(node, property, in.Expect)
	}
	b.PutNode(nodeKey(in.Key), client.Props{property: in.Value})

	op := history.Op{Process: p.ID, Member: target.Name, Kind: kind, Writes: true, Input: in}
	p.Recorder.Do(op, func() (any, error) {
		_, err := target.Write(ctx, &b)
		if err == nil {
			r.saw(in.Key, in.Value)
		} else if errors.Is(err, client.ErrGuardFailed) {
			return output{GuardFailed: true}, err
		}
		return nil, err
	})
}
