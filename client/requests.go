package client

import (
	"context"
	"crypto/rand"
	"sync"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// requests numbers a client's writes, and knows which are still in progress.
type requests struct {
	client [16]byte

	mu       sync.Mutex
	next     uint64
	lowest   uint64              // every request below it is finished
	finished map[uint64]struct{} // those above lowest
}

func newRequests() *requests {
	r := &requests{next: 1, lowest: 1, finished: map[uint64]struct{}{}}
	_, _ = rand.Read(r.client[:]) // It never fails.
	return r
}

func (r *requests) begin() (sequence uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.next++
	return r.next - 1
}

// newID begins a request, which the caller must finish.
func (r *requests) newID(since Position) *graftv1.RequestId {
	return &graftv1.RequestId{Client: r.client[:], Sequence: r.begin(), Since: since.message()}
}

func (r *requests) finish(sequence uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if sequence != r.lowest {
		r.finished[sequence] = struct{}{}
		return
	}
	for done := true; done; _, done = r.finished[r.lowest] {
		delete(r.finished, r.lowest)
		r.lowest++
	}
}

func (r *requests) finishedBelow() uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.lowest
}

// A lesson is one writer's linearizable read of the position, on which the
// others wait. Its fields are set before done is closed.
type lesson struct {
	done         chan struct{}
	err          *Error // nil also if the writer's own context ended
	firstFailure time.Time
}

// since returns a position recent enough for a new request.
func (c *Client) since(ctx context.Context, r *retrier) (Position, *Error) {
	s := &c.session
	for {
		s.mu.Lock()
		if p := s.confirmed; time.Since(s.confirmedAt) < sinceLifetime {
			s.mu.Unlock()
			return p, nil
		}
		l := s.learning
		if l == nil {
			l = &lesson{done: make(chan struct{})}
			s.learning = l
			s.mu.Unlock()
			return c.learn(ctx, r, l)
		}
		s.mu.Unlock()

		select {
		case <-l.done:
		case <-ctx.Done():
			return Position{}, wrapError(ctx.Err())
		}
		if l.err != nil {
			return Position{}, l.err
		}
		if r.firstFailure.IsZero() {
			r.firstFailure = l.firstFailure
		}
	}
}

func (c *Client) learn(ctx context.Context, r *retrier, l *lesson) (Position, *Error) {
	var position *graftv1.Position
	request := &graftv1.GetPositionRequest{Options: c.readOptions(Linearizable)}
	err := r.run(ctx, func(m *member) *failure {
		reply, f := c.multiplex(ctx, m, getPositionField, request, nil)
		position = reply.GetGetPosition().GetPosition()
		return f
	})
	if err == nil {
		c.session.confirm(position)
	}
	if ctx.Err() == nil {
		l.err, l.firstFailure = err, r.firstFailure
	}
	c.session.mu.Lock()
	c.session.learning = nil
	c.session.mu.Unlock()
	close(l.done)
	return toPosition(position), err
}
