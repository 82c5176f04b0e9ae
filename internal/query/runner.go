package query

import (
	"context"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/storage"
)

// A Runner runs one user's statements through any member: where they have to run on
// the leader, it brings their rows from there. An Output of a statement that writes
// is never flushed.
type Runner interface {
	Prepare(ctx context.Context, text string) (*Statement, error)
	// Run runs a statement as a transaction of its own. Its Result has a Position, and must be released.
	Run(context.Context, Access, Request) (Result, error)
	// Transact calls work with a transaction, and rolls that back unless it is committed.
	// It fails only if none could begin.
	Transact(ctx context.Context, access Access, work func(Transaction)) error
}

// Access is how a transaction wants to see the graph.
type Access struct {
	// ReadOnly has it run on the member that was asked. So does a statement of its own that only reads.
	ReadOnly bool
	// Level is for those. The default is linearizable.
	Level graftv1.ReadLevel
	// After is a history and a revision that it must see, at any level but stale.
	After storage.Position
	// Conflicts counts the earlier tries that ended in one.
	Conflicts uint32
}

// A Transaction is open, and for one goroutine.
type Transaction interface {
	// Context ends, with the cause, when the transaction can no longer commit.
	Context() context.Context
	// Run runs a statement, whose Result must be released. If the error is that of the
	// Output's Flush, the transaction goes on.
	Run(Request) (Result, error)
	Commit() (storage.Position, error)
}
