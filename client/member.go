package client

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"net/url"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

const (
	checksPerTimeout = 8               // how often per MemberTimeout a member is looked at
	timeoutsPerCall  = 5               // how many MemberTimeouts a multiplexed call may take
	shunFor          = 5 * time.Second // how long a member that refused a call is second choice
)

// A member is the connection to one address, and what is known of its health.
type member struct {
	router  *router
	address string
	timeout time.Duration
	conn    *grpc.ClientConn
	rpc     graftv1.GraftClient
	mux     *mux
	stop    context.CancelFunc

	waiting   atomic.Int64              // attempts in progress
	heard     atomic.Bool               // it has answered since watch last looked
	down      atomic.Bool               // not known to be reachable; watch probes it until it is
	ruledOut  atomic.Bool               // its last attempt failed on TLS
	refusedAt atomic.Pointer[time.Time] // nil if it has served a call since
	spell     atomic.Pointer[spell]
}

// A spell lasts until the member is found to hang, and takes its attempts with it.
type spell struct {
	ctx context.Context
	end context.CancelCauseFunc
}

func checkAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if n, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || n == 0 {
		return fmt.Errorf("%w: the address %q is not HOST:PORT; write it like 127.0.0.1:7687", graph.ErrInvalid, address)
	}
	return nil
}

// startMember does not connect. The member's goroutines belong to r, and end
// with it or with stop. One that is not trusted counts as down until it answers.
func (r *router) startMember(address string, trusted bool) (*member, error) {
	if err := checkAddress(address); err != nil {
		return nil, err
	}
	security, err := r.options.securityFor(address)
	if err != nil {
		return nil, err
	}
	ctx, owner, timeout := r.ctx, &r.goroutines, r.options.MemberTimeout
	// Passthrough resolves the name at every dial, so a member that moves is found.
	conn, err := grpc.NewClient("passthrough:///"+url.PathEscape(address), append(slices.Concat(security, wire.ClientWindows()),
		grpc.WithNoProxy(),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt)),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 15 * time.Second, Timeout: 10 * time.Second}),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 20 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: 400 * time.Millisecond},
			MinConnectTimeout: 2 * timeout,
		}))...)
	if err != nil {
		return nil, fmt.Errorf("%w: the address %q: %w", graph.ErrInvalid, address, err)
	}
	m := &member{router: r, address: address, timeout: timeout, conn: conn, rpc: graftv1.NewGraftClient(conn)}
	m.mux = newMux(m)
	m.down.Store(!trusted)
	ctx, m.stop = context.WithCancel(ctx)
	m.beginSpell(ctx)
	owner.Go(func() { m.watch(ctx) })
	owner.Go(func() {
		m.mux.run(ctx)
		_ = conn.Close() // Fails only if closed twice.
	})
	return m, nil
}

func (m *member) beginSpell(ctx context.Context) (previous *spell) {
	ctx, end := context.WithCancelCause(ctx)
	return m.spell.Swap(&spell{ctx, end})
}

// watch tells a slow call from a member that hangs: whenever calls are waiting
// and nothing is heard, it asks a question that a live member answers at once.
func (m *member) watch(ctx context.Context) {
	tick := time.NewTicker(m.timeout / checksPerTimeout)
	defer tick.Stop()
	for {
		if heard := m.heard.Swap(false); m.down.Load() || !heard && m.waiting.Load() > 0 {
			m.probe(ctx)
		}
		m.mux.expire(timeoutsPerCall * m.timeout)
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
	}
}

func (m *member) probe(ctx context.Context) {
	limited, cancel := context.WithTimeout(ctx, m.timeout)
	defer cancel()
	var err error
	if m.router.options.User != "" { // A login that is being slowed must not look like a hang.
		_, err = grpc_health_v1.NewHealthClient(m.conn).Check(limited, &grpc_health_v1.HealthCheckRequest{})
	} else {
		_, err = m.rpc.GetPosition(limited, &graftv1.GetPositionRequest{
			Options: &graftv1.ReadOptions{Level: graftv1.ReadLevel_READ_LEVEL_STALE},
		})
	}
	switch {
	case status.Code(err) == codes.DeadlineExceeded:
		if !m.heard.Load() {
			m.down.Store(true)
			m.beginSpell(ctx).end(silenceError(m.timeout))
		}
	case err == nil || rpcFailure(err).detail != nil:
		m.down.Store(false)
		m.ruledOut.Store(false)
	}
}

// A silenceError is the time for which a member did not answer.
type silenceError time.Duration

func (e silenceError) Error() string { return "no answer for " + time.Duration(e).String() }

// explain replaces the error of an RPC that was cancelled because the member hung.
func (s *spell) explain(err error) error {
	if silence, ok := errors.AsType[silenceError](context.Cause(s.ctx)); ok && status.Code(err) == codes.Canceled {
		return silence
	}
	return err
}

// attempt runs rpc under a context that also ends if the member hangs.
func (m *member) attempt(ctx context.Context, rpc func(context.Context) error) *failure {
	a := m.beginAttempt(ctx)
	defer a.close()
	return a.judge(rpc(a.limited))
}

// An openAttempt is one RPC on one member. It must be closed, once.
type openAttempt struct {
	member  *member
	spell   *spell
	ctx     context.Context // the caller's
	limited context.Context // for the RPC
	cancel  context.CancelFunc
	unwatch func() bool
}

func (m *member) beginAttempt(ctx context.Context) *openAttempt {
	m.waiting.Add(1)
	a := &openAttempt{member: m, spell: m.spell.Load(), ctx: ctx}
	a.limited, a.cancel = context.WithCancel(ctx)
	a.unwatch = context.AfterFunc(a.spell.ctx, a.cancel)
	return a
}

func (a *openAttempt) close() {
	a.unwatch()
	a.cancel()
	a.member.waiting.Add(-1)
}

// judge converts what the RPC has returned.
func (a *openAttempt) judge(err error) *failure {
	if err == nil {
		a.member.heard.Store(true)
		return nil
	}
	// The member may notice the caller's deadline before the context does.
	if deadline, ok := a.ctx.Deadline(); ok && !time.Now().Before(deadline) {
		<-a.ctx.Done()
	}
	return a.member.failure(a.spell.explain(err))
}

// served notes a useful answer. It reads before it writes, since every call comes here.
func (m *member) served() {
	if m.down.Load() || m.refusedAt.Load() != nil || m.ruledOut.Load() {
		m.ruledOut.Store(false)
		m.down.Store(false)
		m.refusedAt.Store(nil)
	}
}

func (m *member) failed(f *failure) {
	m.down.Store(f.detail == nil)
	m.refusedAt.Store(new(time.Now()))
}

// A health ranks members: the lowest is the best choice.
type health int

const (
	healthy health = iota
	shunned
	unreachable
)

func (m *member) health() health {
	if m.down.Load() {
		return unreachable
	}
	if at := m.refusedAt.Load(); at != nil && time.Since(*at) < shunFor {
		return shunned
	}
	return healthy
}
