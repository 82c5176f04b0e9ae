// Package shell runs Cypher as cypher-shell does: statements that end with
// semicolons, and commands that start with a colon, from scripts or from a prompt.
package shell

import (
	"context"
	"errors"
	"time"

	"github.com/graftdb/graft/client"
)

// An Output shows what a Session does.
type Output interface {
	// Result reads the rows of a statement that was sent at start.
	Result(rows *client.Rows, start time.Time) error
	Params(client.Params) error
	// Text shows what was asked for, and Note what was not.
	Text(string) error
	Note(string)
	// Error shows a failure after which a prompt goes on.
	Error(error)
}

// A Session holds what lasts from one statement to the next. It is for one goroutine.
type Session struct {
	Client *client.Client
	Output Output
	Params client.Params // not nil
	// Timeout limits each statement, unless it is zero.
	Timeout time.Duration
	// Encoding is that of scripts, or empty to tell it from their content.
	Encoding string

	tx        *transaction
	committed int // statements, whether or not they wrote
	depth     int // of :source
}

// A transaction lasts from :begin to :commit or :rollback. One that has failed is
// rolled back at once but refuses statements until then, so that the rest of a
// pasted transaction is not committed piece by piece.
type transaction struct {
	*client.Tx
	cancel     context.CancelFunc
	statements int
	failed     bool
}

func (tx *transaction) abort() {
	tx.Rollback()
	tx.cancel()
	tx.failed = true
}

// limit runs work within the timeout. A transaction's statements have no context
// of their own, so one is stopped by ending the transaction with stop.
func (s *Session) limit(ctx context.Context, stop context.CancelFunc, work func(context.Context) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.Timeout)
		defer cancel()
	}
	if stop == nil {
		return work(ctx)
	}
	defer context.AfterFunc(ctx, stop)()
	err := work(ctx)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) && !errors.Is(err, client.ErrOutcomeUnknown) {
		return ctx.Err()
	}
	return err
}

// query runs a statement, in the transaction if there is one.
func (s *Session) query(ctx context.Context, text string, read func(*client.Rows) error) error {
	use := func(rows *client.Rows, err error) error {
		if err != nil {
			return err
		}
		defer rows.Close()
		return read(rows)
	}
	tx := s.tx
	if tx == nil {
		return s.limit(ctx, nil, func(ctx context.Context) error { return use(s.Client.Query(ctx, text, s.Params)) })
	} else if tx.failed {
		return errors.New("not run, since the transaction has failed; end it with :rollback")
	}
	err := s.limit(ctx, tx.cancel, func(context.Context) error { return use(tx.Query(text, s.Params)) })
	if err != nil {
		tx.abort()
	}
	return err
}

func (s *Session) statement(ctx context.Context, text string) error {
	start := time.Now()
	err := s.query(ctx, text, func(rows *client.Rows) error { return s.Output.Result(rows, start) })
	switch {
	case err != nil:
	case s.tx != nil:
		s.tx.statements++
	default:
		s.committed++
	}
	return err
}

func (s *Session) begin(ctx context.Context) error {
	if s.tx != nil {
		return errors.New("a transaction is open already; end it with :commit or :rollback")
	}
	lifetime, cancel := context.WithCancel(context.WithoutCancel(ctx))
	tx := &transaction{cancel: cancel}
	err := s.limit(ctx, cancel, func(context.Context) (err error) {
		tx.Tx, err = s.Client.Begin(lifetime)
		return err
	})
	if err != nil {
		cancel()
		return err
	}
	s.tx = tx
	return nil
}

var errNoTransaction = errors.New("no transaction is open; :begin opens one")

func (s *Session) commit(ctx context.Context) error {
	tx := s.tx
	if tx == nil {
		return errNoTransaction
	}
	defer s.rollback()
	if tx.failed {
		return errors.New("nothing was committed, since the transaction had failed; start again with :begin")
	}
	if err := s.limit(ctx, tx.cancel, func(context.Context) error { return tx.Commit() }); err != nil {
		return err
	}
	s.committed += tx.statements
	s.Output.Note("Committed")
	return nil
}

// rollback reports whether there was a transaction to end.
func (s *Session) rollback() bool {
	if s.tx == nil {
		return false
	}
	s.tx.abort()
	s.tx = nil
	return true
}
