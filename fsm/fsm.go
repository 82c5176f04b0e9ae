// Package fsm is the Raft state machine over a replicated storage.Store.
//
// The log carries changes, not requests, so applying it takes no decision. Each
// entry names its parent, the entry whose state it was computed from, and takes
// effect only if that is the last one that did; otherwise it is void on every
// member. Safety thus rests on no assumption about who leads.
//
// A state machine that cannot apply an entry halts. It never skips one.
package fsm

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage"
)

// A Result is the response to a log entry.
type Result struct {
	// An entry is Effective or Void, or neither if the store was already past
	// it, after a restart or a snapshot: then nothing says which it was.
	Effective, Void bool
	// Term is the Raft term in which the entry was proposed.
	Term uint64
	// Err is why the state machine has halted, if it has.
	Err error
}

// FSM implements raft.BatchingFSM.
type FSM struct {
	store  *storage.Store
	onHalt func(error)

	delivered atomic.Uint64 // the last index that Raft has handed over
	proposed  atomic.Pointer[proposal]

	mu         sync.Mutex // held while applying
	halted     error
	recordings map[*Recording]struct{}
}

// New returns the state machine over store, which must have begun its history.
// onHalt is called once if it halts, and must not block.
func New(store *storage.Store, onHalt func(error)) *FSM {
	return &FSM{store: store, onHalt: onHalt, recordings: map[*Recording]struct{}{}}
}

// A proposal is a draft that this member has made, and the entry that commits it.
type proposal struct {
	id    entryID
	draft *storage.Draft
}

// Expect says that entry is the only one that Entries returned for d. If it is applied before
// forget is called, the store takes over d's result, where other members repeat its steps.
func (f *FSM) Expect(entry []byte, d *storage.Draft) (forget func()) {
	e, _ := decodeEntry(entry)
	p := &proposal{e.id, d}
	f.proposed.Store(p)
	return func() { f.proposed.CompareAndSwap(p, nil) }
}

// ApplyBatch implements raft.BatchingFSM. Configuration entries reach it too,
// which keeps the store's index equal to Raft's.
func (f *FSM) ApplyBatch(logs []*raft.Log) []any {
	results := make([]any, len(logs))
	for i, log := range logs {
		results[i] = f.Apply(log)
	}
	return results
}

// Apply implements raft.FSM, and returns a Result.
func (f *FSM) Apply(log *raft.Log) any {
	f.mu.Lock()
	defer f.mu.Unlock()
	result := Result{Term: log.Term}
	if f.halted != nil {
		return Result{Err: f.halted}
	}
	err := f.store.Apply(log.Index, func(d *storage.Draft) (err error) {
		if log.Type == raft.LogCommand {
			result.Effective, err = applyEntry(d, log, f.proposed.Load())
			result.Void = !result.Effective
		}
		return err
	})
	if err != nil {
		f.halted = fmt.Errorf("applying Raft log entry %d: %w", log.Index, err)
		f.onHalt(f.halted)
		return Result{Err: f.halted}
	}
	f.delivered.Store(log.Index)
	for recording := range f.recordings {
		recording.addNewest()
	}
	return result
}

func applyEntry(d *storage.Draft, log *raft.Log, own *proposal) (effective bool, err error) {
	e, err := decodeEntry(log.Data)
	if err != nil {
		return false, err
	}
	last := headOf(d.Reader)
	if e.parent.index > last.index {
		return false, fmt.Errorf("its proposer had applied entry %d, which this member has missed", e.parent.index)
	}
	if e.parent.id != last.id && !chaos.Planted(chaos.NoParentCheck) {
		return false, nil
	}
	if e.part == 0 {
		d.DeleteMeta(partPrefix, partsEnd) // of a proposal that was never finished
	}
	if e.more {
		d.SetMeta(fmt.Sprintf("%s%010d", partPrefix, e.part), e.payload)
	} else if own == nil || own.id != e.id || !d.Adopt(own.draft) {
		if err := applyParts(d, &e, log.Data); err != nil {
			return false, err
		}
	}
	d.SetMeta(headKey, codec.Borrow(head{e.parent.version, e.id, log.Index}.appendTo(nil)))
	return true, nil
}

// applyParts is given the last part, and the data that it was decoded from, which ends with its payload.
func applyParts(d *storage.Draft, last *entry, data []byte) error {
	var pending uint64
	size := len(last.payload)
	for _, part := range d.MetaWithPrefix(partPrefix) {
		size, pending = size+len(part), pending+1
	}
	if pending != last.part {
		return fmt.Errorf("it follows %d parts, but this member has %d", last.part, pending)
	}
	d.Grow(size + bookkeepingBytes)
	if pending == 0 {
		return d.Replay(data[len(data)-size:])
	}
	whole := make([]byte, 0, size)
	for _, part := range d.MetaWithPrefix(partPrefix) {
		whole = append(whole, part...)
	}
	d.DeleteMeta(partPrefix, partsEnd)
	return d.Replay(append(whole, last.payload...))
}
