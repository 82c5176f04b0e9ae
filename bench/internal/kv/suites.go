package kv

import (
	"context"
	"fmt"
	"time"

	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
)

// schedule returns the number of rounds, and how long a load runs in each. A fifth
// as long again goes before it, to warm up.
func schedule(env suite.Env) (rounds int, span time.Duration) {
	if env.Quick {
		return 3, time.Second
	}
	return 5, 10 * time.Second
}

func warmAndDrive(ctx context.Context, c cluster, callers int, span time.Duration, call func(context.Context) error) (result, error) {
	if _, err := drive(ctx, callers, span/5, call); err != nil {
		return result{}, err
	}
	r, err := drive(ctx, callers, span, call)
	r.peakMemory = c.PeakMemory()
	return r, err
}

func against(target float64) map[string]float64 { return map[string]float64{etcdName: target} }

func follower(leader, n int) int { return (leader + n) % memberCount }

// Writes measures durable writes of new keys, sent straight to the leader, and then
// reads them all back from a follower.
func Writes(ctx context.Context, env suite.Env) ([]report.Row, error) {
	callers := []int{1, 16, 256}
	rows := []report.Row{
		{Work: "100-byte writes, 1 caller", Unit: report.PerSecond, Targets: against(0.85)},
		{Work: "100-byte writes, 16 callers", Unit: report.PerSecond, Targets: against(1.2)},
		{Work: "100-byte writes, 256 callers", Unit: report.PerSecond, Targets: against(3),
			Note: "Peak memory is the largest member's. The faster system has stored more by then."},
	}
	rounds, span := schedule(env)
	return compare(ctx, env, rounds, rows, func(ctx context.Context, c cluster, leader int) (results []result, err error) {
		s, err := c.connect(leader)
		if err != nil {
			return nil, err
		}
		defer s.Close()
		l := &ledger{seed: env.Seed}
		for _, n := range callers {
			r, err := warmAndDrive(ctx, c, n, span, l.writer(s.put))
			if err != nil {
				return nil, err
			}
			results = append(results, r)
		}
		witness, err := c.connect(follower(leader, 1))
		if err != nil {
			return nil, err
		}
		defer witness.Close()
		return results, l.audit(ctx, witness)
	})
}

// Reads measures linearizable reads of single keys at one follower, and checks each answer.
func Reads(ctx context.Context, env suite.Env) ([]report.Row, error) {
	const callers, records = 64, 5000
	rows := []report.Row{{Work: fmt.Sprintf("Linearizable reads on a follower, %d callers", callers), Unit: report.PerSecond, Targets: against(3)}}
	rounds, span := schedule(env)
	return compare(ctx, env, rounds, rows, func(ctx context.Context, c cluster, leader int) ([]result, error) {
		s, err := c.connect(follower(leader, 1))
		if err != nil {
			return nil, err
		}
		defer s.Close()
		l := &ledger{seed: env.Seed}
		if err := l.fill(ctx, s, records); err != nil {
			return nil, err
		}
		r, err := warmAndDrive(ctx, c, callers, span, l.reader(s))
		return []result{r}, err
	})
}

// Failover kills the leader under one writer, and measures the longest that a write then takes.
// The writer knows only the members that survive, so no client loses time on the dead one.
func Failover(ctx context.Context, env suite.Env) ([]report.Row, error) {
	rows := []report.Row{{Work: "Write outage when the leader is killed", Unit: report.Seconds, Targets: against(1),
		Note: fmt.Sprintf("Both have default timeouts. etcd's client gives up an attempt after %v, since a proposal lost with the leader would wait for seconds.", etcdAttempt)}}
	rounds := 15
	if env.Quick {
		rounds = 3
	}
	return compare(ctx, env, rounds, rows, func(ctx context.Context, c cluster, leader int) ([]result, error) {
		s, err := c.connect(follower(leader, 1), follower(leader, 2))
		if err != nil {
			return nil, err
		}
		defer s.Close()
		l := &ledger{seed: env.Seed}
		outage, err := outage(ctx, l.writer(s.putThroughFailover), func() { c.Kill(leader) })
		if err != nil {
			return nil, err
		}
		return []result{{sample: outage.Seconds()}}, l.audit(ctx, s)
	})
}

// outage returns the longest gap between acknowledgements, from the kill until
// a write that began after it has been acknowledged.
func outage(ctx context.Context, write func(context.Context) error, kill func()) (longest time.Duration, err error) {
	if _, err := drive(ctx, 1, 300*time.Millisecond, write); err != nil {
		return 0, err
	}
	killed := make(chan struct{})
	go func() {
		defer close(killed)
		kill()
	}()
	defer func() { <-killed }()
	for last := false; !last && err == nil; {
		select {
		case <-killed:
			last = true
		default:
		}
		start := time.Now()
		err = write(ctx)
		longest = max(longest, time.Since(start))
	}
	return longest, err
}
