package auth

import (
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
)

// A throttle slows guessing, and refuses nobody. Its tables have a fixed size, so
// strangers cannot fill them; those who share a place only share its delay.
type throttle struct {
	seed  maphash.Seed
	turns [1024]*semaphore.Weighted // by host

	mu        sync.Mutex
	penalties [16384]penalty // by target
}

// A target is a name, as tried from one host.
type target struct {
	host netip.Prefix
	name string
}

type penalty struct {
	delay time.Duration
	until int64 // Unix time in nanoseconds
}

func newThrottle() *throttle {
	t := &throttle{seed: maphash.MakeSeed()}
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
	if time.Now().UnixNano() > p.until {
		return 0
	}
	return p.delay
}

// delay returns how long an attempt waits before it is looked at.
func (t *throttle) delay(of target) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.penalty(of).current()
}

// charge counts an attempt as failed before that is known, so that hanging up
// early does not help.
func (t *throttle) charge(of target) (refund func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := t.penalty(of)
	before := *p
	*p = penalty{min(max(2*p.current(), firstDelay), longestDelay), time.Now().Add(forgiveAfter).UnixNano()}
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		*p = before
	}
}
