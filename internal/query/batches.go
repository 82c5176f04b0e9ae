package query

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

// A BatchError is the failure of a statement with CALL { } IN TRANSACTIONS. If it
// matches replication.ErrOutcomeUnknown, one more batch may be committed.
type BatchError struct {
	Committed int64
	Err       error
}

func (e *BatchError) Error() string {
	first, excerpt, located := strings.Cut(e.Err.Error(), "\n")
	if first += fmt.Sprintf(" (batches committed: %d)", e.Committed); located {
		return first + "\n" + excerpt
	}
	return first
}

func (e *BatchError) Unwrap() error { return e.Err }

// batches commits the transactions of one run.
type batches struct {
	*run
	committed int64
	failed    error
}

func (r *run) runBatches() error {
	// A follower must refuse before it reads a file, or waits for a quorum.
	t, err := r.service.transactions.Begin(r.ctx, 0)
	if err != nil {
		return err
	}
	r.result.Position = t.Position()
	t.Close()
	b := &batches{run: r}
	view, err := b.View()
	if err != nil {
		return err
	}
	defer view.Release()
	if err = r.authorize(); err == nil {
		err = r.execute(cypher.Request{Graph: view.Reader, Batches: b})
	}
	if err == nil {
		return nil
	}
	if err = r.explain(cmp.Or(b.failed, err)); b.committed > 0 && errors.Is(err, replication.ErrNotLeader) {
		// That error would have the statement run again, from its start, on the next leader.
		err = fmt.Errorf("%w: the leader changed", replication.ErrUnavailable)
	}
	return &BatchError{b.committed, err}
}

func (b *batches) Commit(change func(*storage.Tx) error) error {
	err := (&write{run: b.run}).transact(change)
	if err == nil {
		b.committed++
		b.limit.Reset(b.service.options.Timeout)
	} else if errors.Is(err, replication.ErrOutcomeUnknown) {
		b.failed = err
	}
	return err
}

// View needs no quorum: this member has applied what it has committed.
func (b *batches) View() (*storage.View, error) { return b.service.node.ReadStale() }
