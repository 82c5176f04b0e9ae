package replication

import (
	"context"
	"errors"
	"time"

	"github.com/graftdb/graft/storage"
)

// A MetaChange gives one key of the store's metadata a value, or with an empty
// one removes it. The key "h" and those under "f/" and "r/" are taken.
type MetaChange struct{ Key, Value string }

// CommitMeta is Commit for the change that decide returns, in place of w.Run. The
// change takes a revision.
func (n *Node) CommitMeta(ctx context.Context, w Write, decide func(storage.Reader) (MetaChange, error)) (Outcome, error) {
	w.Run = func(tx *storage.Tx) error {
		change, err := decide(tx.Reader)
		if err != nil {
			return err
		}
		return metaRequest(change)
	}
	return n.Commit(ctx, w)
}

// A metaRequest leaves a transaction, which cannot write metadata, for transact.
type metaRequest MetaChange

func (metaRequest) Error() string { return "a change of metadata was not made" }

// transact is Draft.Transact, and also makes the change that run asks for.
func transact(d *storage.Draft, now time.Time, run func(*storage.Tx) error) error {
	err := d.Transact(now, run)
	change, asked := errors.AsType[metaRequest](err)
	switch {
	case !asked:
		return err
	case change.Value == "":
		d.DeleteMeta(change.Key, change.Key+"\x00")
	default:
		d.SetMeta(change.Key, change.Value)
	}
	d.Advance(now)
	return nil
}
