package load

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

// entryBytes is the size of a journal's entry: a node's id in the gathered graph
// and its id in the cluster, each a little-endian u64.
const entryBytes = 16

// A journal lets a later load of the same graph find the nodes that have no key.
// An entry is synced before its node is committed, so it may be untrue but is
// never missing.
type journal struct {
	mu   sync.Mutex
	file *os.File
	// claims has, for an id in the cluster, the node that was last about to get it.
	claims map[graph.NodeID]graph.NodeID
}

func openJournal(ctx context.Context, dir string, history uint64, g storage.Reader) (*journal, error) {
	hash, err := g.Hash(ctx)
	if err != nil {
		return nil, err
	}
	j := &journal{claims: map[graph.NodeID]graph.NodeID{}}
	if err := j.open(filepath.Join(dir, fmt.Sprintf("%016x-%x", history, hash[:16]))); err != nil {
		return nil, fmt.Errorf("some nodes have no key, and need a journal so that the import can be resumed: %w; name another folder with --journal", err)
	}
	return j, nil
}

func (j *journal) open(path string) (err error) {
	if err := vfs.MakeDir(vfs.OS{}, filepath.Dir(path)); err != nil {
		return err
	}
	if j.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600); err != nil {
		return err
	}
	entries, err := io.ReadAll(j.file)
	entries = entries[:len(entries)-len(entries)%entryBytes]
	if err == nil {
		err = errors.Join(j.file.Truncate(int64(len(entries))), vfs.OS{}.SyncDir(filepath.Dir(path)))
	}
	if err != nil {
		return errors.Join(err, j.file.Close())
	}
	for entry := range slices.Chunk(entries, entryBytes) {
		j.claims[graph.NodeID(binary.LittleEndian.Uint64(entry[8:]))] = graph.NodeID(binary.LittleEndian.Uint64(entry))
	}
	return nil
}

func (j *journal) record(nodes []putNode, result client.Result) error {
	var entries []byte
	for _, put := range nodes {
		if put.keyless {
			entries = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(entries, uint64(put.own)), uint64(result.NodeID(put.ref)))
		}
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if _, err := j.file.Write(entries); err != nil {
		return err
	}
	return j.file.Sync()
}

func (j *journal) remove() error {
	_ = j.close() // What it holds no longer matters.
	return os.Remove(j.file.Name())
}

func (j *journal) close() error { return j.file.Close() }

// findJournalled sets the targets of the nodes that an earlier load did commit.
func (l *loader) findJournalled(ctx context.Context) error {
	var mu sync.Mutex
	return concurrently(ctx, maps.Keys(l.journal.claims), func(ctx context.Context, id graph.NodeID) error {
		own, err := l.graph.Node(l.journal.claims[id])
		if err != nil || own.Key != "" {
			return nil // The entry was torn, so its node was never committed.
		}
		theirs, err := cluster{l.client}.node(ctx, client.NodeID(id))
		if theirs.ID != 0 && theirs.Key == "" && slices.Equal(own.Labels, theirs.Labels) && maps.Equal(own.Properties, theirs.Properties) {
			mu.Lock()
			defer mu.Unlock()
			l.targets[own.ID].id = id
		}
		return err
	})
}
