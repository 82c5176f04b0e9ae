package graphs

import (
	"context"
	"errors"
	"math/rand/v2"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"github.com/graftdb/graft/bench/internal/reads"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// readsWithDelta compares two views of one graph: with 5% more edges and changes to a
// tenth of the nodes in the delta, and with those checkpointed.
func readsWithDelta(ctx context.Context, env suite.Env) ([]report.Row, error) {
	d, err := rmat(env)
	if err != nil {
		return nil, err
	}
	dir := filepath.Join(env.Work, "store")
	err = systems.WithSnapshot(ctx, d, func(snapshot string) error { return storage.Restore(ctx, dir, snapshot, storage.RestoreOptions{}) })
	if err != nil {
		return nil, err
	}
	store, err := storage.Open(dir, storage.Options{MaxDeltaBytes: 8 << 30})
	if err != nil {
		return nil, err
	}
	defer store.Close()
	if err := store.Update(func(tx *storage.Tx) error { return change(tx, env.Seed) }); err != nil {
		return nil, err
	}
	delta := store.Stats().DeltaBytes
	before, err := store.View()
	if err != nil {
		return nil, err
	}
	defer before.Release()
	if err := store.Checkpoint(ctx); err != nil {
		return nil, err
	}
	after, err := store.View()
	if err != nil {
		return nil, err
	}
	defer after.Release()
	entrants := []reads.Entrant{
		{Name: "base", System: systems.Embed(after)},
		{Name: "delta of " + humanize.IBytes(uint64(delta)), System: systems.Embed(before)},
	}
	queries, err := queriesNamed(d, "lookup", "one-hop-middle", "two-hops-middle", "three-hops-low", "shortest-path", "group-nodes", "group-edges")
	if err != nil {
		return nil, err
	}
	rows, err := compareBriefly(ctx, env, queries, entrants...)
	for i := range rows {
		rows[i].Group = "Reads with a large delta"
	}
	return rows, err
}

func change(tx *storage.Tx, seed uint64) error {
	random, nodes := rand.New(rand.NewPCG(seed, 5)), tx.NodeCount()
	anyNode := func() graph.NodeID { return graph.NodeID(1 + random.IntN(nodes)) }
	for range nodes / 10 {
		if err := tx.SetNodeProperty(anyNode(), "score", graph.Int(random.Int64N(1000))); err != nil {
			return err
		}
	}
	for range tx.EdgeCount() / 20 {
		edge, err := tx.CreateEdge(anyNode(), "LINK", anyNode())
		if err := errors.Join(err, tx.SetEdgeProperty(edge, "weight", graph.Int(1+random.Int64N(100)))); err != nil {
			return err
		}
	}
	return nil
}
