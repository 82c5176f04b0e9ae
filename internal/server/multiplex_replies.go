package server

import (
	"context"

	"golang.org/x/sync/semaphore"
	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

const (
	// maxUnsentBytes bounds the encoded replies that wait for one client. One alone always fits.
	maxUnsentBytes = 32 << 20
	// Replies up to smallReplyBytes take no room: their number bounds them.
	smallReplyBytes = 1 << 10
)

// A replyQueue holds the replies of one stream until they are sent. Every wait for
// room ends, because sendTo goes on draining when the stream breaks.
type replyQueue struct {
	replies chan queuedReply
	room    *semaphore.Weighted
}

type queuedReply struct {
	reply      *graftv1.Reply
	size, room int64
}

func newReplyQueue() *replyQueue {
	return &replyQueue{make(chan queuedReply, maxCallsPerStream), semaphore.NewWeighted(maxUnsentBytes)}
}

func (q *replyQueue) take(room int64) { _ = q.room.Acquire(context.Background(), room) }

// awaitRoom returns once no earlier reply waits for room.
func (q *replyQueue) awaitRoom() {
	q.take(1)
	q.room.Release(1)
}

// put queues what answer returns. A repeatable reply that does not fit is dropped,
// and made again when there is room, since thousands may be waiting at once.
func (q *replyQueue) put(repeatable bool, answer func() *graftv1.Reply) {
	for held := int64(0); ; {
		reply := answer()
		size := int64(proto.Size(reply))
		switch needed := min(size, maxUnsentBytes); {
		case size <= smallReplyBytes || needed <= held:
		case q.room.TryAcquire(needed - held):
			held = needed
		default:
			q.room.Release(held)
			if held = needed; repeatable {
				q.take(held)
				continue
			}
			q.take(held)
		}
		q.replies <- queuedReply{reply, size, held}
		return
	}
}

func (q *replyQueue) close() { close(q.replies) }

// sendTo puts all that are waiting in one message, until the queue is closed.
func (q *replyQueue) sendTo(stream graftv1.Graft_MultiplexServer) {
	for first := range q.replies {
		resp := &graftv1.MultiplexResponse{Replies: append(make([]*graftv1.Reply, 0, 1+len(q.replies)), first.reply)}
		size, room := first.size, first.room
		for size < pageBytes && len(q.replies) > 0 {
			next := <-q.replies
			resp.Replies = append(resp.Replies, next.reply)
			size, room = size+next.size, room+next.room
		}
		_ = stream.Send(resp)
		q.room.Release(room)
	}
}
