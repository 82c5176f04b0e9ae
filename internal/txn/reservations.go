package txn

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/storage"
)

const (
	// wholeGraph is the item that every write changes.
	wholeGraph storage.Item = 0

	// An item is hot for hotFor after a conflict, or a wait for it.
	hotFor      = 10 * time.Second
	maxHotItems = 4096
)

// reservations make transactions take turns at the items on which they have
// conflicted, and hold back the writes that would spoil a turn. They only reduce
// conflicts; validation alone gives safety.
type reservations struct {
	limit  func(storage.Item) time.Duration // of one turn
	queued atomic.Int32                     // len(queues), for the sequencer's fast path

	mu     sync.Mutex
	queues map[storage.Item][]*turn // the first of each is running
	hot    map[storage.Item]time.Time
}

// A turn is one transaction's, or is shared by all the writers that one has held
// back. Such a turn follows each transaction's, so neither side starves.
type turn struct {
	item    storage.Item
	shared  bool
	members int
	begun   chan struct{}
	timer   *time.Timer
	expired atomic.Bool
}

func newReservations(limit func(storage.Item) time.Duration) *reservations {
	return &reservations{limit: limit, queues: map[storage.Item][]*turn{}, hot: map[storage.Item]time.Time{}}
}

func (r *reservations) heat(item storage.Item) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.heatLocked(item)
}

func (r *reservations) heatLocked(item storage.Item) {
	if _, hot := r.hot[item]; !hot && len(r.hot) == maxHotItems {
		for any := range r.hot {
			delete(r.hot, any)
			break
		}
	}
	r.hot[item] = time.Now()
}

func (r *reservations) hotAmong(items []storage.Item) (hot []storage.Item) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, item := range items {
		if since, ok := r.hot[item]; ok && time.Since(since) < hotFor {
			hot = append(hot, item)
		}
	}
	slices.Sort(hot) // taken in one order, they cannot deadlock
	return hot
}

func isTransaction(t *turn) bool { return !t.shared }

// await waits for a turn at item, which the caller must then leave. It returns
// nil if ctx ends first, or if the turn is shared and no transaction is in its way.
func (r *reservations) await(ctx context.Context, item storage.Item, shared bool) *turn {
	t := r.enter(item, shared)
	if t == nil {
		return nil
	}
	select {
	case <-t.begun:
		return t
	case <-ctx.Done():
		r.leave(t)
		return nil
	}
}

func (r *reservations) enter(item storage.Item, shared bool) *turn {
	r.mu.Lock()
	defer r.mu.Unlock()
	queue := r.queues[item]
	at := len(queue)
	if shared {
		if at = slices.IndexFunc(queue, isTransaction) + 1; at == 0 {
			return nil
		}
		if at < len(queue) && queue[at].shared {
			queue[at].members++
			return queue[at]
		}
	}
	if at > 0 && item != wholeGraph {
		r.heatLocked(item)
	}
	t := &turn{item: item, shared: shared, members: 1, begun: make(chan struct{})}
	r.setQueue(item, slices.Insert(queue, at, t))
	return t
}

// enterIfFree returns a turn that has begun at each item, or nil if any has a queue.
func (r *reservations) enterIfFree(items []storage.Item) (turns []*turn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.ContainsFunc(items, func(item storage.Item) bool { return len(r.queues[item]) > 0 }) {
		return nil
	}
	for _, item := range items {
		t := &turn{item: item, members: 1, begun: make(chan struct{})}
		r.setQueue(item, []*turn{t})
		turns = append(turns, t)
	}
	return turns
}

// leave does nothing for nil, or for a turn whose time is up.
func (r *reservations) leave(t *turn) {
	if t == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if t.members--; t.members == 0 {
		r.end(t)
	}
}

func (r *reservations) end(t *turn) {
	if t.timer != nil {
		t.timer.Stop()
	}
	r.setQueue(t.item, slices.DeleteFunc(r.queues[t.item], func(other *turn) bool { return other == t }))
}

// setQueue begins the first turn, unless it has begun.
func (r *reservations) setQueue(item storage.Item, queue []*turn) {
	if len(queue) == 0 {
		delete(r.queues, item)
	} else if r.queues[item] = queue; queue[0].timer == nil {
		first := queue[0]
		first.timer = time.AfterFunc(r.limit(item), func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			first.expired.Store(true)
			r.end(first)
		})
		close(first.begun)
	}
	r.queued.Store(int32(len(r.queues)))
}

// blocker returns an item that tx changes while a transaction has reserved it. A
// writer that holds any turn gives way only to a turn at the whole graph: two
// could otherwise wait for each other.
func (r *reservations) blocker(tx *storage.Tx, held []*turn) (item storage.Item, blocked bool) {
	if r.queued.Load() == 0 {
		return 0, false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if queue := r.queues[wholeGraph]; slices.ContainsFunc(queue, isTransaction) && !slices.Contains(held, queue[0]) {
		return wholeGraph, true
	}
	if len(held) > 0 {
		return 0, false
	}
	for item := range tx.Touched() {
		if slices.ContainsFunc(r.queues[item], isTransaction) {
			return item, true
		}
	}
	return 0, false
}
