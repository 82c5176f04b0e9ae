package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"unicode/utf8"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// Params gives a query's parameters their values, which are those of graph.ValueOf.
type Params map[string]any

// Query runs one openCypher statement. The caller must close the rows, or read
// them to their end. A statement that fails before its first row fails here.
//
// One that only reads is streamed from one revision, at the level of options, and
// is retried until its first row has come. One that writes is a serializable
// transaction on the leader, which runs it again after a conflict. It is committed,
// once, before Query returns, and its rows are then in memory.
//
// An error is an *Error that matches ErrNotCommitted, unless the statement writes:
// it may then match ErrOutcomeUnknown, ErrCommitted or ErrPartlyCommitted instead.
func (c *Client) Query(ctx context.Context, text string, params Params, options ...ReadOption) (*Rows, error) {
	return c.query(ctx, text, params, false, options)
}

// Exec is Query for a statement whose rows are not wanted.
func (c *Client) Exec(ctx context.Context, text string, params Params, options ...ReadOption) (Summary, error) {
	return summarize(c.query(ctx, text, params, true, options))
}

// Query is Client.Query within the transaction. A statement that writes has run to
// its end when Query returns, and its rows count only if the transaction commits.
// One that changes the schema, or has CALL { } IN TRANSACTIONS, is refused.
//
// The next statement holds in memory what is left of rows that are still open.
func (tx *Tx) Query(text string, params Params) (*Rows, error) { return tx.query(text, params, false) }

// Exec is Query for a statement whose rows are not wanted.
func (tx *Tx) Exec(text string, params Params) (Summary, error) {
	return summarize(tx.query(text, params, true))
}

func summarize(rows *Rows, err error) (Summary, error) {
	if err != nil {
		return Summary{}, err
	}
	for rows.Next() {
	}
	return rows.Summary(), rows.Err()
}

func (a *arguments) query(text string, params Params, discardRows bool) *graftv1.QueryRequest {
	if !utf8.ValidString(text) {
		a.check(fmt.Errorf("%w: the query is not UTF-8; convert it", graph.ErrInvalid))
	}
	request := &graftv1.QueryRequest{Text: text, Parameters: make(map[string]*graftv1.Value, len(params)), DiscardRows: discardRows}
	for name, x := range params {
		value, err := graph.ValueOf(x)
		if err != nil {
			a.check(fmt.Errorf("parameter %.64q: %w", name, err))
		}
		request.Parameters[a.name("parameter name", name)] = wire.FromValue(value)
	}
	if size := proto.Size(request); size > wire.MaxWriteBytes {
		a.check(fmt.Errorf("%w: the query and its parameters have %d bytes and may have %d; split it", graph.ErrLimit, size, wire.MaxWriteBytes))
	}
	return request
}

func (tx *Tx) query(text string, params Params, discardRows bool) (*Rows, error) {
	var a arguments
	s := tx.stream
	step := &graftv1.TransactRequest{Step: &graftv1.TransactRequest_Query{Query: a.query(text, params, discardRows)}}
	c := s.openCursor(&a, step)
	var complete atomic.Bool
	next := func() (*graftv1.QueryResponse, *Error) {
		page, err := s.next(c)
		complete.Store(page.GetQuery().GetSummary() != nil)
		return page.GetQuery(), err
	}
	first, err := next()
	if err != nil {
		return nil, err
	}
	return newRows(first, next, func() {
		if !complete.Load() {
			s.stopQuery(step)
		}
		s.leave(c)
	}), nil
}

// query takes a statement for a read until a member says otherwise. A read thus
// needs no request id, which would take a quorum, and leaves no outcome in doubt.
func (c *Client) query(ctx context.Context, text string, params Params, discardRows bool, options []ReadOption) (*Rows, error) {
	var a arguments
	request, level := a.query(text, params, discardRows), c.level(&a, options)
	if a.err != nil {
		return nil, wrapError(a.err).withoutWrite()
	}
	write := c.writing.find(text)
	if write == nil {
		rows, wouldWrite, err := c.readQuery(ctx, request, level)
		if err != nil {
			return nil, err.withoutWrite()
		} else if wouldWrite == nil {
			return rows, nil
		}
		write = wouldWrite
		c.writing.add(text, write)
	}
	rows, err := c.writeQuery(ctx, request, write.GetBatched())
	if err != nil {
		return nil, err
	}
	return rows, nil
}

// withoutWrite is for a query that has not been sent as a write, and may be none.
func (e *Error) withoutWrite() *Error {
	failed := e.withOutcome(false)
	failed.terse = true
	return failed
}

func (c *Client) readQuery(ctx context.Context, request *graftv1.QueryRequest, level Level) (rows *Rows, write *graftv1.WouldWrite, err *Error) {
	r := retrier{client: c, route: toFollower}
	err = r.run(ctx, func(m *member) *failure {
		s, first, f := openQuery(ctx, m, &graftv1.QueryRequest{
			Text: request.GetText(), Parameters: request.GetParameters(), DiscardRows: request.GetDiscardRows(),
			Options: c.readOptions(level), OnlyIfReading: true,
		})
		if f != nil {
			return f
		}
		if write = first.GetWouldWrite(); write != nil {
			s.close()
			return nil
		}
		c.saw(level, first.GetPosition())
		rows = newRows(first, func() (*graftv1.QueryResponse, *Error) {
			page, f := s.receive()
			if f == nil {
				return page, nil
			}
			return nil, c.explainBreak(ctx, m, f)
		}, s.close)
		return nil
	})
	return rows, write, err
}

// explainBreak converts a failure after which a query is not tried again.
func (c *Client) explainBreak(ctx context.Context, m *member, f *failure) *Error {
	if err := (&retrier{client: c}).interrupted(ctx); err != nil {
		return err
	} else if f.detail != nil {
		return answerError(f.message, f.detail)
	}
	return newError(fmt.Sprintf("the query on %s broke off: %s", m.address, f.message), ErrUnavailable)
}

// A queryStream is one attempt at a query.
type queryStream struct {
	*openAttempt
	rpc graftv1.Graft_QueryClient
}

// openQuery returns the first page, and a stream that the caller must close.
func openQuery(ctx context.Context, m *member, request *graftv1.QueryRequest) (s queryStream, first *graftv1.QueryResponse, f *failure) {
	s.openAttempt = m.beginAttempt(ctx)
	var err error
	if s.rpc, err = m.rpc.Query(s.limited, request); err != nil {
		f = s.judge(err)
		f.unsent = true
	} else {
		first, f = s.receive()
	}
	if f != nil {
		s.close()
	}
	return s, first, f
}

// receive must not be called after the page that has the summary.
func (s queryStream) receive() (*graftv1.QueryResponse, *failure) {
	page, err := s.rpc.Recv()
	if errors.Is(err, io.EOF) {
		err = errors.New("the answer ended without a summary")
	} else if page.GetSummary() != nil || page.GetWouldWrite() != nil {
		_, _ = s.rpc.Recv() // Closing before the end would count as a cancellation.
	}
	return page, s.judge(err)
}
