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
