package client

import (
	"context"

	"github.com/graftdb/graft/graph"
)

// Begin starts a serializable transaction on the leader, which the caller must end
// with Commit or Rollback. It is rolled back when ctx ends.
//
// It has one try: after a conflict or a failover it is for the caller to begin
// again. That suits a person at a prompt; programs are better served by Update.
func (c *Client) Begin(ctx context.Context) (*Tx, error) {
	var tx *Tx
	t := transaction{client: c, level: Linearizable}
	r := retrier{client: c, route: toLeader}
	failed := r.run(ctx, func(m *member) *failure {
		a := m.beginAttempt(ctx)
		s, err := t.open(ctx, a.limited, m)
		if err == nil {
			s.awaitBegun()
			err = s.end()
		}
		if f := a.judge(err); f != nil {
			a.close()
			return f
		}
		tx = &Tx{stream: s, attempt: a}
		return nil
	})
	if failed != nil {
		return nil, failed
	}
	return tx, nil
}

// Commit ends a transaction of Begin. Unless that was over already, an error is an
// *Error that matches either ErrNotCommitted or ErrOutcomeUnknown.
func (tx *Tx) Commit() error {
	s := tx.stream
	if tx.attempt == nil {
		return newError("a transaction of Update or View ends with its function; return nil to commit it", graph.ErrInvalid)
	} else if s.done.Swap(true) {
		return wrapError(ErrTxDone)
	}
	id := s.commit()
	f := tx.attempt.judge(s.end())
	tx.attempt.close()
	if id != nil && f != nil && f.mayHaveCommitted() {
		t := transaction{client: s.client, inDoubt: id}
		switch refusal, unresolved := t.resolve(s.ctx); {
		case unresolved != nil:
			return unresolved.withOutcome(true)
		case refusal != nil:
			return answerError(refusal.message, refusal.detail).withOutcome(false)
		default:
			return nil
		}
	}
	if id != nil {
		s.client.requests.finish(id.GetSequence())
	}
	if f == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.explainEnd()
}

// Rollback ends the transaction without its changes, unless it is over. Inside
// Update it makes that fail with ErrTxDone, if the function returns nil.
func (tx *Tx) Rollback() {
	if !tx.stream.done.Swap(true) && tx.attempt != nil {
		tx.attempt.close()
	}
}
