package bolt

import (
	"context"
	"errors"

	"golang.org/x/sync/semaphore"
)

// A message is one that has arrived.
type message struct {
	// ctx ends when a RESET has arrived after it, or the client has gone.
	ctx      context.Context
	body     []byte
	tooLarge bool
}

// tag returns 0 for what is no structure.
func (m *message) tag() byte {
	if len(m.body) < 2 {
		return 0
	}
	return m.body[1]
}

// An inbox holds the messages that have been read ahead.
type inbox struct {
	queue chan *message // closed after the last
	room  *semaphore.Weighted
	limit int64 // on one message, and on all in the queue
}

func newInbox(limit int64) *inbox {
	return &inbox{queue: make(chan *message, 256), room: semaphore.NewWeighted(limit), limit: limit}
}

// fill reads until ctx ends, or the client leaves.
func (in *inbox) fill(ctx context.Context, l *link) {
	defer close(in.queue)
	for in.fillUntilReset(ctx, l) {
		if !in.put(ctx, &message{ctx: ctx, body: []byte{0xB0, tagReset}}) {
			return
		}
	}
}

func (in *inbox) fillUntilReset(ctx context.Context, l *link) (reset bool) {
	untilReset, interrupt := context.WithCancel(ctx)
	defer interrupt()
	for {
		body, err := l.readPatiently(in.limit)
		m := &message{ctx: untilReset, body: body, tooLarge: errors.Is(err, errTooLarge)}
		if m.tag() == tagReset {
			return true
		} else if err != nil && !m.tooLarge || m.tag() == tagGoodbye || !in.put(ctx, m) {
			return false
		}
	}
}

func (in *inbox) put(ctx context.Context, m *message) bool {
	if in.room.Acquire(ctx, int64(len(m.body))) != nil {
		return false
	}
	select {
	case in.queue <- m:
		return true
	case <-ctx.Done():
		return false
	}
}

// taken must be told of each message that has left the queue.
func (in *inbox) taken(m *message) { in.room.Release(int64(len(m.body))) }
