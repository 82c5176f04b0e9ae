package server

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/batch"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/txn"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// A failure is an error as callers see it, through a unary call or Multiplex.
type failure struct{ *graftv1.Failure }

func (f failure) Error() string { return f.GetMessage() }

// GRPCStatus lets gRPC send the failure with its detail.
func (f failure) GRPCStatus() *status.Status {
	plain := status.New(codes.Code(f.GetCode()), f.GetMessage())
	if detailed, err := plain.WithDetails(f.GetDetail()); err == nil {
		return detailed
	}
	return plain
}

func classify(err error) (codes.Code, graftv1.Reason) {
	for _, class := range []struct {
		err    error
		code   codes.Code
		reason graftv1.Reason
	}{
		{context.Canceled, codes.Canceled, graftv1.Reason_REASON_INTERRUPTED},
		{context.DeadlineExceeded, codes.DeadlineExceeded, graftv1.Reason_REASON_INTERRUPTED},
		{graph.ErrInvalid, codes.InvalidArgument, graftv1.Reason_REASON_INVALID},
		{graph.ErrNotFound, codes.NotFound, graftv1.Reason_REASON_NOT_FOUND},
		{graph.ErrExists, codes.AlreadyExists, graftv1.Reason_REASON_EXISTS},
		{graph.ErrHasEdges, codes.FailedPrecondition, graftv1.Reason_REASON_HAS_EDGES},
		{graph.ErrConflict, codes.Aborted, graftv1.Reason_REASON_CONFLICT},
		{graph.ErrConstraint, codes.FailedPrecondition, graftv1.Reason_REASON_CONSTRAINT},
		{txn.ErrTimedOut, codes.DeadlineExceeded, graftv1.Reason_REASON_TIMED_OUT},
		{query.ErrTimedOut, codes.DeadlineExceeded, graftv1.Reason_REASON_TIMED_OUT},
		{query.ErrTerminated, codes.Aborted, graftv1.Reason_REASON_TERMINATED},
		{storage.ErrClosed, codes.Unavailable, graftv1.Reason_REASON_UNAVAILABLE},
		{graph.ErrLimit, codes.ResourceExhausted, graftv1.Reason_REASON_LIMIT},
		{batch.ErrGuardFailed, codes.FailedPrecondition, graftv1.Reason_REASON_GUARD_FAILED},
		{algo.ErrNoPath, codes.NotFound, graftv1.Reason_REASON_NO_PATH},
		{storage.ErrForeignHistory, codes.FailedPrecondition, graftv1.Reason_REASON_FOREIGN_HISTORY},
		{replication.ErrRequestExpired, codes.Aborted, graftv1.Reason_REASON_REQUEST_EXPIRED},
		{replication.ErrUnsafe, codes.FailedPrecondition, graftv1.Reason_REASON_UNSAFE},
		{auth.ErrUnauthenticated, codes.Unauthenticated, graftv1.Reason_REASON_UNAUTHENTICATED},
		{auth.ErrDenied, codes.PermissionDenied, graftv1.Reason_REASON_DENIED},
		{storage.ErrTooOld, codes.OutOfRange, graftv1.Reason_REASON_TOO_OLD},
		{replication.ErrOverloaded, codes.ResourceExhausted, graftv1.Reason_REASON_OVERLOADED},
		{replication.ErrNoQuorum, codes.Unavailable, graftv1.Reason_REASON_NO_QUORUM},
		{replication.ErrNotLeader, codes.Unavailable, graftv1.Reason_REASON_UNAVAILABLE},
		{replication.ErrUnavailable, codes.Unavailable, graftv1.Reason_REASON_UNAVAILABLE},
		{replication.ErrOutcomeUnknown, codes.Unavailable, graftv1.Reason_REASON_UNAVAILABLE},
	} {
		if errors.Is(err, class.err) {
			return class.code, class.reason
		}
	}
	return codes.Internal, graftv1.Reason_REASON_INTERNAL
}

// blameMember makes trouble with this member's files a reason for the client to try another.
func blameMember(err error) error {
	if _, ofFile := errors.AsType[*fs.PathError](err); ofFile {
		return fmt.Errorf("%w: %w", replication.ErrUnavailable, err)
	}
	return err
}

func toFailure(err error) failure {
	if f := (failure{}); errors.As(err, &f) {
		return f
	}
	code, reason := classify(err)
	detail := &graftv1.ErrorDetail{Reason: reason}
	if e, ok := errors.AsType[*fault.Error](err); ok {
		detail.Query = &graftv1.QueryFault{Type: string(e.Type), Detail: e.Detail, Line: uint32(e.Line), Column: uint32(e.Column), Running: e.Running}
	}
	return failure{&graftv1.Failure{Code: uint32(code), Message: failureText(err), Detail: detail}}
}

// failureText cuts the middle out of a message that quotes much of a query: it goes into the headers
// twice, escaped, and some clients take only 8 KiB of those.
func failureText(err error) string {
	const half = 768
	text := err.Error()
	if len(text) > 2*half {
		text = text[:half] + " … " + text[len(text)-half:]
	}
	return validText(text)
}

func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

func writeFailure(err error, outcome graftv1.Outcome) failure {
	f := toFailure(err)
	f.Detail.Outcome = outcome
	if in := (*batch.Error)(nil); errors.As(err, &in) {
		if index := uint32(in.Index); in.InGuard {
			f.Detail.Guard = &index
		} else {
			f.Detail.Operation = &index
		}
	}
	return f
}

// fromStatus returns the failure that another member sent, if err is one.
func fromStatus(err error) (failure, bool) {
	s := status.Convert(err)
	for _, detail := range s.Details() {
		if detail, ok := detail.(*graftv1.ErrorDetail); ok {
			return failure{&graftv1.Failure{Code: uint32(s.Code()), Message: s.Message(), Detail: detail}}, true
		}
	}
	return failure{}, false
}
