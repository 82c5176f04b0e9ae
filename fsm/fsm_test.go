package fsm_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/raft"
	"go.uber.org/goleak"

	"github.com/graftdb/graft/fsm"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A replica is a state machine that the test feeds in Raft's place.
type replica struct {
	*fsm.FSM
	t     *testing.T
	dir   string
	store *storage.Store
	halts []error
}

func newReplica(t *testing.T) *replica {
	r := &replica{t: t, dir: t.TempDir()}
	r.open()
	t.Cleanup(func() { check(t, r.store.Close()) })
	return r
}

func (r *replica) open() {
	r.store = must(storage.Open(r.dir, storage.Options{Replicated: true}))
	check(r.t, r.store.Begin(7))
	r.FSM = fsm.New(r.store, func(err error) { r.halts = append(r.halts, err) })
}

func (r *replica) restart() {
	check(r.t, r.store.Close())
	r.open()
}

// creating returns the entries that create a node with size bytes of text.
func (r *replica) creating(key string, size int) [][]byte {
	view := must(r.store.View())
	defer view.Release()
	d := view.Draft()
	check(r.t, d.Transact(time.Now(), func(tx *storage.Tx) error {
		return tx.SetNodeProperty(must(tx.CreateNode(key)), "text", graph.String(strings.Repeat("x", size)))
	}))
	return fsm.Entries(d)
}

func (r *replica) apply(index uint64, entry []byte) fsm.Result {
	return r.Apply(&raft.Log{Index: index, Term: 1, Type: raft.LogCommand, Data: entry}).(fsm.Result)
}

func (r *replica) applyAll(entries ...[]byte) {
	r.t.Helper()
	for _, entry := range entries {
		if result := r.apply(r.store.Position().Index+1, entry); !result.Effective {
			r.t.Fatalf("the entry took no effect: %+v", result)
		}
	}
}

func (r *replica) wantKeys(want string) {
	r.t.Helper()
	view := must(r.store.View())
	defer view.Release()
	var keys []string
	for id := range view.Nodes() {
		keys = append(keys, must(view.Node(id)).Key)
	}
	if got := strings.Join(keys, " "); got != want {
		r.t.Fatalf("the graph has %q, want %q", got, want)
	}
}

func (r *replica) metaBytes() (total int) {
	view := must(r.store.View())
	defer view.Release()
	for _, value := range view.MetaWithPrefix("") {
		total += len(value)
	}
	return total
}

// snapshot goes through a stock sink, and so through a plain stream.
func (r *replica) snapshot() io.ReadCloser {
	snapshots := raft.NewInmemSnapshotStore()
	sink := must(snapshots.Create(1, r.store.Position().Index, 1, raft.Configuration{}, 0, nil))
	snapshot := must(r.Snapshot())
	defer snapshot.Release()
	check(r.t, snapshot.Persist(sink))
	_, stream, err := snapshots.Open(sink.ID())
	check(r.t, err)
	return stream
}

func TestEntryComputedFromAnOutdatedStateIsVoid(t *testing.T) {
	r := newReplica(t)
	winner, loser := r.creating("winner", 1), r.creating("loser", 1)
	r.applyAll(winner...)
	for i, entry := range [][]byte{loser[0], winner[0]} {
		if result := r.apply(uint64(2+i), entry); !result.Void {
			t.Fatalf("entry %d: %+v, want it void", 2+i, result)
		}
	}
	r.restart()
	if p := r.store.Position(); p.Index != 3 || p.Revision != 1 {
		t.Fatalf("position %+v, want index 3 and revision 1", p)
	}
	r.applyAll(r.creating("next", 1)...)
	r.wantKeys("winner next")
}

func TestMemberThatMissedAnEntryHalts(t *testing.T) {
	leader, follower := newReplica(t), newReplica(t)
	first := leader.creating("first", 1)
	leader.applyAll(first...)
	if result := follower.apply(2, leader.creating("second", 1)[0]); result.Err == nil {
		t.Fatalf("%+v, want a halt: taken for void, the entry would hide the lost one", result)
	}
	if result := follower.apply(3, first[0]); result.Err == nil || len(follower.halts) != 1 {
		t.Fatalf("%+v after %d halts, want it to stay halted", result, len(follower.halts))
	}
	if _, err := follower.Snapshot(); err == nil {
		t.Fatal("a halted state machine took a snapshot")
	}
	follower.wantKeys("")
}

func TestEntryThatIsNotUnderstoodHalts(t *testing.T) {
	for name, spoil := range map[string]func([]byte) []byte{
		"newer version": func(entry []byte) []byte { return append([]byte{2}, entry[1:]...) },
		"cut header":    func(entry []byte) []byte { return entry[:20] },
		"cut changes":   func(entry []byte) []byte { return entry[:len(entry)-3] },
		"unknown step":  func(entry []byte) []byte { return append(entry, 63, 1, 0) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newReplica(t)
			result := r.apply(1, spoil(r.creating("a", 1)[0]))
			if result.Err == nil || errors.Is(result.Err, storage.ErrUnsupported) != (name == "newer version") {
				t.Fatalf("%+v", result)
			}
			if index := r.store.Position().Index; index != 0 {
				t.Fatalf("the store went on to index %d", index)
			}
		})
	}
}

func TestPartsTakeEffectWithTheLastAndSurviveRestartAndSnapshot(t *testing.T) {
	const size = 1800 << 10
	r, lagging := newReplica(t), newReplica(t)
	parts := r.creating("large", size)
	if len(parts) != 4 {
		t.Fatalf("%d parts, want 4", len(parts))
	}
	r.applyAll(parts[0])
	r.restart()
	r.applyAll(parts[1], parts[2])
	r.wantKeys("")
	check(t, lagging.Restore(r.snapshot()))
	for _, r := range []*replica{r, lagging} {
		r.restart()
		r.applyAll(parts[3])
		view := must(r.store.View())
		id, _ := view.Lookup("large")
		if got := view.NodeProperty(id, "text").Size(); got != size || r.metaBytes() > 100 {
			t.Errorf("%d bytes of text and %d of metadata", got, r.metaBytes())
		}
		view.Release()
	}
}

func TestOrphanedPartsAreDiscarded(t *testing.T) {
	for name, size := range map[string]int{"by a whole entry": 1, "by other parts": 600 << 10} {
		t.Run(name, func(t *testing.T) {
			r := newReplica(t)
			orphans := r.creating("orphan", 1800<<10)
			r.applyAll(orphans[:3]...)
			r.applyAll(r.creating("successor", size)...)
			if result := r.apply(100, orphans[3]); !result.Void {
				t.Fatalf("the orphans' last part: %+v, want it void", result)
			}
			if r.wantKeys("successor"); r.metaBytes() > 100 {
				t.Fatalf("%d bytes of parts are left", r.metaBytes())
			}
		})
	}
}

func TestReplayAfterRestartIsIgnoredAndPutsOffSnapshots(t *testing.T) {
	r := newReplica(t)
	var log [][]byte
	for _, key := range []string{"a", "b"} {
		log = append(log, r.creating(key, 1)...)
		r.applyAll(log[len(log)-1])
	}
	r.restart()
	for i, entry := range log {
		if _, err := r.Snapshot(); !errors.Is(err, fsm.ErrReplaying) {
			t.Fatalf("a snapshot before entry %d is delivered: %v", i+1, err)
		}
		if result := r.apply(uint64(i+1), entry); result.Effective || result.Void || result.Err != nil {
			t.Fatalf("%+v", result)
		}
	}
	check(t, r.CanSnapshot())
	r.wantKeys("a b")
}

func TestRestoreNeverMovesTheGraphBack(t *testing.T) {
	r := newReplica(t)
	r.applyAll(r.creating("a", 1)...)
	old := must(io.ReadAll(r.snapshot()))
	r.applyAll(r.creating("b", 1)...)
	for range 2 { // without and with a later snapshot of its own
		check(t, r.Restore(io.NopCloser(bytes.NewReader(old))))
		r.wantKeys("a b")
		r.apply(2, nil)
		r.snapshot()
	}
}

func TestRecordingGivesAnEarlierRevision(t *testing.T) {
	r := newReplica(t)
	recording, start := r.Record()
	defer recording.Stop()
	for _, key := range []string{"a", "b", "c"} {
		r.applyAll(r.creating(key, 1)...)
	}
	view := must(recording.Take(t.Context(), start+2))
	defer view.Release()
	if view.NodeCount() != 2 {
		t.Fatalf("%d nodes at revision 2", view.NodeCount())
	}
}

func TestEntryOvertakenByASnapshotIsNotCalledVoid(t *testing.T) {
	proposer, other := newReplica(t), newReplica(t)
	entry := proposer.creating("a", 1)[0]
	other.applyAll(entry)
	check(t, proposer.Restore(other.snapshot()))
	if result := proposer.apply(1, entry); result.Void {
		t.Fatal("a committed write would be reported as having had no effect")
	}
}

func TestProposerEndsWithTheSameStateAsThoseWhoReplay(t *testing.T) {
	for name, meanwhile := range map[string]func(*replica){
		"nothing":          func(*replica) {},
		"a new membership": func(r *replica) { r.Apply(&raft.Log{Index: r.store.Position().Index + 1, Type: raft.LogConfiguration}) },
		"a checkpoint":     func(r *replica) { check(r.t, r.snapshot().Close()) },
	} {
		t.Run(name, func(t *testing.T) {
			proposer, other := newReplica(t), newReplica(t)
			first := proposer.creating("first", 1)
			proposer.applyAll(first...)
			other.applyAll(first...)
			view := must(proposer.store.View())
			d := view.Draft()
			for _, key := range []string{"a", "undone", "b"} {
				_ = d.Transact(time.Now(), func(tx *storage.Tx) error {
					check(t, tx.AddLabel(must(tx.CreateNode(key)), "Label"+key))
					if key == "undone" {
						return errors.New("refused")
					}
					return nil
				})
			}
			entry := fsm.Entries(d)[0]
			defer proposer.Expect(entry, d)()
			view.Release()
			for _, r := range []*replica{proposer, other} {
				meanwhile(r)
				r.applyAll(entry)
			}
			next := other.creating("next", 1)
			for _, r := range []*replica{proposer, other} {
				r.applyAll(next...)
				r.wantKeys("first a b next")
			}
			proposer.restart()
			proposer.wantKeys("first a b next")
			if got, want := proposer.store.Position(), other.store.Position(); got != want {
				t.Errorf("the proposer is at %+v, and the other at %+v", got, want)
			}
		})
	}
}

func TestOnlyAnUnchangedDraftOfTheSameStateAdopts(t *testing.T) {
	r := newReplica(t)
	before := must(r.store.View())
	defer before.Release()
	proposed, changed, fresh := before.Draft(), before.Draft(), before.Draft()
	proposed.SetMeta("key", "proposed")
	changed.SetMeta("other", "changed")
	r.applyAll(r.creating("first", 1)...)
	after := must(r.store.View())
	defer after.Release()
	if changed.Adopt(proposed) || after.Draft().Adopt(proposed) || !fresh.Adopt(proposed) {
		t.Fatal("the wrong draft adopted it")
	}
	if value, _ := fresh.Meta("key"); value != "proposed" || !bytes.Equal(fresh.Encoded(), proposed.Encoded()) {
		t.Errorf("it has the value %q, and the steps %q", value, fresh.Encoded())
	}
}

func TestSnapshotOfALaterClusterVersionHalts(t *testing.T) {
	later, r := newReplica(t), newReplica(t)
	later.applyAll(later.creating("a", 1)...)
	check(t, later.CheckVersion())
	check(t, later.store.Apply(2, func(d *storage.Draft) error {
		head, _ := d.Meta("f/head")
		d.SetMeta("f/head", "\x02"+head[1:])
		return nil
	}))
	later.apply(2, nil) // which it has already
	if err := r.Restore(later.snapshot()); !errors.Is(err, storage.ErrUnsupported) || len(r.halts) != 1 {
		t.Errorf("got %v, and the halts %v", err, r.halts)
	}
	if r.restart(); !errors.Is(r.CheckVersion(), storage.ErrUnsupported) {
		t.Errorf("after a restart: %v", r.CheckVersion())
	}
}
