package replication

import (
	"context"
	"io"

	"github.com/graftdb/graft/storage"
)

// Export is storage.Store.Stream for a view of this member.
func (n *Node) Export(ctx context.Context, view storage.Reader) (io.ReadCloser, error) {
	return n.store.Stream(ctx, view)
}

// Backup is storage.Store.StreamBackup for a view of this member.
func (n *Node) Backup(ctx context.Context, view storage.Reader) (io.ReadCloser, error) {
	if view.Position().Index == 0 { // not even a stale read has anything to save
		return nil, n.errNoQuorum()
	}
	return n.store.StreamBackup(ctx, view)
}
