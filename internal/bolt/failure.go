package bolt

import (
	"context"
	"errors"
	"fmt"
	"strings"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
)

// Neo4j's codes. Drivers retry those that begin with transient, and no other of these.
const (
	transient = "Neo.TransientError."

	codeOutdated    = transient + "Transaction.Outdated"
	codeUnavailable = transient + "General.DatabaseUnavailable" // A routing driver also forgets the member.
	codeOverloaded  = transient + "Request.NoThreadsAvailable"

	codeCommitFailed    = "Neo.DatabaseError.Transaction.TransactionCommitFailed"
	codeStartFailed     = "Neo.DatabaseError.Transaction.TransactionStartFailed"
	codeExecutionFailed = "Neo.DatabaseError.Statement.ExecutionFailed"
	codeUnknown         = "Neo.DatabaseError.General.UnknownError"

	codeRequestInvalid   = "Neo.ClientError.Request.Invalid"
	codeInvalidFormat    = "Neo.ClientError.Request.InvalidFormat"
	codeUnauthorized     = "Neo.ClientError.Security.Unauthorized"
	codeForbidden        = "Neo.ClientError.Security.Forbidden"
	codeDatabaseNotFound = "Neo.ClientError.Database.DatabaseNotFound"
	codeInvalidBookmark  = "Neo.ClientError.Transaction.InvalidBookmark"
	codeBookmarkMixture  = "Neo.ClientError.Transaction.InvalidBookmarkMixture"
	codeTerminated       = "Neo.ClientError.Transaction.Terminated"
	codeTimedOut         = "Neo.ClientError.Transaction.TransactionTimedOut"
	codeTimedOutByClient = "Neo.ClientError.Transaction.TransactionTimedOutClientConfiguration"
	codeTransactionType  = "Neo.ClientError.Transaction.ForbiddenDueToTransactionType"
	codeConstraint       = "Neo.ClientError.Schema.ConstraintValidationFailed"
	codeSyntax           = "Neo.ClientError.Statement.SyntaxError"
	codeArgument         = "Neo.ClientError.Statement.ArgumentError"
	codeAccessMode       = "Neo.ClientError.Statement.AccessMode"
	codeEntityNotFound   = "Neo.ClientError.Statement.EntityNotFound"
)

// A failure is an error as a driver sees it.
type failure struct {
	code, message string
	running       bool           // it is a statement's own fault, met while it ran
	reason        graftv1.Reason // the member's, unless something may be committed
}

func refusal(code, format string, args ...any) *failure {
	return &failure{code: code, message: fmt.Sprintf(format, args...)}
}

func (f *failure) Error() string { return f.message }

// Unwrap lets a member tell a time limit from a bug.
func (f *failure) Unwrap() error {
	if f.code == codeTimedOut || f.code == codeTimedOutByClient {
		return context.DeadlineExceeded
	}
	return nil
}

// ofSchemaCommand returns f with the code that it has if an index or a constraint was to be changed.
func (f *failure) ofSchemaCommand(constraint bool) *failure {
	changed := *f
	switch {
	case f.reason == graftv1.Reason_REASON_EXISTS:
		changed.code = "Neo.ClientError.Schema.EquivalentSchemaRuleAlreadyExists"
	case f.reason == graftv1.Reason_REASON_CONSTRAINT:
		changed.code = "Neo.DatabaseError.Schema.ConstraintCreationFailed"
	case f.reason == graftv1.Reason_REASON_NOT_FOUND && constraint:
		changed.code = "Neo.DatabaseError.Schema.ConstraintDropFailed"
	case f.reason == graftv1.Reason_REASON_NOT_FOUND:
		changed.code = "Neo.DatabaseError.Schema.IndexDropFailed"
	}
	return &changed
}

// after returns f for a request of which something is committed, and which must not be retried.
func (f *failure) after(what string) *failure {
	changed := &failure{code: f.code, message: what + ", but: " + f.message, running: f.running}
	if strings.HasPrefix(f.code, transient) {
		changed.code = codeExecutionFailed
	}
	return changed
}

// detailed is the error of a Member.
type detailed interface {
	error
	GetDetail() *graftv1.ErrorDetail
}

func isConflict(err error) bool { return err != nil && failureOf(err).code == codeOutdated }

// failureIn is failureOf for work under ctx, which may know better why it has ended.
func failureIn(ctx context.Context, err error) *failure {
	f := failureOf(err)
	if f.reason == graftv1.Reason_REASON_INTERRUPTED && ctx.Err() != nil {
		return failureOf(context.Cause(ctx))
	}
	return f
}

func failureOf(err error) *failure {
	if own, ok := errors.AsType[*failure](err); ok {
		return own
	}
	d, ok := errors.AsType[detailed](err)
	if !ok && errors.Is(err, context.Canceled) {
		return &failure{code: codeTerminated, message: "the transaction was ended by its client, or because the member stops", reason: graftv1.Reason_REASON_INTERRUPTED}
	} else if !ok {
		return &failure{code: codeUnknown, message: err.Error()}
	}
	detail := d.GetDetail()
	f := &failure{code: codeOf(detail), message: d.Error(), running: detail.GetQuery().GetRunning()}
	switch detail.GetOutcome() {
	case graftv1.Outcome_OUTCOME_UNKNOWN:
		return refusal(codeCommitFailed, "the transaction may or may not be committed; read to find out, before you run it again: %s", f.message)
	case graftv1.Outcome_OUTCOME_COMMITTED:
		return f.after("the query is committed")
	case graftv1.Outcome_OUTCOME_PARTLY_COMMITTED:
		return f.after("some batches are committed")
	default:
		f.reason = detail.GetReason()
		return f
	}
}

func codeOf(detail *graftv1.ErrorDetail) string {
	if q := detail.GetQuery(); q != nil {
		return codeOfFault(q)
	}
	switch detail.GetReason() {
	case graftv1.Reason_REASON_CONFLICT:
		return codeOutdated
	case graftv1.Reason_REASON_NO_QUORUM, graftv1.Reason_REASON_UNAVAILABLE:
		return codeUnavailable
	case graftv1.Reason_REASON_OVERLOADED:
		return codeOverloaded
	case graftv1.Reason_REASON_INVALID:
		return codeArgument
	case graftv1.Reason_REASON_NOT_FOUND:
		return codeEntityNotFound
	case graftv1.Reason_REASON_EXISTS, graftv1.Reason_REASON_CONSTRAINT, graftv1.Reason_REASON_HAS_EDGES:
		return codeConstraint
	case graftv1.Reason_REASON_LIMIT:
		return codeExecutionFailed
	case graftv1.Reason_REASON_FOREIGN_HISTORY:
		return codeInvalidBookmark
	case graftv1.Reason_REASON_TIMED_OUT:
		return codeTimedOut
	case graftv1.Reason_REASON_INTERRUPTED, graftv1.Reason_REASON_TERMINATED:
		return codeTerminated
	case graftv1.Reason_REASON_UNAUTHENTICATED:
		return codeUnauthorized
	case graftv1.Reason_REASON_DENIED:
		return codeForbidden
	default:
		return codeUnknown
	}
}

func codeOfFault(q *graftv1.QueryFault) string {
	// Neo4j classes these otherwise than the standard does.
	switch detail := q.GetDetail(); {
	case detail == "UnreadableText":
		return codeSyntax
	case detail == "IndexNotFound":
		return "Neo.ClientError.Schema.IndexNotFound"
	case detail == "ProcedureTimedOut":
		return "Neo.ClientError.Procedure.ProcedureTimedOut"
	case detail == "MissingEndpoint", fault.Type(q.GetType()) == fault.Syntax && q.GetRunning() && (detail == "NegativeIntegerArgument" || detail == "InvalidArgumentType"):
		return codeArgument
	}
	switch fault.Type(q.GetType()) {
	case fault.Semantic:
		return "Neo.ClientError.Statement.SemanticError"
	case fault.ParameterMissing:
		return "Neo.ClientError.Statement.ParameterMissing"
	case fault.WrongType:
		return "Neo.ClientError.Statement.TypeError"
	case fault.Argument:
		return codeArgument
	case fault.Arithmetic:
		return "Neo.ClientError.Statement.ArithmeticError"
	case fault.EntityNotFound:
		return codeEntityNotFound
	case fault.Constraint:
		return codeConstraint
	case fault.Limit:
		return codeExecutionFailed
	case fault.Procedure:
		if q.GetDetail() == "ProcedureNotFound" {
			return "Neo.ClientError.Procedure.ProcedureNotFound"
		}
		return "Neo.ClientError.Procedure.ProcedureCallFailed"
	default:
		return codeSyntax
	}
}

func (f *failure) metadata(v version) fields {
	if v < withGQLErrors {
		return fields{"code": graph.String(f.code), "message": graph.String(f.message)}
	}
	status, description, class := "50N42", "error: general processing exception - unexpected error. ", "DATABASE_ERROR"
	if f.code == codeSyntax {
		status, description = "42001", "error: syntax error or access rule violation - invalid syntax. "
	}
	if strings.HasPrefix(f.code, transient) {
		class = "TRANSIENT_ERROR"
	} else if strings.HasPrefix(f.code, "Neo.ClientError.") {
		class = "CLIENT_ERROR"
	}
	return fields{
		"neo4j_code": graph.String(f.code), "message": graph.String(f.message),
		"gql_status": graph.String(status), "description": graph.String(description + f.message),
		"diagnostic_record": graph.Map(fields{"_classification": graph.String(class)}),
	}
}
