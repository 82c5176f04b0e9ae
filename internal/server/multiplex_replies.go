package server

import (
	"context"
	"runtime"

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

// put queues the answer to each call. Small ones go in together, so that they leave in one message.
func (q *replyQueue) put(calls []*graftv1.Call, answer func(*graftv1.Call) *graftv1.Reply) {
	small := make([]queuedReply, 0, 1)
	for _, call := range calls {
		if r := q.fit(call, answer); r.room > 0 {
			q.replies <- r
		} else {
			small = append(small, r)
		}
	}
	for _, r := range small {
		q.replies <- r
	}
}

// fit returns a reply once there is room for it. That of a read is dropped meanwhile,
// and made again, since thousands may be waiting at once.
func (q *replyQueue) fit(call *graftv1.Call, answer func(*graftv1.Call) *graftv1.Reply) queuedReply {
	for held := int64(0); ; {
		reply := answer(call)
		size := int64(proto.Size(reply))
		switch needed := min(size, maxUnsentBytes); {
		case size <= smallReplyBytes || needed <= held:
		case q.room.TryAcquire(needed - held):
			held = needed
		default:
			q.room.Release(held)
			if held = needed; isRead(call) {
				q.take(held)
				continue
			}
			q.take(held)
		}
		return queuedReply{reply, size, held}
	}
}

func (q *replyQueue) close() { close(q.replies) }

// sendTo puts all that are waiting in one message, until the queue is closed.
func (q *replyQueue) sendTo(stream graftv1.Graft_MultiplexServer) {
	for first := range q.replies {
		runtime.Gosched() // Workers that are ready to run join this message.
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
