package client

import (
	"strings"

	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// A failure is how one attempt on one member went wrong.
type failure struct {
	message string
	detail  *graftv1.ErrorDetail // nil unless the member answered
	unsent  bool                 // the attempt never left the client
	final   bool                 // the call must not be tried again
}

// rpcFailure converts the error of a unary call or a streamed read.
func rpcFailure(err error) *failure {
	s := status.Convert(err)
	for _, d := range s.Details() {
		if detail, ok := d.(*graftv1.ErrorDetail); ok {
			return &failure{message: s.Message(), detail: detail}
		}
	}
	return &failure{message: transportMessage(err)}
}

// dialFailure is how gRPC says that a call never left.
const dialFailure = "Error while dialing: "

// transportMessage strips gRPC's wrapping from the usual errors, those of connecting.
func transportMessage(err error) string {
	message := status.Convert(err).Message()
	if strings.Contains(message, dialFailure) {
		return strings.TrimSuffix(message[strings.LastIndex(message, ": ")+2:], `"`)
	}
	if strings.Contains(message, "server preface") {
		return "what listens there did not answer as a member's client port does"
	}
	return message
}

func (f *failure) reason() graftv1.Reason { return f.detail.GetReason() }

// transient reports whether another member, or a later attempt, may do better.
func (f *failure) transient() bool {
	switch f.reason() {
	case graftv1.Reason_REASON_NO_QUORUM, graftv1.Reason_REASON_UNAVAILABLE, graftv1.Reason_REASON_INTERRUPTED:
		return true
	case graftv1.Reason_REASON_REQUEST_EXPIRED, graftv1.Reason_REASON_FOREIGN_HISTORY:
		return false
	default:
		return f.detail == nil || f.detail.GetOutcome() == graftv1.Outcome_OUTCOME_UNKNOWN
	}
}

// mayHaveCommitted reports whether this attempt at a write may take effect, now or later.
func (f *failure) mayHaveCommitted() bool {
	outcome := f.detail.GetOutcome()
	return !f.unsent && f.reason() != graftv1.Reason_REASON_REQUEST_EXPIRED &&
		outcome != graftv1.Outcome_OUTCOME_NOT_ATTEMPTED && outcome != graftv1.Outcome_OUTCOME_NOT_COMMITTED
}

// neverCommits reports whether no attempt at the write, earlier or later, takes effect.
func (f *failure) neverCommits() bool {
	return f.detail.GetOutcome() == graftv1.Outcome_OUTCOME_NOT_COMMITTED && f.reason() != graftv1.Reason_REASON_REQUEST_EXPIRED
}
