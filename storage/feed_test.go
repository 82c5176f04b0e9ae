package storage_test

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/wal"
)

func newRetainingReplica(t *testing.T, retention int64) *fixture {
	f := newFixture(t, storage.Options{Replicated: true, FeedRetentionBytes: retention}.WithSegmentBytes(2<<10))
	check(t, f.Begin(testHistory))
	return f
}

func drain(feed *storage.Feed) (commits []storage.Commit, err error) {
	for caughtUp := false; !caughtUp && err == nil; {
		caughtUp, err = feed.Read(func(c storage.Commit) error { commits = append(commits, c); return nil })
	}
	return commits, err
}

func (f *fixture) commitsAfter(revision uint64) ([]storage.Commit, error) {
	feed, err := f.Feed(testHistory, revision, nil)
	if err != nil {
		return nil, err
	}
	return drain(feed)
}

func changesOf(c storage.Commit, filter storage.Filter) (changes []graph.Change) {
	for change := range c.Changes(filter) {
		changes = append(changes, *change)
	}
	return changes
}

// replayChecked applies a transaction to m, checks what each change says of its
// element, and returns those that filter must select.
func (m *model) replayChecked(t *testing.T, changes []graph.Change, filter storage.Filter) (selected []graph.Change) {
	nodes, edges, labelled := map[graph.NodeID]graph.Node{}, map[graph.EdgeID]graph.Edge{}, map[graph.NodeID]bool{}
	for _, c := range changes {
		n, e := m.nodes[c.Node], m.edges[c.Edge]
		had := n.Labels
		n.Labels = slices.DeleteFunc(slices.Clone(n.Labels), func(l string) bool { return c.Kind == graph.LabelRemoved && l == c.Name })
		switch c.Kind {
		case graph.NodeCreated:
			n = graph.Node{ID: c.Node, Key: c.Key, Properties: graph.Properties{}}
		case graph.EdgeCreated:
			e = graph.Edge{ID: c.Edge, From: c.From, To: c.To, Type: c.Type, Properties: graph.Properties{}}
		case graph.KeySet:
			if c.OldKey != n.Key || c.Key == n.Key {
				t.Fatalf("%+v replaces the key %q", c, n.Key)
			}
			n.Key = c.Key
		case graph.LabelAdded:
			n.Labels = slices.Sorted(slices.Values(append(n.Labels, c.Name)))
		case graph.NodePropertySet:
			n.Properties = withProperty(n.Properties, c.Name, c.Value)
		case graph.EdgePropertySet:
			e.Properties = withProperty(e.Properties, c.Name, c.Value)
		}
		if c.Key != n.Key {
			t.Fatalf("%+v is about %+v", c, n)
		}
		if c.Edge != 0 {
			m.edges[c.Edge], edges[c.Edge] = e, e
		} else {
			m.nodes[c.Node], nodes[c.Node] = n, n
			labelled[c.Node] = labelled[c.Node] || slices.ContainsFunc(slices.Concat(had, n.Labels), func(l string) bool { return filter[graph.Label(l)] })
		}
		if c.Kind == graph.NodeDeleted || c.Kind == graph.EdgeDeleted {
			delete(m.nodes, c.Node)
			delete(m.edges, c.Edge)
		}
	}
	for _, c := range changes {
		n, e := nodes[c.Node], edges[c.Edge]
		if !slices.Equal(c.Labels, n.Labels) || c.Type != e.Type || c.From != e.From || c.To != e.To {
			t.Fatalf("%+v is about %+v or %+v", c, n, e)
		}
		if labelled[c.Node] || filter[graph.EdgeType(c.Type)] {
			selected = append(selected, c)
		}
	}
	return selected
}

func TestFeedReplaysToTheGraphAndFiltersExactly(t *testing.T) {
	t.Parallel()
	filter := storage.Filter{graph.Label("KNOWS"): true, graph.EdgeType("to"): true}
	for seed := range uint64(4) {
		f, w, replayed := newRetainingReplica(t, 1<<20), newWorkload(t, seed), newModel(storage.Position{})
		feed, revision, selected := must(f.Feed(testHistory, 0, nil)), uint64(0), 0
		for round := range 60 {
			if w.apply(f, 30); round%25 == 10 {
				f.checkpoint()
			}
			for _, c := range must(drain(feed)) {
				want := replayed.replayChecked(t, changesOf(c, nil), filter)
				if got := changesOf(c, filter); fmt.Sprint(got) != fmt.Sprint(want) || c.Revision != revision+1 {
					t.Fatalf("seed %d: after %d comes %d with\n%v, want\n%v", seed, revision, c.Revision, got, want)
				}
				revision, selected = c.Revision, selected+len(want)
			}
			if got, want := fmt.Sprint(revision, replayed.nodes, replayed.edges), fmt.Sprint(w.position.Revision, w.nodes, w.edges); got != want {
				t.Fatalf("seed %d: the feed gives\n%s, want\n%s", seed, got, want)
			}
		}
		f.reopen()
		for after := range revision + 2 {
			if got := must(f.commitsAfter(after)); uint64(len(got)) != revision-min(after, revision) || selected == 0 {
				t.Fatalf("seed %d: %d of %d transactions follow %d, and %d changes were selected", seed, len(got), revision, after, selected)
			}
		}
	}
}

func TestMergedBranchIsDescribedAsOfItsCommit(t *testing.T) {
	f := newReplica(t)
	var id graph.NodeID
	f.write(func(tx *storage.Tx) { id = must(tx.CreateNode("ada")) })
	b := must(f.Branch())
	defer b.Close()
	check(t, b.Run(func(tx *storage.Tx) error { return tx.SetNodeProperty(id, "n", graph.Int(1)) }))
	f.write(func(tx *storage.Tx) { check(t, tx.AddLabel(id, "Late")) })
	check(t, f.tryWrite(func(tx *storage.Tx) error { return tx.Merge(b) }))
	got := changesOf(must(f.commitsAfter(2))[0], storage.Filter{graph.Label("Late"): true})
	if len(got) != 1 || got[0].Key != "ada" || !slices.Equal(got[0].Labels, []string{"Late"}) {
		t.Errorf("got %+v", got)
	}
}

func (f *fixture) writeKilobytes(count int) {
	for range count {
		f.write(func(tx *storage.Tx) {
			check(f.t, tx.SetNodeProperty(must(tx.CreateNode("")), "text", graph.String(strings.Repeat("x", 900))))
		})
	}
}

func TestRetentionBoundsTheLog(t *testing.T) {
	f := newRetainingReplica(t, 10<<10)
	slow, slowTail := must(f.Feed(testHistory, 0, nil)), must(f.Tail(testHistory, 0, nil))
	f.writeKilobytes(40)
	f.checkpoint()
	f.writeKilobytes(1)
	f.checkpoint()
	if kept := must(f.commitsAfter(31)); len(kept) != 10 {
		t.Errorf("%d transactions follow 31", len(kept))
	}
	_, err := f.commitsAfter(27)
	wantError(t, err, storage.ErrTooOld, "revision 28", "from revision 31")
	_, err = drain(slow)
	wantError(t, err, storage.ErrTooOld, "revision 1 ")
	_, _, err = slowTail.Read()
	wantError(t, err, storage.ErrTooOld)
	_, err = f.Feed(testHistory+1, 41, nil)
	wantError(t, err, storage.ErrForeignHistory)
	_, err = f.Tail(testHistory+1, 41, nil)
	wantError(t, err, storage.ErrForeignHistory)
}

func TestFeedNeverPassesOverAnInstallOrDamage(t *testing.T) {
	source, f := newReplica(t), newRetainingReplica(t, 1<<20)
	source.writeKilobytes(3)
	source.checkpoint()
	behind, ahead := must(f.Feed(testHistory, 0, nil)), must(f.Feed(testHistory, 3, nil))
	check(t, f.install(source.stream()))
	_, err := drain(behind)
	wantError(t, err, storage.ErrTooOld)
	f.writeKilobytes(6)
	if got := must(drain(ahead)); len(got) != 6 || got[0].Revision != 4 {
		t.Errorf("a feed that waited for revision 3 gave %d transactions", len(got))
	}
	check(t, os.Truncate(must(filepath.Glob(filepath.Join(f.dir, "wal", "*.wal")))[1], 100))
	got, err := f.commitsAfter(3)
	if wantError(t, err, storage.ErrTooOld, "corrupted"); len(got) != 2 || !errors.Is(f.takeWarnings(), wal.ErrCorrupted) {
		t.Errorf("%d transactions came before the damage, or it was not reported", len(got))
	}
}

func (f *fixture) recordsAfter(index uint64) iter.Seq2[wal.Record, error] {
	return func(yield func(wal.Record, error) bool) {
		for tail := must(f.Tail(testHistory, index, nil)); tail.Index() < f.Position().Index; {
			records, _, err := tail.Read()
			check(f.t, err)
			for _, r := range records {
				if !yield(r, nil) {
					return
				}
			}
		}
	}
}

func TestRollForwardStopsWithinARecord(t *testing.T) {
	t.Parallel()
	f, w := newRetainingReplica(t, 1<<20), newWorkload(t, 1)
	w.apply(f, 50)
	dir, start := f.checkpoint(), f.Position()
	models := map[uint64]*model{}
	for range 4 {
		check(t, f.Apply(f.Position().Index+2, func(d *storage.Draft) error {
			for range 3 {
				d.SetMeta("revision", fmt.Sprint(w.position.Revision+1))
				w.meta["revision"], w.position.Index = fmt.Sprint(w.position.Revision+1), f.Position().Index+2
				w.transact(d, 30, false)
				models[w.position.Revision] = w.clone()
			}
			return nil
		}))
	}
	for _, revision := range slices.Sorted(maps.Keys(models))[4:] {
		to := t.TempDir()
		check(t, storage.RollForwardInSteps(t.Context(), to, dir, revision, f.recordsAfter(start.Index)))
		export := must(storage.OpenExport(t.Context(), to))
		check(t, errors.Join(models[revision].compare(export.Reader), export.Close()))
	}
	if err := storage.RollForward(t.Context(), t.TempDir(), dir, w.position.Revision+1, f.recordsAfter(start.Index)); err == nil {
		t.Error("a revision beyond the log was restored")
	}
	wantError(t, storage.RollForward(t.Context(), t.TempDir(), dir, w.position.Revision, f.recordsAfter(start.Index+2)), storage.ErrDamaged)
}

// FuzzCommits reads a record body as the feed does.
func FuzzCommits(f *testing.F) {
	w := newWorkload(f, 1)
	w.apply(newReplica(f), 40)
	f.Add(w.log[0].encoded)
	f.Add([]byte("\x45\x01\x01k\x7f\x40\x01\x00"))
	f.Fuzz(func(t *testing.T, body []byte) {
		testkit.BoundAllocation(t, len(body), 1<<20, func() {
			for c, err := range storage.Commits(body) {
				if err != nil {
					wantError(t, err, storage.ErrDamaged)
				}
				for change := range c.Changes(nil) {
					if change.Kind < graph.NodeCreated || change.Kind > graph.KeySet {
						t.Fatalf("got %+v", change)
					}
				}
			}
		})
	})
}
