package server

import (
	"context"
	"fmt"
	"time"

	"github.com/graftdb/graft/replication"
)

// impatient returns send, changed to fail for good once it has been blocked for
// MaxStall while holding reports true. The handler must then return, which is
// what ends the blocked send.
func impatient[M any](s *service, holding func() bool, send func(M) error) func(M) error {
	var stalled error
	return func(message M) error {
		if stalled != nil {
			return stalled
		} else if !holding() {
			return send(message)
		}
		stalled = s.sendWithin(context.Background(), func() error { return send(message) })
		return stalled
	}
}

// sendWithin waits for send until ctx ends, and at most for MaxStall. After an
// error the handler must send no more, and return.
func (s *service) sendWithin(ctx context.Context, send func() error) error {
	sent, limit := make(chan error, 1), s.admission.limits.MaxStall
	s.workers.Go(func() { sent <- send() })
	select {
	case err := <-sent:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(limit):
		return fmt.Errorf("%w: the stream was not read for %v; read it faster, or raise --max-stall", replication.ErrOverloaded, limit)
	}
}
