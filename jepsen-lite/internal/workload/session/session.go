// Package session makes each process a session that moves between members, and
// checks that it reads its own writes and never goes back in time.
//
// A session writes only its own key. Each write also increments the key's
// version, which orders the writes even when an unknown one applies late.
package session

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
	kindWrite     = "write"
	kindRead      = "read"
	kindFinalRead = "final-read"
	kindDial      = "dial"    // recorded only if it fails
	kindObserve   = "observe" // likewise
)

type input struct {
	Key   int   `json:"key"` // the id of the process that writes it
	Value int64 `json:"value,omitempty"`
}

// output is zero for a key without a node.
type output struct {
	Value    int64  `json:"value"`
	Version  int64  `json:"version"`
	Revision uint64 `json:"revision,omitempty"` // of a write
}

type sessions struct {
	mu        sync.Mutex
	byProcess map[int]*session
	keys      []int
}

// New returns the workload.
func New() workload.Workload { return &sessions{byProcess: map[int]*session{}} }

func (*sessions) Setup(context.Context, *client.Client) error { return nil }

func (w *sessions) Step(ctx context.Context, p *workload.Process) {
	s, anyKey := w.join(p)
	target, ok := s.move(p)
	if !ok {
		return
	}
	var op history.Op
	switch p.Rand.IntN(3) {
	case 0:
		s.written++
		op = write(ctx, p, target, s.written)
	case 1:
		op = read(ctx, p, target, kindRead, p.ID, client.Session)
	default:
		op = read(ctx, p, target, kindRead, anyKey, client.Session)
	}
	s.leave(target, op)
}

func (w *sessions) Finish(ctx context.Context, p *workload.Process) error {
	for _, key := range w.keys {
		if op := read(ctx, p, p.Cluster, kindFinalRead, key, client.Linearizable); op.Outcome != history.OK {
			return fmt.Errorf("reading %s: %s", nodeKey(key), op.Error)
		}
	}
	return nil
}

// join returns p's session, and the key of a random one.
func (w *sessions) join(p *workload.Process) (_ *session, anyKey int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.byProcess[p.ID] == nil {
		w.byProcess[p.ID], w.keys = newSession(len(p.Members)), append(w.keys, p.ID)
	}
	return w.byProcess[p.ID], w.keys[p.Rand.IntN(len(w.keys))]
}

func nodeKey(key int) string { return fmt.Sprintf("session/%d", key) }

func write(ctx context.Context, p *workload.Process, target workload.Target, value int64) history.Op {
	var b client.Batch
	version := b.Increment(b.PutNode(nodeKey(p.ID), client.Props{"value": value}), "version", 1)
	op := history.Op{Process: p.ID, Member: target.Name, Kind: kindWrite, Writes: true, Input: input{p.ID, value}}
	return p.Recorder.Do(op, func() (any, error) {
		result, err := target.Write(ctx, &b)
		if err != nil {
			return nil, err
		}
		out := output{Value: value, Revision: result.Position.Revision}
		out.Version, _ = result.Value(version).AsInt()
		return out, nil
	})
}

func read(ctx context.Context, p *workload.Process, target workload.Target, kind string, key int, level client.Level) history.Op {
	op := history.Op{Process: p.ID, Member: target.Name, Kind: kind, Input: input{Key: key}}
	return p.Recorder.Do(op, func() (any, error) {
		node, err := target.Node(ctx, client.Key(nodeKey(key)), level)
		if err != nil && !errors.Is(err, graph.ErrNotFound) {
			return nil, err
		}
		var out output
		out.Value, _ = node.Properties["value"].AsInt()
		out.Version, _ = node.Properties["version"].AsInt()
		return out, nil
	})
}
