package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"sync"
	"sync/atomic"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// A txStream is one run of a transaction: it pairs statements with their answers.
type txStream struct {
	ctx      context.Context // the caller's
	client   *Client
	member   *member
	level    Level
	readOnly bool
	rpc      graftv1.Graft_TransactClient
	done     atomic.Bool // its function has returned, or Commit or Rollback was called

	// sending is apart from mu so that a query can be stopped while its reader waits.
	sending sync.Mutex
	latest  *graftv1.TransactRequest // the last step sent

	mu      sync.Mutex
	begun   *graftv1.Position // nil until the answer to begin has been read
	begunAt time.Time         // no later than that position was current
	reading *cursor           // whose pages come next on the stream, if any
	ended   error             // of the RPC
}

// A cursor holds the pages of a statement that have been received but not used.
type cursor struct {
	pages []*graftv1.TransactResponse
	err   *Error // follows the pages
	left  bool   // nobody wants the rest
}

// ask runs a statement that has one answer.
func (s *txStream) ask(a *arguments, statement *graftv1.TransactRequest) (*graftv1.TransactResponse, *Error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.start(a, statement); err != nil {
		return nil, err
	}
	return s.receive()
}

// pages runs a statement that is answered in pages. An error comes last.
func (s *txStream) pages(a *arguments, statement *graftv1.TransactRequest) iter.Seq2[*graftv1.TransactResponse, *Error] {
	return func(yield func(*graftv1.TransactResponse, *Error) bool) {
		c := s.openCursor(a, statement)
		defer s.leave(c)
		for {
			if page, err := s.next(c); page == nil && err == nil || !yield(page, err) || err != nil {
				return
			}
		}
	}
}

func (s *txStream) openCursor(a *arguments, statement *graftv1.TransactRequest) *cursor {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := &cursor{err: s.start(a, statement)}
	if c.err == nil {
		s.reading = c
	}
	return c
}

func (s *txStream) next(c *cursor) (page *graftv1.TransactResponse, err *Error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.done.Load() {
		return nil, wrapError(ErrTxDone)
	}
	if s.reading == c {
		s.readPage()
	}
	if len(c.pages) == 0 {
		return nil, c.err
	}
	page, c.pages[0] = c.pages[0], nil
	c.pages = c.pages[1:]
	return page, nil
}

func (s *txStream) leave(c *cursor) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c.left, c.pages = true, nil
}

// stopQuery asks the member to end a query early, unless another step has followed it.
func (s *txStream) stopQuery(query *graftv1.TransactRequest) {
	s.sending.Lock()
	defer s.sending.Unlock()
	if s.latest == query { // If this fails, Recv tells why.
		_ = s.rpc.Send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_StopQuery{StopQuery: &graftv1.StopQuery{}}})
	}
}

// commit returns the request's id, which the caller must finish, unless it was
// never sent. The stream's fate tells the outcome: it has not ended if committed.
func (s *txStream) commit() (id *graftv1.RequestId) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.awaitBegun()
	s.finishReading()
	since := toPosition(s.begun)
	if s.ended == nil && time.Since(s.begunAt) > sinceLifetime {
		// The cluster may soon refuse so old a position. If there is no newer, it still serves.
		if newer, err := s.client.since(s.ctx, &retrier{client: s.client, route: toLeader}); err == nil {
			since = newer
		}
	}
	if s.ended = cmp.Or(s.ended, s.ctx.Err()); s.ended != nil {
		return nil // once sent, its outcome could be unknown
	}
	id = s.client.requests.newID(since)
	id.FinishedBelow = s.client.requests.finishedBelow()
	s.send(&graftv1.TransactRequest{Step: &graftv1.TransactRequest_Commit{Commit: &graftv1.Commit{Id: id}}})
	if position := s.read().GetCommitted().GetPosition(); position != nil {
		s.client.session.confirm(position)
	} else if s.ended == nil {
		s.ended = errors.New("the member answered a commit with something else")
	}
	return id
}

// end returns the error with which the RPC has been seen to end, if any.
func (s *txStream) end() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ended
}

// The callers of the methods below hold mu.

func (s *txStream) start(a *arguments, statement *graftv1.TransactRequest) *Error {
	if s.done.Load() {
		return wrapError(ErrTxDone)
	} else if a.err != nil {
		return wrapError(a.err)
	}
	s.finishReading()
	s.send(statement)
	return nil
}

func (s *txStream) send(step *graftv1.TransactRequest) {
	if s.ended != nil {
		return
	}
	s.sending.Lock()
	defer s.sending.Unlock()
	s.latest = step
	// After io.EOF it is for Recv to tell why.
	if err := s.rpc.Send(step); err != nil && !errors.Is(err, io.EOF) {
		s.ended = err
	}
}

func (s *txStream) finishReading() {
	for s.reading != nil {
		s.readPage()
	}
}

func (s *txStream) readPage() {
	c := s.reading
	if page, err := s.receive(); err != nil || page.GetEnd() != nil {
		c.err, s.reading = err, nil
	} else if !c.left {
		c.pages = append(c.pages, page)
	}
}

// receive returns the next answer to a statement.
func (s *txStream) receive() (*graftv1.TransactResponse, *Error) {
	s.awaitBegun()
	response := s.read()
	if s.ended != nil {
		return nil, s.explainEnd()
	} else if f := response.GetFailure(); f != nil {
		return nil, answerError(f.GetMessage(), f.GetDetail())
	}
	return response, nil
}

func (s *txStream) awaitBegun() {
	if s.begun == nil {
		if s.begun = s.read().GetBegun().GetPosition(); s.begun != nil {
			s.client.saw(s.level, s.begun)
		}
	}
}

// read returns nil once the stream has ended.
func (s *txStream) read() (response *graftv1.TransactResponse) {
	if s.ended == nil {
		if response, s.ended = s.rpc.Recv(); s.ended == nil {
			s.member.heard.Store(true)
		}
	}
	return response
}

func (s *txStream) explainEnd() (err *Error) {
	switch f := rpcFailure(s.ended); {
	case s.ctx.Err() != nil:
		err = wrapError(s.ctx.Err())
	case f.detail != nil:
		err = answerError(f.message, f.detail)
	default:
		err = newError(fmt.Sprintf("the transaction on %s broke off: %s", s.member.address, f.message), ErrUnavailable)
	}
	if s.readOnly {
		return err
	}
	return err.withOutcome(false)
}
