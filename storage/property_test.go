package storage_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage"
)

var seeds = flag.Uint64("seeds", 6, "how many seeds TestStoreMatchesModel tries")

// A simulation drives a leader and a lagging follower from one seed.
type simulation struct {
	*workload
	leader, follower *fixture
	oldViews         []*storage.View
	operations       int // in a record, at most
}

func TestStoreMatchesModel(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			s := &simulation{workload: newWorkload(t, seed), leader: newReplica(t), follower: newReplica(t)}
			// Tiny graphs have the empty cases, and large ones the block and tree boundaries.
			s.operations = []int{260, 2, 30}[seed%3]
			for range 60 {
				s.step()
			}
			for seed%3 == 0 && !s.snapshotSpansBlocks() {
				s.step()
			}
			s.finish()
		})
	}
}

func (s *simulation) snapshotSpansBlocks() bool {
	m := s.modelAt(s.leader.Stats().Snapshot.Index)
	return len(m.nodes) > 300 && len(m.edges) > 300
}

func (s *simulation) write() { s.apply(s.leader, s.random.IntN(s.operations+1)) }

// advance moves either store on.
func (s *simulation) advance(f *fixture) {
	if f == s.leader {
		s.write()
	} else {
		s.feed(f, 2)
	}
}

func (s *simulation) verify(f *fixture) { f.expect(s.modelAt(f.Position().Index)) }

func (s *simulation) step() {
	f := oneOf(s.random, []*fixture{s.leader, s.leader, s.follower})
	switch n := s.random.IntN(20); {
	case n < 9:
		s.advance(f)
	case n < 12:
		s.checkpointUnderWrites(f)
		s.verify(f)
	case n < 14:
		s.restart(f)
		s.verify(f)
	case n < 16:
		s.sendSnapshot()
		s.verify(s.follower)
	case n < 17:
		s.abandonDraft()
	default:
		s.oldViews = append(s.oldViews, f.view())
		if len(s.oldViews) > 3 {
			i := s.random.IntN(len(s.oldViews))
			s.retire(s.oldViews[i])
			s.oldViews = slices.Delete(s.oldViews, i, i+1)
		}
	}
}

func (s *simulation) retire(view *storage.View) {
	check(s.t, s.modelAt(view.Position().Index).compare(view.Reader))
	view.Release()
}

func (s *simulation) checkpointUnderWrites(f *fixture) {
	maybeAdvance := func() {
		for range s.random.IntN(3) {
			s.advance(f)
		}
	}
	capture := must(f.Capture())
	defer capture.Release()
	maybeAdvance()
	staged, err := capture.Write(s.t.Context())
	check(s.t, err)
	maybeAdvance()
	if s.oneIn(8) {
		staged.Discard()
		return
	}
	check(s.t, staged.Commit())
	if got := f.Stats().Snapshot; got.Index != capture.Position().Index {
		s.t.Fatalf("the newest snapshot is at %+v, want %+v", got, capture.Position())
	}
}

func (s *simulation) restart(f *fixture) {
	check(s.t, errors.Join(f.Close(), f.takeWarnings()))
	before, snapshot := f.Position(), f.Stats().Snapshot.Index
	cache, harmed := filepath.Join(f.SnapshotDir(snapshot), "mapped"), snapshot != 0 && !s.oneIn(3)
	if harmed && s.oneIn(3) {
		check(s.t, os.RemoveAll(cache))
	} else if harmed {
		damage(s.t, filepath.Join(cache, oneOf(s.random, namesIn(s.t, cache))))
	}
	check(s.t, f.open())
	if warning := f.takeWarnings(); f.Position() != before || (warning != nil) != harmed {
		s.t.Fatalf("reopened at %+v, want %+v; caches harmed: %t, warning: %v", f.Position(), before, harmed, warning)
	}
}

func (s *simulation) sendSnapshot() {
	sent, held, reached := s.leader.Stats().Snapshot.Index, s.follower.Stats().Snapshot.Index, s.follower.Position().Index
	if sent == 0 {
		return
	}
	s.expect("installing a snapshot", s.follower.install(s.leader.stream()), errorIf(sent < held, storage.ErrSuperseded))
	if got := s.follower.Position().Index; got != max(sent, reached) {
		s.t.Fatalf("the snapshot at %d took a store from %d to %d", sent, reached, got)
	}
}

// abandonDraft writes what no view may ever show.
func (s *simulation) abandonDraft() {
	view, kept := s.leader.view(), s.model
	defer view.Release()
	s.model = kept.clone()
	draft := view.Draft()
	s.fill(draft, s.operations)
	check(s.t, s.compare(draft.Reader))
	s.model = kept
}

func (s *simulation) finish() {
	s.feed(s.follower, len(s.log))
	if s.leader.hash() != s.follower.hash() {
		s.t.Error("the hashes differ")
	}
	for _, f := range []*fixture{s.leader, s.follower} {
		s.oldViews = append(s.oldViews, f.view())
		check(s.t, errors.Join(f.Close(), f.takeWarnings()))
	}
	for _, view := range s.oldViews {
		s.retire(view)
	}
}
