package replication

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/storage/snapshot"
)

// SeedDir returns where to put a snapshot directory, in a new data directory, for
// the cluster that its member founds to start with that graph. One founder needs
// it; the others get it from that one. It is removed once it has been taken in.
func SeedDir(dataDir string) string { return filepath.Join(dataDir, "seed") }

// findSeed returns the fingerprint of the directory's seed, or "" if it has none.
func (n *Node) findSeed() (string, error) {
	dir := SeedDir(n.config.Dir)
	if _, err := n.fs.ReadDir(dir); errors.Is(err, fs.ErrNotExist) {
		if _, err := n.fs.ReadDir(dir + ".tmp"); err == nil {
			return "", fmt.Errorf("%w: %s holds an unfinished restore or import; run that again", ErrRefused, n.config.Dir)
		}
		return "", nil
	}
	manifest, err := snapshot.ReadManifest(n.fs, dir)
	if err != nil {
		return "", fmt.Errorf("%w: %w; restore or import into a new directory", ErrRefused, err)
	}
	if len(n.config.Join) > 0 {
		return "", errSeedTooLate(n.config)
	}
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Append(nil, manifest.Files))), nil
}

func errSeedTooLate(config Config) error {
	return fmt.Errorf("%w: %s holds a restored graph, which can only found a new cluster; start it with no running peers, "+
		"or use an empty directory to enter this cluster", ErrRefused, config.Dir)
}

// plantSeed makes the seed the member's first snapshot, at term 1. The founders
// that have none have no membership either, so none of them stands for election.
func (n *Node) plantSeed(snapshots *snapshotStore) error {
	c, dir := n.port.identity.Load().charter, SeedDir(n.config.Dir)
	if _, err := n.fs.ReadDir(dir); c.Seed == "" || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if snapshots.newest().Index == 0 {
		staged, err := n.store.Seed(n.ctx, dir)
		if err != nil {
			return fmt.Errorf("loading the restored graph: %w", err)
		}
		position := staged.Position()
		snapshots.next.Store(&snapshotJob{ctx: n.ctx, received: staged})
		sink, err := snapshots.Create(raft.SnapshotVersionMax, position.Index, 1, n.foundingConfiguration(c), position.Index, nil)
		if err == nil {
			err = sink.Close()
		}
		if err != nil {
			return err
		}
		n.logger.Info("loaded the restored graph", "revision", position.Revision)
	}
	return n.fs.RemoveAll(dir)
}
