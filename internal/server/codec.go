package server

import (
	"bytes"

	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/graftdb/graft/graph"
)

const (
	// keptValueDepth is enough of a value that is too deep to have it refused.
	keptValueDepth = graph.MaxValueDepth + 2
	// maxMessageDepth has room for that, at three messages to a map.
	maxMessageDepth = 4 * keptValueDepth
)

// shallowCodec is gRPC's protobuf codec, which would follow a few kilobytes of
// input 10,000 messages deep. It decodes only the top of a value that is far too
// deep, which then fails its own call like one that is slightly so.
type shallowCodec struct{ encoding.CodecV2 }

func newShallowCodec() shallowCodec { return shallowCodec{encoding.GetCodecV2(protocodec.Name)} }

func (c shallowCodec) Unmarshal(data mem.BufferSlice, v any) error {
	m, ok := v.(proto.Message)
	if !ok {
		return c.CodecV2.Unmarshal(data, v)
	}
	buffer := data.MaterializeToBuffer(mem.DefaultBufferPool())
	defer buffer.Free()
	shallow := proto.UnmarshalOptions{RecursionLimit: maxMessageDepth}
	if shallow.Unmarshal(buffer.ReadOnlyData(), m) == nil {
		return nil
	}
	encoded := bytes.Clone(buffer.ReadOnlyData())
	hideDeepValues(encoded, m.ProtoReflect().Descriptor(), keptValueDepth, maxMessageDepth)
	return shallow.Unmarshal(encoded, m)
}

// hideDeepValues turns what lists and maps hold, below so many of them, into an
// unknown field, which a decoder does not look into. It stops at malformed input.
func hideDeepValues(encoded []byte, message protoreflect.MessageDescriptor, values, messages int) {
	const unknownTag = 15<<3 | byte(protowire.BytesType) // their only field is number 1
	if name := message.FullName(); name == "graft.v1.ListValue" || name == "graft.v1.MapValue" {
		values--
	}
	for len(encoded) > 0 && messages > 0 {
		number, kind, size := protowire.ConsumeField(encoded)
		if size < 0 {
			return
		}
		switch field := message.Fields().ByNumber(number); {
		case field == nil || field.Message() == nil || kind != protowire.BytesType:
		case values == 0:
			encoded[0] = encoded[0]&0x80 | unknownTag
		default:
			_, _, tagSize := protowire.ConsumeTag(encoded)
			inner, _ := protowire.ConsumeBytes(encoded[tagSize:])
			hideDeepValues(inner, field.Message(), values, messages-1)
		}
		encoded = encoded[size:]
	}
}
