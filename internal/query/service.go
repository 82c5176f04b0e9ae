// Package query runs a member's openCypher statements for every protocol: on a view,
// within an open transaction, or as transactions of their own. It applies the roles,
// the time limit and the retries. A protocol finds the leader, and encodes the rows.
//
// A write that fails has had no effect, unless its error is a *BatchError or matches
// replication.ErrOutcomeUnknown.
package query

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/semaphore"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/exec"
	"github.com/graftdb/graft/internal/txn"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// Why a query was ended from outside. Match them with errors.Is.
var (
	ErrTimedOut   = errors.New("the query was ended")
	ErrTerminated = errors.New("ended by TERMINATE TRANSACTIONS")
)

// A Guard knows the caller that a context belongs to.
type Guard interface {
	// Authorize fails unless the caller has the role now.
	Authorize(context.Context, auth.Role) error
	// User never waits. Without authentication everyone is a nameless admin.
	User(context.Context) (name string, admin bool)
}

// A Kind is what a statement does.
type Kind string

// The kinds.
const (
	Reading Kind = "read"
	Writing Kind = "write"
	Batched Kind = "batched"
	Schema  Kind = "schema"
)

// Options configures a Service. Every field is needed.
type Options struct {
	Member string // its id
	Engine cypher.Options
	// Timeout bounds a statement, with its waits and its further runs. Each batch that commits starts it again.
	Timeout time.Duration
	Guard   Guard
	Logger  hclog.Logger
	// Observe is told of each statement that has been run.
	Observe func(kind Kind, took time.Duration, err error)
}

// A Service runs the statements of one member. It is safe for concurrent use.
type Service struct {
	options      Options
	node         *replication.Node
	transactions *txn.Manager
	engine       *cypher.Engine
	activities   *activities
	schemaTurn   *semaphore.Weighted
	held         heldPool
}

// NewService returns the service of node.
func NewService(node *replication.Node, transactions *txn.Manager, options Options) *Service {
	s := &Service{
		options: options, node: node, transactions: transactions, held: heldPool{limit: options.Engine.TotalMemory},
		activities: newActivities(options.Member, options.Guard), schemaTurn: semaphore.NewWeighted(1),
	}
	options.Engine.Procedures = append(s.memberProcedures(), options.Engine.Procedures...)
	s.engine = cypher.NewEngine(options.Engine)
	return s
}

// A Request is one run of a statement.
type Request struct {
	Statement  *Statement
	Parameters map[string]graph.Value
	Output     Output
	// Activity is that of the open transaction which the statement is part of, if any.
	Activity *Activity
}

// A Result describes a run. The last rows, and all of a writing statement's, are still in its Output.
type Result struct {
	cypher.Summary
	Profiled                             bool
	IndexesAdded, IndexesRemoved         int64
	ConstraintsAdded, ConstraintsRemoved int64

	// Only Write sets the next two.

	// Position is that of the changes or, if there are none, the one that was seen.
	Position storage.Position
	// Recorded is set if the answer is not this run's result or error, but one that
	// Once.Answer has made, perhaps for an earlier attempt. Position goes with it.
	Recorded []byte

	held *heldRows
}

// Release gives back the memory that is counted for the rows of a statement that
// writes. The caller of Write or Within must call it, also after an error, once
// it has sent or dropped them.
func (r Result) Release() { r.held.release() }

// contain logs a panic, or one that the executor has caught, and leaves an error
// without its details in *err. It must be deferred itself.
func (s *Service) contain(err *error) {
	defect, _ := errors.AsType[*exec.DefectError](*err)
	if cause := recover(); cause != nil {
		defect = &exec.DefectError{Cause: cause, Stack: debug.Stack()}
	} else if defect == nil {
		return
	}
	cause := defect.Cause
	if _, ok := cause.(runtime.Error); !ok {
		cause = fmt.Sprintf("a %T", cause) // its text may quote a parameter
	}
	s.options.Logger.Error("a query panicked", "cause", cause, "stack", string(defect.Stack))
	*err = fmt.Errorf("the query met a bug in Graft; the log of the member %s has the details", s.options.Member)
}
