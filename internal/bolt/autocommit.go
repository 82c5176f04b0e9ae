package bolt

import (
	"context"
	"errors"

	"github.com/graftdb/graft/internal/query"
)

// autoCommit runs a statement as a transaction of its own. One that writes is committed before RUN is answered.
func (s *session) autoCommit(run *request) error {
	terms, err := s.termsOf(run.extra)
	if err != nil {
		return err
	}
	ctx, cancel := terms.bound(run.ctx)
	defer cancel()
	statement, err := s.prepare(ctx, run.text, terms)
	if err != nil {
		return err
	}
	r := s.newResult(statement)
	r.terms = terms
	result, err := s.member.Run(ctx, terms.Access, query.Request{Statement: statement, Parameters: run.parameters, Output: r})
	defer result.Release()
	if err = r.outcome(err); err != nil {
		r.abandon(failureIn(ctx, err))
		return nil
	}
	summary := s.summaryOf(statement, result, terms)
	summary["bookmark"] = bookmarkOf(result.Position)
	for finished := r.conclude(summary); !finished; {
		m, err := s.peek(run.ctx, s.options.MaxStall)
		if errors.Is(err, errTooLate) {
			s.overdue = noteCommitted(s.stalled(), statement)
		}
		if err != nil || m.interrupts() {
			return nil
		}
		if s.ahead = nil; m.tag() != tagPull && m.tag() != tagDiscard {
			return noteCommitted(refusal(codeRequestInvalid, "a result is open; send PULL or DISCARD first"), statement)
		}
		d, err := s.demandOf(m)
		if err != nil {
			return noteCommitted(err, statement)
		}
		finished = r.meet(d)
	}
	return nil
}

func noteCommitted(err error, statement *query.Statement) error {
	if statement.Kind == query.Reading {
		return err
	}
	return failureOf(err).after("the query is committed")
}

func (s *session) prepare(ctx context.Context, text string, terms terms) (*query.Statement, error) {
	statement, err := s.member.Prepare(ctx, text)
	switch {
	case err != nil:
		return nil, failureIn(ctx, err)
	case statement.Kind == query.Reading || !terms.ReadOnly:
		return statement, nil
	case terms.database == systemDatabase:
		return nil, refusal(codeAccessMode, "the database 'system' only reads; name none, 'neo4j' or 'graft'")
	default:
		return nil, refusal(codeAccessMode, "Writing in read access mode not allowed; use a write transaction, or routing to the writer")
	}
}
