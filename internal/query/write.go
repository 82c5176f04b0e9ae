package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// A Once makes a request apply once, however often it is sent. The zero Once does not.
type Once struct {
	ID *replication.RequestID
	// First promises that no earlier attempt with the id can have committed.
	First bool
	// Answer encodes what is recorded under the id: the result, or else the error.
	// With an error it may be called from another goroutine, after Write has returned.
	Answer func(Result, error) []byte
}

// Write runs and commits a statement on this member, which must lead. It runs it
// again after a conflict, and leaves all rows in the Output.
//
// After an error the attempt has had no effect, unless that is a *BatchError or
// matches replication.ErrOutcomeUnknown. A batched statement ignores once.
func (s *Service) Write(ctx context.Context, req Request, once Once) (Result, error) {
	return s.supervise(ctx, req, func(r *run) error {
		if req.Statement.Kind == Batched {
			return r.runBatches()
		}
		w := &write{run: r, once: once}
		if w.inDoubt() {
			// Finding the outcome first spares a run, which could take long.
			if err := w.submit(func(*storage.Tx) error { return replication.ErrPostponed }); !errors.Is(err, replication.ErrPostponed) {
				return err
			}
		}
		if req.Statement.Kind == Schema {
			return w.settle(w.changeSchema(req.Statement.compiled.Schema()))
		}
		return w.settle(w.transact(func(tx *storage.Tx) error { return r.execute(cypher.Request{Graph: tx.Reader, Tx: tx}) }))
	})
}

// A write commits one transaction of a run.
type write struct {
	*run
	once    Once
	settled bool // the sequencer has given its outcome
}

func (w *write) inDoubt() bool { return w.once.ID != nil && !w.once.First }

// settle records how an attempt ended that has committed nothing, if there may be
// another on its way: that one then either has won, or never will.
func (w *write) settle(err error) error {
	if err = w.explain(err); w.settled || !w.inDoubt() || errors.Is(err, replication.ErrNotLeader) || errors.Is(err, replication.ErrOutcomeUnknown) {
		return err
	}
	return w.submit(func(*storage.Tx) error { return err })
}

func (w *write) submit(change func(*storage.Tx) error) error {
	return w.commit(func(request replication.Write) (replication.Outcome, error) {
		request.Run = change
		return w.service.node.Commit(w.caller, request)
	})
}

// commit has send, which supplies its Run, commit a write whose answer is the result so far.
func (w *write) commit(send func(replication.Write) (replication.Outcome, error)) error {
	var success []byte
	if w.once.ID != nil {
		success = w.once.Answer(w.result, nil)
	}
	var ran bool
	var refusal error
	outcome, err := send(replication.Write{ID: w.once.ID, Answer: func(err error) []byte {
		if ran, refusal = true, err; err != nil && w.once.ID != nil {
			return w.once.Answer(Result{}, err)
		}
		return success
	}})
	if err != nil {
		return err
	}
	w.settled, w.result.Position = true, storage.Position{History: outcome.History, Revision: outcome.Revision}
	if w.once.ID != nil && (!ran || refusal != nil) {
		w.result.Recorded = outcome.Answer
	}
	return refusal
}

// transact runs change in one transaction after another, until one does not conflict.
func (w *write) transact(change func(*storage.Tx) error) error {
	for conflicts := uint32(0); ; conflicts++ {
		if conflicted, err := w.try(change, conflicts); !conflicted {
			return err
		}
	}
}

func (w *write) try(change func(*storage.Tx) error, conflicts uint32) (conflicted bool, _ error) {
	t, err := w.service.transactions.Begin(w.ctx, conflicts)
	if err != nil {
		return false, err
	}
	defer t.Close()
	defer context.AfterFunc(t.Reign(), func() { w.cancel(fmt.Errorf("%w any more", replication.ErrNotLeader)) })()
	if err := w.authorize(); err != nil {
		return false, err
	}
	err = t.Run(w.ctx, func(tx *storage.Tx) (bool, error) { return false, change(tx) })
	w.result.Position = t.Position() // an error, too, may tell what it has seen
	if err = cmp.Or(err, w.ctx.Err()); err != nil || !t.Wrote() {
		return false, err
	}
	err = w.commit(func(request replication.Write) (replication.Outcome, error) { return t.Offer(w.caller, request) })
	return !w.settled && errors.Is(err, graph.ErrConflict), err
}
