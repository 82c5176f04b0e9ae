package client

import (
	"cmp"
	"context"
	"slices"
	"time"

	"google.golang.org/grpc"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// follow reads an endless stream until take returns false, opening it again on
// another member whenever it breaks. A stream's first response only accepts it,
// which a member that is cut off does too; a second shows that the member serves.
func follow[R any](
	ctx context.Context, c *Client, stalled func(error),
	open func(context.Context, graftv1.GraftClient) (grpc.ServerStreamingClient[R], error), take func(*R) bool,
) *Error {
	search, accepted := newSearch(c), false
	for {
		if err := search.interrupted(ctx); err != nil {
			return err
		}
		m, responses := search.pick(), 0
		f := m.attempt(ctx, func(ctx context.Context) error {
			stream, err := open(ctx, m.rpc)
			for err == nil {
				var response *R
				if response, err = stream.Recv(); err == nil {
					m.heard.Store(true)
					if responses++; responses > 1 {
						m.served()
					}
					if !take(response) {
						break
					}
				}
			}
			return err
		})
		if f == nil {
			return nil
		}
		if accepted = accepted || responses > 0; responses > 1 {
			search = newSearch(c)
		}
		if err := search.failed(ctx, m, f); err != nil {
			return err
		}
		if search.wait(ctx) {
			continue
		}
		if search.tooOld != nil {
			if search.wentRound || search.untried() == nil {
				return search.errTooOld()
			}
			continue
		} else if !accepted || c.options.RetryFor < 0 {
			return search.gaveUp()
		}
		if stalled != nil && !search.reported {
			stalled(search.gaveUp())
		}
		search.reported, search.firstFailure = true, time.Time{}
	}
}

// A search looks for a member that will serve a stream.
type search struct {
	retrier
	lacking   []*member // those that found the position too old
	tooOld    *failure  // of the latest of them
	wentRound bool      // every other member has been tried since the first of them
	reported  bool      // as an outage
}

func newSearch(c *Client) *search { return &search{retrier: retrier{client: c, route: toFollower}} }

func (s *search) pick() *member {
	router := s.client.router
	if len(s.lacking) == 0 {
		return router.pick(toFollower, &s.tried)
	}
	if s.untried() == nil {
		s.tried, s.wentRound = nil, true
	}
	return cmp.Or(s.untried(), s.lacking[0]) // the latter until discovery has found the others
}

func (s *search) untried() *member {
	return s.client.router.topology.Load().best(toFollower, 0, slices.Concat(s.lacking, s.tried))
}

// failed returns an error if there is no use in going on.
func (s *search) failed(ctx context.Context, m *member, f *failure) *Error {
	router := s.client.router
	if err := s.interrupted(ctx); err != nil {
		return err
	}
	router.requestDiscovery()
	if f.reason() != graftv1.Reason_REASON_TOO_OLD {
		if !f.transient() && f.reason() != graftv1.Reason_REASON_OVERLOADED {
			return answerError(f.message, f.detail)
		}
		m.failed(f)
		s.record(m, f)
		return nil
	}
	m.served()
	if s.tooOld == nil {
		s.tried, s.firstFailure = nil, time.Now() // the others get all of RetryFor
	}
	if s.tooOld = f; !slices.Contains(s.lacking, m) {
		s.lacking = append(s.lacking, m)
	}
	s.failures = slices.DeleteFunc(s.failures, func(old memberFailure) bool { return old.address == m.address })
	t := router.topology.Load()
	if discovered := router.discover == nil || !t.expires.IsZero(); discovered && t.best(toFollower, 0, s.lacking) == nil {
		return s.errTooOld()
	}
	return nil
}

func (s *search) errTooOld() *Error {
	message := s.tooOld.message
	var unheard []string
	for _, f := range s.failures {
		unheard = append(unheard, f.address)
	}
	if len(unheard) > 0 {
		message += " (" + listed(unheard) + " could not serve, and may still have it)"
	}
	return answerError(message, s.tooOld.detail)
}
