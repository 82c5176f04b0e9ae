package client

import (
	"context"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// Field numbers of MultiplexRequest and Call.
const (
	callsField protowire.Number = 1

	tagField         protowire.Number = 1
	writeField       protowire.Number = 2
	getPositionField protowire.Number = 3
	getNodeField     protowire.Number = 4
	getEdgeField     protowire.Number = 5
)

// A call is a request on its way through a mux. Its caller encodes it, so one
// that cannot be encoded never reaches the stream that others share.
type call struct {
	field      protowire.Number
	head, tail []byte // together, the encoded request
	answer     chan answer

	queuedAt time.Time
	sent     bool
}

func newCall() *call { return &call{answer: make(chan answer, 1)} }

// size returns the size of the encoded Call.
func (c *call) size(tag uint64) int {
	return protowire.SizeTag(tagField) + protowire.SizeVarint(tag) +
		protowire.SizeTag(c.field) + protowire.SizeBytes(len(c.head)+len(c.tail))
}

// appendTo adds the call to an encoded MultiplexRequest.
func (c *call) appendTo(b []byte, tag uint64) []byte {
	b = protowire.AppendVarint(protowire.AppendTag(b, callsField, protowire.BytesType), uint64(c.size(tag)))
	b = protowire.AppendVarint(protowire.AppendTag(b, tagField, protowire.VarintType), tag)
	b = protowire.AppendVarint(protowire.AppendTag(b, c.field, protowire.BytesType), uint64(len(c.head)+len(c.tail)))
	return append(append(b, c.head...), c.tail...)
}

// An answer has a reply, or the failure that came instead.
type answer struct {
	reply   *graftv1.Reply
	failure *failure
}

func (a answer) unpack() (*graftv1.Reply, *failure) {
	if f := a.reply.GetFailure(); f != nil {
		return nil, &failure{message: f.GetMessage(), detail: f.GetDetail()}
	}
	return a.reply, a.failure
}

// multiplex makes one attempt at a request, to which tail adds encoded fields.
func (c *Client) multiplex(ctx context.Context, m *member, field protowire.Number, request proto.Message, tail []byte) (*graftv1.Reply, *failure) {
	call, _ := c.calls.Get().(*call)
	defer func() {
		call.tail = nil
		c.calls.Put(call)
	}()
	head, err := proto.MarshalOptions{}.MarshalAppend(call.head[:0], request)
	if err != nil {
		return nil, &failure{message: err.Error(), detail: &graftv1.ErrorDetail{Reason: graftv1.Reason_REASON_INVALID}, unsent: true}
	}
	call.field, call.head, call.tail = field, head, tail
	return m.mux.do(ctx, call)
}
