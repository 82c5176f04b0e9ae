package client

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// The pause between attempts doubles from the first to the longest, which is
// short because it adds to every failover. An overloaded member is given longer.
const (
	firstPause           = 2 * time.Millisecond
	longestPause         = 40 * time.Millisecond
	longestOverloadPause = 500 * time.Millisecond
)

// A retrier carries one call through its attempts.
type retrier struct {
	client *Client
	route  route

	firstFailure time.Time
	pause        time.Duration
	tried        []*member       // in this round
	failures     []memberFailure // the latest of each member
}

type memberFailure struct {
	address string
	*failure
}

// run makes attempts until one succeeds, one fails for good, or time is up. An
// attempt under way is not cut short when RetryFor ends: that would turn a
// write that is about to be refused into one of unknown outcome.
func (r *retrier) run(ctx context.Context, attempt func(*member) *failure) *Error {
	router := r.client.router
	for {
		if err := r.interrupted(ctx); err != nil {
			return err
		}
		m := router.pick(r.route, &r.tried)
		f := attempt(m)
		if f == nil {
			m.served()
			return nil
		}
		r.client.session.observe(f.detail.GetPosition())
		if !f.transient() && !f.overloaded() {
			m.served()
			return answerError(f.message, f.detail)
		}
		if err := r.interrupted(ctx); err != nil {
			return err
		}
		if !f.overloaded() { // a busy leader is still the best choice for other writes
			m.failed(f)
			router.requestDiscovery()
		}
		r.record(m, f)
		if f.final {
			return newError(fmt.Sprintf("the read from %s broke off: %s; run it again", m.address, f.message), ErrUnavailable)
		}
		if !r.wait(ctx) {
			return r.gaveUp()
		}
	}
}

func (f *failure) overloaded() bool { return f.reason() == graftv1.Reason_REASON_OVERLOADED }

// overloaded reports whether that is why the last attempt failed.
func (r *retrier) overloaded() bool {
	return len(r.failures) > 0 && r.failures[len(r.failures)-1].overloaded()
}

func (r *retrier) record(m *member, f *failure) {
	r.tried = append(r.tried, m)
	r.failures = slices.DeleteFunc(r.failures, func(old memberFailure) bool { return old.address == m.address })
	r.failures = append(r.failures, memberFailure{m.address, f})
	if r.firstFailure.IsZero() {
		r.firstFailure = time.Now()
	}
}

// wait pauses before the next attempt, and reports whether there is time for one.
func (r *retrier) wait(ctx context.Context) bool {
	longest := longestPause
	if r.overloaded() {
		longest = longestOverloadPause
	}
	r.pause = min(max(2*r.pause, firstPause), longest)
	pause := r.pause/2 + rand.N(r.pause/2)
	if time.Since(r.firstFailure)+pause > r.client.options.RetryFor {
		return false
	}
	select {
	case <-time.After(pause):
	case <-ctx.Done():
	case <-r.client.router.ctx.Done():
	}
	return true
}

// interrupted returns an error if the context has ended or the client is closed.
func (r *retrier) interrupted(ctx context.Context) *Error {
	switch err := ctx.Err(); {
	case err != nil && len(r.failures) > 0:
		last := r.gaveUp()
		return newError(fmt.Sprintf("%v while retrying: %s", err, last.message), append(last.causes, err)...)
	case err != nil:
		return wrapError(err)
	case r.client.router.ctx.Err() != nil:
		return wrapError(ErrClosed)
	default:
		return nil
	}
}

// gaveUp explains the failures so far. An answer says more than a silence does.
func (r *retrier) gaveUp() *Error {
	var silent, leaderless, refusing []string
	for _, f := range r.failures {
		switch {
		case f.detail == nil:
			silent = append(silent, fmt.Sprintf("%s (%s)", f.address, f.message))
		case f.reason() == graftv1.Reason_REASON_NO_QUORUM:
			leaderless = append(leaderless, f.address)
		case f.detail.GetOutcome() == graftv1.Outcome_OUTCOME_UNKNOWN: // which may have been settled since
			refusing = append(refusing, f.address+" (the leader changed or did not answer)")
		default:
			refusing = append(refusing, fmt.Sprintf("%s (%s)", f.address, f.message))
		}
	}
	switch {
	case r.overloaded():
		last := r.failures[len(r.failures)-1]
		return newError(last.address+": "+last.message, ErrOverloaded)
	case len(leaderless) > 0:
		message := "no quorum: no leader is known at " + listed(leaderless) + "; start a majority of the members"
		if r.route == toFollower {
			message += ", or read with the stale level and no bound on its staleness"
		}
		return newError(message, ErrNoQuorum, ErrUnavailable)
	case len(refusing) > 0:
		return newError("no member can serve the call: "+listed(refusing)+"; try again, and see the members' logs if it lasts", ErrUnavailable)
	default:
		return newError("no member is reachable at "+listed(silent)+"; start the cluster, or check the addresses", ErrUnavailable)
	}
}

func listed(items []string) string {
	slices.Sort(items)
	return strings.Join(items, ", ")
}

// unary makes an RPC of its own, with retries.
func unary[R any](ctx context.Context, c *Client, to route, rpc func(context.Context, graftv1.GraftClient) (R, error)) (R, error) {
	var response R
	r := retrier{client: c, route: to}
	failed := r.run(ctx, func(m *member) *failure {
		return m.attempt(ctx, func(ctx context.Context) (err error) {
			response, err = rpc(ctx, m.rpc)
			return err
		})
	})
	if failed != nil {
		return response, failed
	}
	return response, nil
}
