package bolt

import (
	"context"
	"errors"

	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/storage"
)

// maxOpenResults bounds the results of one transaction that are not read to their end.
const maxOpenResults = 1024

// A transaction is what lies between BEGIN and COMMIT.
type transaction struct {
	*session
	terms terms
	tx    query.Transaction

	statements int64
	results    map[int64]*result // that are open, and whose statements have ended
	keptBytes  int               // of their rows
	script     script

	wrote bool
	// schemaAt is set once it has changed the schema, which is committed at once.
	schemaAt *storage.Position
}

func (s *session) transact(begin *request) error {
	terms, err := s.termsOf(begin.extra)
	if err != nil {
		return err
	}
	ctx, cancel := terms.bound(begin.ctx)
	defer cancel()
	ctx, cancelAtLimit := context.WithTimeoutCause(ctx, s.options.TransactionTimeout, refusal(codeTimedOut,
		"the transaction was ended after %s; split it into shorter ones, or raise --transaction-timeout", s.options.TransactionTimeout))
	defer cancelAtLimit()

	t := &transaction{session: s, terms: terms, results: map[int64]*result{}, script: script{usable: !terms.ReadOnly}}
	var committing bool
	var position storage.Position
	var commitErr error
	err = s.member.Transact(ctx, terms.Access, func(tx query.Transaction) {
		t.tx = tx
		s.succeed(s.withDatabase(fields{}, terms))
		if committing = t.converse(); committing && t.schemaAt != nil {
			position = *t.schemaAt
		} else if committing {
			position, commitErr = tx.Commit()
		}
	})
	if err != nil {
		return failureIn(ctx, err)
	} else if !committing {
		return nil
	}
	if isConflict(commitErr) {
		position, commitErr = t.script.replay(ctx, s, terms.Access, commitErr)
	}
	if commitErr != nil {
		return failureIn(ctx, commitErr)
	}
	s.succeed(fields{"bookmark": bookmarkOf(position)})
	return nil
}

// converse answers requests until the transaction is over, or one is COMMIT.
func (t *transaction) converse() (committing bool) {
	defer func() {
		for _, r := range t.results {
			r.release()
		}
	}()
	for ctx := t.tx.Context(); !t.failed && t.overdue == nil; {
		m, err := t.peek(ctx, t.options.TransactionIdleTimeout)
		if err == nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		} else if errors.Is(err, errTooLate) {
			err = refusal(codeTimedOut, "the transaction was ended after %s without a request; do slow work outside it, or raise --transaction-idle-timeout",
				t.options.TransactionIdleTimeout)
		}
		if err != nil {
			t.overdue = t.explain(err)
			return false
		} else if m.interrupts() {
			return false
		}
		t.ahead = nil
		r, err := decode(m, t.options)
		switch tag := m.tag(); {
		case err != nil:
		case tag == tagCommit:
			return true
		case tag == tagRollback:
			t.succeed(nil)
			return false
		case tag == tagRun:
			err = t.run(r)
		case tag == tagPull || tag == tagDiscard:
			err = t.supply(r)
		default:
			err = refusal(codeRequestInvalid, "the message %#02x has no meaning inside a transaction", tag)
		}
		if err != nil {
			t.fail(t.explain(err))
		}
	}
	return false
}

func (t *transaction) explain(err error) *failure {
	f := failureIn(t.tx.Context(), err)
	if t.schemaAt != nil {
		return f.after("the transaction's earlier changes to the schema are committed")
	}
	return f
}

func (t *transaction) run(run *request) error {
	ctx := t.tx.Context()
	statement, err := t.prepare(ctx, run.text, t.terms)
	if err == nil {
		err = t.admit(statement)
	}
	if err != nil {
		return err
	}
	r := t.newResult(statement)
	r.within, r.id, r.digest = t, t.statements, t.script.newDigest()
	t.statements++
	req := query.Request{Statement: statement, Parameters: run.parameters, Output: r}
	var result query.Result
	if statement.Kind == query.Schema || t.schemaAt != nil {
		if result, err = t.member.Run(ctx, query.Access{}, req); err == nil {
			t.schemaAt = &result.Position
		}
	} else {
		result, err = t.tx.Run(req)
	}
	t.script.record(req, len(run.body), r.digest, result, err)
	if err = r.outcome(err); err != nil {
		r.abandon(failureIn(ctx, err))
	} else if !r.conclude(t.summaryOf(statement, result, t.terms)) {
		t.results[r.id], t.keptBytes, r.release = r, t.keptBytes+r.keptBytes, result.Release
		return nil
	}
	result.Release()
	return nil
}

func (t *transaction) admit(statement *query.Statement) error {
	switch kind := statement.Kind; {
	case len(t.results) == maxOpenResults:
		return refusal(codeRequestInvalid, "the transaction has %d unread results; read or consume each before the next query", maxOpenResults)
	case kind == query.Batched: // Libraries know this failure by its code and by "in an implicit transaction".
		return refusal(codeStartFailed, "CALL { } IN TRANSACTIONS can only run in an implicit transaction; send it with the session's run method")
	case kind == query.Schema && t.wrote, kind == query.Writing && t.schemaAt != nil:
		return refusal(codeTransactionType, "one transaction cannot change both the schema and the data; use two")
	default:
		t.wrote = t.wrote || kind == query.Writing
		return nil
	}
}

func (t *transaction) supply(request *request) error {
	d, err := request.demand()
	if err != nil {
		return err
	} else if d.id < 0 {
		d.id = t.statements - 1
	}
	r := t.results[d.id]
	if r == nil {
		return refusal(codeRequestInvalid, "the transaction has no open result with the qid %d", d.id)
	}
	if r.meet(d) {
		r.release()
		delete(t.results, d.id)
		t.keptBytes -= r.keptBytes
	}
	return nil
}
