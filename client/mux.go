package client

import (
	"context"
	"runtime"
	"sync"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/wire"
)

// keptBufferBytes bounds the send buffer that a stream keeps between messages.
const keptBufferBytes = 1 << 20

// A mux carries small calls to one member over one Multiplex stream, which it
// opens when there is something to send.
type mux struct {
	member *member
	wake   chan struct{}

	mu       sync.Mutex
	lastTag  uint64
	pending  map[uint64]*call // by tag; a call is answered exactly when it is removed
	queue    []uint64         // tags not yet sent, some of them no longer pending
	stopped  bool
	answered bool // the present stream has brought a reply
}

func newMux(m *member) *mux {
	return &mux{member: m, wake: make(chan struct{}, 1), pending: map[uint64]*call{}}
}

// do sends c and waits for its reply. Afterwards the mux no longer refers to c.
func (x *mux) do(ctx context.Context, c *call) (*graftv1.Reply, *failure) {
	c.sent, c.queuedAt = false, time.Now()
	x.mu.Lock()
	if x.stopped {
		x.mu.Unlock()
		return nil, &failure{message: "the connection is closed", unsent: true}
	}
	x.lastTag++
	tag := x.lastTag
	x.pending[tag] = c
	x.queue = append(x.queue, tag)
	first := len(x.queue) == 1
	x.mu.Unlock()
	if first {
		x.signal()
	}

	x.member.waiting.Add(1)
	defer x.member.waiting.Add(-1)
	select {
	case a := <-c.answer:
		return a.unpack()
	case <-ctx.Done():
		x.mu.Lock()
		x.fail(tag, failure{message: ctx.Err().Error()})
		x.mu.Unlock()
		return (<-c.answer).unpack()
	}
}

func (x *mux) signal() {
	select {
	case x.wake <- struct{}{}:
	default:
	}
}

// fail answers a call, unless that has been done. The caller holds mu.
func (x *mux) fail(tag uint64, f failure) {
	if c := x.pending[tag]; c != nil {
		delete(x.pending, tag)
		f.unsent = !c.sent
		c.answer <- answer{failure: &f}
	}
}

// expire fails the calls that have waited for longer than limit.
func (x *mux) expire(limit time.Duration) {
	x.mu.Lock()
	defer x.mu.Unlock()
	oldest := time.Now().Add(-limit)
	for tag, c := range x.pending {
		if c.queuedAt.Before(oldest) {
			x.fail(tag, failure{message: silenceError(limit).Error()})
		}
	}
}

func (x *mux) run(ctx context.Context) {
	for stopped := false; !stopped; {
		var err error
		select {
		case <-x.wake:
			spell := x.member.spell.Load()
			err = spell.explain(x.serveStream(spell.ctx))
		case <-ctx.Done():
			err, stopped = ErrClosed, true
		}
		f := failure{message: transportMessage(err)}
		if !stopped {
			f = *x.member.failure(err)
		}
		// The detail that ends a stream says nothing about the outcome of each write
		// on it, unless the stream itself was refused.
		if x.answered || f.detail.GetOutcome() != graftv1.Outcome_OUTCOME_NOT_ATTEMPTED {
			f.detail = nil
		}
		x.mu.Lock()
		for tag := range x.pending {
			x.fail(tag, f)
		}
		x.queue, x.stopped, x.answered = x.queue[:0], stopped, false
		x.mu.Unlock()
	}
}

// serveStream sends calls over a new stream until it breaks, and returns why.
func (x *mux) serveStream(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := x.member.rpc.Multiplex(ctx)
	if err != nil {
		return err
	}
	broken := make(chan error, 1)
	go func() { broken <- x.receive(stream) }()

	var request graftv1.MultiplexRequest
	var encoded []byte
	for {
		if encoded = x.takeQueued(encoded[:0]); len(encoded) > 0 {
			// Unknown fields are marshalled as they are, which spares decoding the calls.
			request.ProtoReflect().SetUnknown(encoded)
			if stream.Send(&request) != nil {
				return <-broken // A failed Send ends the stream; Recv tells why.
			}
			request.Reset()
		}
		if cap(encoded) > keptBufferBytes {
			encoded = nil
		}
		select {
		case <-x.wake:
			runtime.Gosched() // Callers that are ready to run join this message.
		case err := <-broken:
			return err
		}
	}
}

// takeQueued appends as many waiting calls as fit in a message, and marks them as sent.
func (x *mux) takeQueued(message []byte) []byte {
	x.mu.Lock()
	defer x.mu.Unlock()
	for i, tag := range x.queue {
		c := x.pending[tag]
		if c == nil {
			continue
		}
		size := protowire.SizeTag(callsField) + protowire.SizeBytes(c.size(tag))
		if len(message) > 0 && len(message)+size > wire.MaxMessageBytes {
			x.queue = append(x.queue[:0], x.queue[i:]...)
			x.signal()
			return message
		}
		message, c.sent = c.appendTo(message, tag), true
	}
	x.queue = x.queue[:0]
	return message
}

func (x *mux) receive(stream graftv1.Graft_MultiplexClient) error {
	for {
		response, err := stream.Recv()
		if err != nil {
			return err
		}
		x.member.heard.Store(true)
		x.mu.Lock()
		x.answered = true
		for _, reply := range response.GetReplies() {
			if c := x.pending[reply.GetTag()]; c != nil {
				delete(x.pending, reply.GetTag())
				c.answer <- answer{reply: reply}
			}
		}
		x.mu.Unlock()
	}
}
