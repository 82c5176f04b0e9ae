package auth

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	firstDelay   = 50 * time.Millisecond
	longestDelay = time.Second
	forgiveAfter = time.Minute
	// longestQueueing is how long an attempt waits behind others at its target.
	longestQueueing = 10 * time.Second
)

// A throttle slows guessing. What it remembers has a fixed size, so strangers
// cannot fill it; those who share a place only share its delay.
type throttle struct {
	seed  maphash.Seed
	turns [1024]*semaphore.Weighted // by host

	mu        sync.Mutex
	penalties [16384]penalty    // by target
	queues    map[target]*queue // only while they are in use, by one attempt per connection
}

// A queue lets the attempts at one target through one by one.
type queue struct {
	head     *semaphore.Weighted
	attempts int
}

// A target is a name, as tried from one host.
type target struct {
	host netip.Prefix
	name string
}

type penalty struct {
	delay time.Duration
	since time.Time // of the last failure
}

func newThrottle() *throttle {
	t := &throttle{seed: maphash.MakeSeed(), queues: map[target]*queue{}}
	for i := range t.turns {
		t.turns[i] = semaphore.NewWeighted(1)
	}
	return t
}

// turn is held to try a password, so a host has one place in the queue for hashing.
func (t *throttle) turn(host netip.Prefix) *semaphore.Weighted {
	return t.turns[maphash.Comparable(t.seed, host)%uint64(len(t.turns))]
}

func (t *throttle) penalty(of target) *penalty {
	return &t.penalties[maphash.Comparable(t.seed, of)%uint64(len(t.penalties))]
}

func (p penalty) current() time.Duration {
	if time.Since(p.since) > forgiveAfter {
		return 0
	}
	return p.delay
}

// delay returns how long after a failure the next attempt is looked at.
func (t *throttle) delay(of target) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.penalty(of).current()
}

func (t *throttle) nextAllowed(of target) time.Time {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := t.penalty(of)
	return p.since.Add(p.delay)
}

// await returns once earlier attempts at the target have left, and the delay after
// the last failure is over. The attempt must be charged, if at all, before it leaves.
func (t *throttle) await(ctx context.Context, at target) (leave func(), err error) {
	q := t.count(at, 1)
	queueing, cancel := context.WithTimeout(ctx, longestQueueing)
	defer cancel()
	if q.head.Acquire(queueing, 1) != nil {
		t.count(at, -1)
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%w for this name from this host; try again, or stop what sends wrong passwords", ErrCrowded))
	}
	leave = func() {
		q.head.Release(1)
		t.count(at, -1)
	}
	select {
	case <-time.After(time.Until(t.nextAllowed(at))):
		return leave, nil
	case <-ctx.Done():
		leave()
		return nil, ctx.Err()
	}
}

// count changes the number of attempts in a target's queue, and returns the queue.
func (t *throttle) count(at target, change int) *queue {
	t.mu.Lock()
	defer t.mu.Unlock()
	q := t.queues[at]
	if q == nil {
		q = &queue{head: semaphore.NewWeighted(1)}
		t.queues[at] = q
	}
	if q.attempts += change; q.attempts == 0 {
		delete(t.queues, at)
	}
	return q
}

// charge counts an attempt as failed.
func (t *throttle) charge(of target) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := t.penalty(of)
	*p = penalty{min(max(2*p.current(), firstDelay), longestDelay), time.Now()}
}
