package bolt

import (
	"errors"
	"fmt"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/bolt/packstream"
)

// The tags of messages.
const (
	tagHello, tagGoodbye, tagReset   = 0x01, 0x02, 0x0F
	tagRun, tagDiscard, tagPull      = 0x10, 0x2F, 0x3F
	tagBegin, tagCommit, tagRollback = 0x11, 0x12, 0x13
	tagTelemetry, tagRoute           = 0x54, 0x66
	tagLogon, tagLogoff              = 0x6A, 0x6B

	tagSuccess, tagRecord, tagIgnored, tagFailure = 0x70, 0x71, 0x7E, 0x7F
)

// extraDepth bounds the nesting in all of a message but its parameters.
const extraDepth = 8

// fields are the entries of a map in a message.
type fields map[string]graph.Value

func (f fields) text(name string) string {
	text, _ := f[name].AsString()
	return text
}

// A request is a message, decoded.
type request struct {
	*message
	extra fields
	// Of RUN.
	text       string
	parameters map[string]graph.Value
	// Of ROUTE.
	routing fields
}

func decode(m *message, options *Options) (*request, error) {
	if m.tooLarge {
		return nil, refusal(codeRequestInvalid, "the message has over %d bytes, which is what --max-request allows; split it", options.MaxMessageBytes)
	}
	r, d := &request{message: m}, packstream.NewDecoder(m.body)
	tag, count := d.Struct()
	want := 1
	switch tag {
	case tagCommit, tagRollback, tagLogoff, tagReset, tagGoodbye:
		want = 0
	case tagHello, tagLogon, tagBegin, tagPull, tagDiscard:
		r.extra = d.Entries(extraDepth)
	case tagTelemetry:
		d.Value(0)
	case tagRun:
		want, r.text, r.parameters, r.extra = 3, d.String(), d.Entries(options.MaxValueDepth), d.Entries(extraDepth)
	case tagRoute:
		want, r.routing, _, r.extra = 3, d.Entries(extraDepth), d.Value(1), d.Entries(extraDepth)
	default:
		return nil, refusal(codeRequestInvalid, "the message is none that Bolt has; check that the client is a Neo4j driver")
	}
	if count != want {
		return nil, refusal(codeRequestInvalid, "the message %#02x has %d fields, not %d", tag, want, count)
	}
	err := d.Finish()
	for name, parameter := range r.parameters {
		if err == nil {
			if err = parameter.Check(); err != nil {
				err = fmt.Errorf("parameter %.64q: %w", name, err)
			}
		}
	}
	if errors.Is(err, graph.ErrLimit) {
		return nil, refusal(codeRequestInvalid, "%v", err)
	} else if err != nil {
		return nil, refusal(codeInvalidFormat, "%v", err)
	}
	return r, nil
}

// demand is what a PULL or a DISCARD asks for.
type demand struct {
	rows    int64 // negative for all
	discard bool
	id      int64 // of the result; negative for the latest
}

func (r *request) demand() (demand, error) {
	d := demand{discard: r.tag() == tagDiscard, id: -1}
	if id, given := r.extra["qid"].AsInt(); given {
		d.id = id
	}
	if d.rows, _ = r.extra["n"].AsInt(); d.rows < 1 && d.rows != -1 {
		return d, refusal(codeRequestInvalid, "the n of PULL and DISCARD must be positive, or -1 for all rows")
	}
	return d, nil
}
