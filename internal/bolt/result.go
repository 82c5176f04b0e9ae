package bolt

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/query"
)

var errUnwanted = fmt.Errorf("the remaining rows are not wanted: %w", context.Canceled)

// A result is the query.Output of one RUN. While its statement runs it answers the
// client's demands from inside Flush, so a statement goes no faster than its reader.
// If the client turns to another statement of the transaction, the rest is kept.
type result struct {
	session   *session
	within    *transaction // nil for an auto-commit query
	terms     terms        // of an auto-commit query
	id        int64
	statement *query.Statement
	started   time.Time

	encoder rowEncoder
	rows    []byte // RECORD messages in chunks, not yet sent
	digest  *digest

	announced bool   // RUN has been answered
	demand    demand // the PULL or DISCARD that is being answered, if it has rows left
	keeping   bool
	stopped   error // why Flush has ended the statement

	// Once the statement has ended.
	summary   fields
	keptBytes int // of its rows then, all of which stay in memory until the last is read
	release   func()
}

func (s *session) newResult(statement *query.Statement) *result {
	return &result{session: s, statement: statement, started: time.Now(), encoder: s.rowEncoder()}
}

func (r *result) Add(row cypher.Row) (kept int, err error) {
	record, err := r.encoder.encode(row)
	if err != nil {
		return 0, err
	}
	r.digest.add(record)
	r.rows = appendChunks(r.rows, record)
	if r.within != nil && r.within.keptBytes+len(r.rows) > query.MaxHeldBytes {
		err = fmt.Errorf("%w: the transaction's unread results have over %d MiB; read or consume each before the next query",
			graph.ErrLimit, query.MaxHeldBytes>>20)
	}
	return len(r.rows), err
}

func (r *result) Reset() {
	r.rows = r.rows[:0]
	r.digest.reset()
}

func (r *result) Flush(ctx context.Context) error {
	r.announce()
	buffer := r.rows
	for len(r.rows) > 0 && !r.keeping && r.stopped == nil {
		if r.demand.rows == 0 {
			r.stopped = r.awaitDemand(ctx)
		} else if r.supply(); r.demand.rows == 0 {
			r.session.succeed(fields{"has_more": graph.Bool(true)})
		}
	}
	if len(r.rows) == 0 {
		r.rows = buffer[:0]
	}
	if r.stopped == nil && r.session.link.out.Flush() != nil {
		r.stopped = errGone
	}
	return r.stopped
}

func (r *result) awaitDemand(ctx context.Context) error {
	s := r.session
	m, err := s.peek(ctx, s.options.MaxStall)
	switch {
	case errors.Is(err, errTooLate):
		return s.stalled()
	case err != nil:
		return err
	case m.interrupts():
		return errUnwanted
	case m.tag() == tagRun && r.within != nil:
		r.keeping = true
		return nil
	case m.tag() != tagPull && m.tag() != tagDiscard:
		return errUnwanted
	}
	d, err := s.demandOf(m)
	if err != nil {
		return errUnwanted // m will fail
	} else if r.keeping = r.within != nil && d.id >= 0 && d.id != r.id; r.keeping {
		return nil
	}
	if s.ahead, r.demand = nil, d; d.discard && d.rows < 0 && !r.statement.Profiles() {
		return errUnwanted
	}
	return nil
}

func (s *session) demandOf(m *message) (demand, error) {
	r, err := decode(m, s.options)
	if err != nil {
		return demand{}, err
	}
	return r.demand()
}

func (s *session) stalled() error {
	return refusal(codeTimedOut, "the result was not read for %v; read it faster, lower the driver's fetch size, or raise --max-stall", s.options.MaxStall)
}

func (r *result) announce() {
	if r.announced {
		return
	}
	columns := make([]graph.Value, len(r.statement.Columns()))
	for i, name := range r.statement.Columns() {
		columns[i] = graph.String(name)
	}
	reply := fields{"fields": graph.List(columns...), "t_first": graph.Int(time.Since(r.started).Milliseconds())}
	if r.within != nil {
		reply["qid"] = graph.Int(r.id)
	} else {
		reply = r.session.withDatabase(reply, r.terms)
	}
	r.session.succeed(reply)
	r.announced, r.started = true, time.Now()
}

// supply meets the demand, as far as there are rows.
func (r *result) supply() {
	size := len(r.rows)
	if r.demand.rows > 0 {
		for size = 0; r.demand.rows > 0 && size < len(r.rows); r.demand.rows-- {
			size += chunkedSize(r.rows[size:])
		}
	}
	if !r.demand.discard {
		_, _ = r.session.link.out.Write(r.rows[:size])
	}
	r.rows = r.rows[size:]
}

// outcome returns how the statement has ended, given the member's error for it.
func (r *result) outcome(err error) error {
	if errors.Is(r.stopped, errUnwanted) {
		r.rows = nil
		return nil
	} else if own, ok := errors.AsType[*failure](r.stopped); ok {
		return own
	}
	return err
}

// abandon gives the client the failure of the statement. One that has arisen while
// it ran is not for RUN, as drivers tell their users to expect it with the rows.
func (r *result) abandon(f *failure) {
	if r.statement.Kind == query.Schema {
		f = f.ofSchemaCommand(r.statement.ChangesConstraint())
	} else if f.running {
		r.announce()
	}
	if r.within != nil {
		f = r.within.explain(f)
	}
	if r.announced && r.demand.rows == 0 {
		r.session.overdue = f
	} else {
		r.session.fail(f)
	}
}

// conclude takes the summary of a statement that has succeeded, and reports whether the client has all.
func (r *result) conclude(summary fields) (finished bool) {
	r.announce()
	r.summary, r.encoder, r.statement = summary, rowEncoder{}, nil
	if cap(r.rows) > 2*len(r.rows) {
		r.rows = append([]byte(nil), r.rows...) // Only their length is counted.
	}
	r.keptBytes = len(r.rows)
	return r.demand.rows != 0 && r.meet(r.demand)
}

// meet answers a demand after the statement has ended.
func (r *result) meet(d demand) (finished bool) {
	r.demand = d
	if r.supply(); len(r.rows) > 0 {
		r.session.succeed(fields{"has_more": graph.Bool(true)})
		return false
	}
	r.summary["t_last"] = graph.Int(time.Since(r.started).Milliseconds())
	r.session.succeed(r.summary)
	return true
}
