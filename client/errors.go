package client

import (
	"errors"
	"strings"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// Every failed write matches exactly one of these with errors.Is. The last two are only for queries.
var (
	// ErrNotCommitted: the write had no effect and never will.
	ErrNotCommitted = errors.New("not committed")
	// ErrOutcomeUnknown: the write may be committed, now or later. Writing the
	// batch again is a new request, which could apply it a second time.
	ErrOutcomeUnknown = errors.New("outcome unknown")
	// ErrCommitted: a query is committed, and only its rows and summary are lost.
	ErrCommitted = errors.New("committed")
	// ErrPartlyCommitted: a query with CALL { } IN TRANSACTIONS has committed
	// Error.CommittedBatches of them, and will commit no more.
	ErrPartlyCommitted = errors.New("partly committed")
)

// Why a call failed. An error may instead match graph.ErrNotFound,
// graph.ErrExists, graph.ErrHasEdges, graph.ErrConstraint, graph.ErrConflict,
// graph.ErrInvalid, graph.ErrLimit or the error of the call's context.
var (
	// ErrGuardFailed: a guard of the batch does not hold.
	ErrGuardFailed = errors.New("guard failed")
	// ErrNoPath: both nodes exist, but no path joins them.
	ErrNoPath = errors.New("no path")
	// ErrUnavailable: no member could serve the call. A later one may succeed.
	ErrUnavailable = errors.New("cluster unavailable")
	// ErrNoQuorum: members answer, but have no leader. It comes with ErrUnavailable.
	ErrNoQuorum = errors.New("no quorum")
	// ErrForeignHistory: a position is from another cluster, or from before a restore.
	ErrForeignHistory = errors.New("position from another history")
	// ErrTimedOut: the member ended a transaction that was idle or open for too long,
	// or a query that ran for too long.
	ErrTimedOut = errors.New("timed out")
	// ErrTerminated: a user ended the query or transaction with TERMINATE TRANSACTIONS.
	ErrTerminated = errors.New("terminated")
	// ErrUnsafe: the change would leave the cluster without a leader, a quorum or an admin.
	ErrUnsafe = errors.New("unsafe for the cluster")
	// ErrUnauthenticated: the user name or password is missing or wrong, or TLS is set up wrongly.
	ErrUnauthenticated = errors.New("not authenticated")
	// ErrDenied: the user's role does not allow the call.
	ErrDenied = errors.New("permission denied")
	// ErrTooOld: no member still has the changes after the position.
	ErrTooOld = errors.New("position too old")
	// ErrOverloaded: a member had too much to do, and did nothing. A later call may succeed.
	ErrOverloaded = errors.New("member overloaded")
	// ErrTxDone: a Tx was used after its function had returned, or after Commit or Rollback.
	ErrTxDone = errors.New("the transaction is over; use a Tx only inside its function, or until Commit or Rollback")
	// ErrClosed: the client has been closed.
	ErrClosed = errors.New("the client is closed")
)

// An Error describes a failed call. Get it with errors.As.
type Error struct {
	// Outcome is ErrNotCommitted or ErrOutcomeUnknown for a write, and for a
	// query may also be ErrCommitted or ErrPartlyCommitted. Otherwise it is nil.
	Outcome error
	// Operation and Guard say which of the batch's operations or guards failed.
	// Each counts from 0 in the order of adding, and is -1 if none is to blame.
	Operation, Guard int

	// Type and Detail class a query's own fault as the openCypher TCK does, such
	// as "SyntaxError" and "UndefinedVariable". They are empty for other errors.
	Type, Detail string
	// Line and Column count from 1, and are 0 unless the fault has a place in the query.
	Line, Column int
	// CommittedBatches is how many transactions of CALL { } IN TRANSACTIONS are known to be committed.
	// With ErrOutcomeUnknown there may be any number more.
	CommittedBatches int64

	message string
	causes  []error
	terse   bool // the outcome goes without saying, or the message has said it
	batched bool // the query has CALL { } IN TRANSACTIONS
}

func newError(message string, causes ...error) *Error {
	return &Error{Operation: -1, Guard: -1, message: message, causes: causes}
}

func wrapError(cause error) *Error { return newError(cause.Error(), cause) }

func (e *Error) Error() string {
	var outcome string
	switch {
	case e.terse || e.Outcome == nil:
	case errors.Is(e.Outcome, ErrOutcomeUnknown) && e.batched:
		outcome = " (some or all of its batches may be committed; check which before repeating it)"
	case errors.Is(e.Outcome, ErrOutcomeUnknown):
		outcome = " (the write may or may not be committed; check before repeating it)"
	case errors.Is(e.Outcome, ErrCommitted):
		outcome = " (the write was committed; do not repeat it)"
	default:
		outcome = " (the write was not committed)"
	}
	if first, excerpt, located := strings.Cut(e.message, "\n"); located {
		return first + outcome + "\n" + excerpt
	}
	return e.message + outcome
}

// Unwrap returns the sentinels that the error matches.
func (e *Error) Unwrap() []error {
	if e.Outcome == nil {
		return e.causes
	}
	return append([]error{e.Outcome}, e.causes...)
}

// withOutcome returns a copy, since concurrent writes may share e.
func (e *Error) withOutcome(unknown bool) *Error {
	failed := *e
	failed.Outcome = ErrNotCommitted
	if unknown {
		failed.Outcome = ErrOutcomeUnknown
	}
	return &failed
}

// answerError converts the error with which a member answered.
func answerError(message string, detail *graftv1.ErrorDetail) *Error {
	e := newError(message, sentinels(detail.GetReason())...)
	if detail == nil {
		return e
	}
	if detail.Operation != nil {
		e.Operation = int(detail.GetOperation())
	}
	if detail.Guard != nil {
		e.Guard = int(detail.GetGuard())
	}
	fault := detail.GetQuery()
	e.Type, e.Detail, e.Line, e.Column = fault.GetType(), fault.GetDetail(), int(fault.GetLine()), int(fault.GetColumn())
	e.CommittedBatches = int64(detail.GetCommittedBatches())
	return e
}

func sentinels(reason graftv1.Reason) []error {
	switch reason {
	case graftv1.Reason_REASON_INVALID:
		return []error{graph.ErrInvalid}
	case graftv1.Reason_REASON_NOT_FOUND:
		return []error{graph.ErrNotFound}
	case graftv1.Reason_REASON_EXISTS:
		return []error{graph.ErrExists}
	case graftv1.Reason_REASON_HAS_EDGES:
		return []error{graph.ErrHasEdges}
	case graftv1.Reason_REASON_LIMIT:
		return []error{graph.ErrLimit}
	case graftv1.Reason_REASON_CONSTRAINT:
		return []error{graph.ErrConstraint}
	case graftv1.Reason_REASON_CONFLICT:
		return []error{graph.ErrConflict}
	case graftv1.Reason_REASON_TIMED_OUT:
		return []error{ErrTimedOut}
	case graftv1.Reason_REASON_TERMINATED:
		return []error{ErrTerminated}
	case graftv1.Reason_REASON_UNSAFE:
		return []error{ErrUnsafe}
	case graftv1.Reason_REASON_UNAUTHENTICATED:
		return []error{ErrUnauthenticated}
	case graftv1.Reason_REASON_DENIED:
		return []error{ErrDenied}
	case graftv1.Reason_REASON_TOO_OLD:
		return []error{ErrTooOld}
	case graftv1.Reason_REASON_OVERLOADED:
		return []error{ErrOverloaded}
	case graftv1.Reason_REASON_GUARD_FAILED:
		return []error{ErrGuardFailed}
	case graftv1.Reason_REASON_NO_PATH:
		return []error{ErrNoPath}
	case graftv1.Reason_REASON_FOREIGN_HISTORY:
		return []error{ErrForeignHistory}
	case graftv1.Reason_REASON_NO_QUORUM:
		return []error{ErrNoQuorum, ErrUnavailable}
	case graftv1.Reason_REASON_UNAVAILABLE, graftv1.Reason_REASON_INTERRUPTED:
		return []error{ErrUnavailable}
	default:
		return nil
	}
}
