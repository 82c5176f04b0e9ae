package storage_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

// populated returns a store with a snapshot and further records on top.
func populated(t *testing.T) (*fixture, *workload) {
	f, w := newReplica(t), newWorkload(t, 1)
	for range 4 {
		w.apply(f, 60)
	}
	f.checkpoint()
	for range 3 {
		w.apply(f, 40)
	}
	return f, w
}

func tryCheckpoint(ctx context.Context, f *fixture) error {
	capture := must(f.Capture())
	defer capture.Release()
	staged, err := capture.Write(ctx)
	if err != nil {
		return err
	}
	return staged.Commit()
}

// Each attempt is interrupted one file operation later than the one before.
func TestInterruptedCheckpointLeavesNoFilesAndLosesNothing(t *testing.T) {
	for _, cause := range []error{syscall.ENOSPC, context.Canceled} {
		t.Run(cause.Error(), func(t *testing.T) {
			t.Parallel()
			f, w := populated(t)
			snapshots := filepath.Join(f.dir, "snapshots")
			before, hash, failures := namesIn(t, snapshots), f.hash(), 0
			for ; ; failures++ {
				ctx, cancel := context.WithCancel(t.Context())
				left := failures
				f.disk.onChange(func(_, name string) error {
					if !strings.HasPrefix(name, snapshots) {
						return nil
					}
					if left--; left == -1 {
						if errors.Is(cause, syscall.ENOSPC) {
							return cause
						}
						cancel()
					}
					return nil
				})
				err := tryCheckpoint(ctx, f)
				cancel()
				if err == nil {
					break
				}
				wantError(t, err, cause)
				if errors.Is(err, storage.ErrDamaged) {
					t.Fatalf("%v is reported as damage", err)
				}
				if after := namesIn(t, snapshots); !slices.Equal(before, after) || f.hash() != hash {
					t.Fatalf("%v changed the graph, or left %q in place of %q", err, after, before)
				}
			}
			if failures < 30 || f.Stats().Snapshot != w.position {
				t.Errorf("after %d failures the snapshot is at %+v", failures, f.Stats().Snapshot)
			}
			f.disk.onChange(nil)
			w.apply(f, 20)
			f.reopen()
			f.expect(w.model)
		})
	}
}

func TestOneCaptureAtATime(t *testing.T) {
	f, _ := populated(t)
	first := must(f.Capture())
	if _, err := f.Capture(); err == nil {
		t.Error("a second capture was allowed")
	}
	first.Release()
	second := must(f.Capture())
	defer second.Release()
	first.Release()
	if _, err := f.Capture(); err == nil {
		t.Error("releasing the first capture again ended the second")
	}
}

func TestReleasedCaptureCannotLoseWrites(t *testing.T) {
	f, w := populated(t)
	capture, position := must(f.Capture()), f.Position()
	staged := must(capture.Write(t.Context()))
	capture.Release()
	w.apply(f, 20)
	if err := staged.Commit(); err == nil {
		t.Error("the snapshot of a released capture was committed")
	}
	f.expect(w.model)
	if _, err := capture.Write(t.Context()); err == nil || capture.Position() != position {
		t.Errorf("a released capture is at %+v, and Write returns %v", capture.Position(), err)
	}
}

func TestCommitHappensOnceAndNotAfterClose(t *testing.T) {
	f, w := populated(t)
	capture := must(f.Capture())
	staged := must(capture.Write(t.Context()))
	w.apply(f, 20)
	check(t, staged.Commit())
	if _, _, err := staged.Open(); err == nil || staged.Commit() == nil || staged.Attach(nil) == nil {
		t.Error("a committed snapshot could be used as a staged one")
	}
	if staged.Position() != capture.Position() {
		t.Errorf("the snapshot claims to be at %+v, want %+v", staged.Position(), capture.Position())
	}
	staged.Discard()
	capture.Release()

	w.apply(f, 20)
	capture = must(f.Capture())
	defer capture.Release()
	staged = must(capture.Write(t.Context()))
	check(t, f.Close())
	wantError(t, staged.Commit(), storage.ErrClosed)
	check(t, f.open())
	f.expect(w.model)
}

func TestOnlyTwoSnapshotsAndOneCacheAreKept(t *testing.T) {
	f, w := populated(t)
	var dirs []string
	for range 3 {
		w.apply(f, 10)
		dirs = append(dirs, f.checkpoint())
	}
	if got := namesIn(t, filepath.Join(f.dir, "snapshots")); !slices.Equal(got, []string{filepath.Base(dirs[1]), filepath.Base(dirs[2])}) {
		t.Errorf("kept %q", got)
	}
	if slices.Contains(namesIn(t, dirs[1]), "mapped") || !slices.Contains(namesIn(t, dirs[2]), "mapped") {
		t.Error("the newest snapshot, and only it, should have caches")
	}
	if stats := f.Stats(); stats.DeltaBytes != 0 || stats.LogBytes != 0 || stats.SnapshotBytes == 0 || stats.LongestPause == 0 {
		t.Errorf("after a checkpoint: %+v", stats)
	}
}

func TestBaseIsUnmappedAfterItsLastView(t *testing.T) {
	f, w := populated(t)
	const filesInBase = 7
	expectBases := func(n int) {
		t.Helper()
		if got := f.disk.mappedFiles(); len(got) != n*filesInBase {
			t.Fatalf("want %d bases mapped, have %q", n, got)
		}
	}
	first, second, old := f.view(), f.view(), w.clone()
	f.checkpoint()
	newer := f.view()
	first.Release()
	first.Release()
	check(t, f.Close()) // which waits for any unmapping
	expectBases(2)
	check(t, old.compare(second.Reader))
	second.Release()
	expectBases(1)
	check(t, w.compare(newer.Reader))
	newer.Release()
	expectBases(0)

	check(t, f.open())
	w.apply(f, 10)
	f.checkpoint()
	testkit.Eventually(t, func() error {
		return errorIf(len(f.disk.mappedFiles()) != filesInBase, errors.New("an open store keeps an unused base mapped"))
	})
}

func TestWhatAViewReturnsOutlivesIt(t *testing.T) {
	f := newReplica(t)
	var id graph.NodeID
	var edgeID graph.EdgeID
	text := graph.String("some text")
	f.write(func(tx *storage.Tx) {
		id = must(tx.CreateNode("some key"))
		edgeID = must(tx.CreateEdge(id, "LOOP", id))
		check(t, errors.Join(tx.AddLabel(id, "L"), tx.SetNodeProperty(id, "p", text), tx.SetEdgeProperty(edgeID, "p", text)))
	})
	f.checkpoint()
	view := f.view()
	node, edge := must(view.Node(id)), must(view.Edge(edgeID))
	values := []graph.Value{node.Properties["p"], edge.Properties["p"], view.NodeProperty(id, "p"), view.EdgeProperty(edgeID, "p")}
	view.Release()
	check(t, f.Close())
	if got := node.Key + node.Labels[0] + edge.Type; got != "some keyLLOOP" || !slices.Equal(values, slices.Repeat([]graph.Value{text}, 4)) {
		t.Errorf("after unmapping: %q, %v", got, values)
	}
}

// Each revision n is a ring of n nodes, whose edges all hold the value n.
func TestReadersRaceWritersAndCheckpoints(t *testing.T) {
	f := newFixture(t, storage.Options{})
	const size = 120
	var done atomic.Bool
	var others sync.WaitGroup
	defer others.Wait()
	defer done.Store(true)
	repeat := func(job func() error) {
		others.Go(func() {
			for !done.Load() {
				if err := job(); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	repeat(func() error { return f.Checkpoint(t.Context()) })
	for range 2 {
		repeat(func() error {
			view := must(f.View())
			defer view.Release()
			return checkRing(view.Reader)
		})
	}
	for n := range uint64(size) {
		check(t, f.Update(growRing))
		if n%20 == 0 {
			check(t, f.Checkpoint(t.Context()))
		}
	}
	done.Store(true)
	others.Wait()
	f.reopen()
	if view := f.view(); view.NodeCount() != size {
		t.Errorf("%d nodes, want %d", view.NodeCount(), size)
	} else {
		check(t, errors.Join(checkRing(view.Reader), f.takeWarnings()))
	}
}

func growRing(tx *storage.Tx) (err error) {
	n := tx.NodeCount()
	added := must(tx.CreateNode(fmt.Sprint(n)))
	first, _ := tx.Lookup("0")
	if last, ok := tx.Lookup(fmt.Sprint(n - 1)); ok {
		closing, _ := tx.FindEdge(last, "NEXT", first)
		err = tx.DeleteEdge(closing)
		must(tx.CreateEdge(last, "NEXT", added))
	}
	must(tx.CreateEdge(added, "NEXT", first))
	for _, edge := range slices.Collect(tx.Edges()) {
		err = errors.Join(err, tx.SetEdgeProperty(edge, "size", graph.String(fmt.Sprint(n+1))))
	}
	return err
}

func checkRing(r storage.Reader) error {
	n := int(r.Position().Revision)
	if r.NodeCount() != n || r.EdgeCount() != n {
		return fmt.Errorf("revision %d has %d nodes and %d edges", n, r.NodeCount(), r.EdgeCount())
	}
	for i := range n {
		id, _ := r.Lookup(fmt.Sprint(i))
		next, _ := r.Lookup(fmt.Sprint((i + 1) % n))
		links := slices.Collect(r.Links(id, graph.Outgoing, storage.AnyType))
		if len(links) != 1 || links[0].Node() != next || r.EdgeProperty(links[0].Edge(), "size") != graph.String(fmt.Sprint(n)) {
			return fmt.Errorf("revision %d is broken at node %d: %v", n, i, links)
		}
	}
	return nil
}

func addKilobytes(n int) func(*storage.Tx) error {
	return func(tx *storage.Tx) error {
		return tx.SetNodeProperty(must(tx.CreateNode("")), "p", graph.Bytes(make([]byte, n<<10)))
	}
}

// The clock of the next tests is synctest's, so they wait for nothing.

func TestCheckpointsStartByThemselves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, storage.Options{MaxDeltaBytes: 100 << 10, CheckpointAge: time.Minute})
		expectSnapshot := func(after time.Duration, index uint64) {
			t.Helper()
			time.Sleep(after)
			synctest.Wait()
			if got := f.Stats().Snapshot.Index; got != index {
				t.Fatalf("the snapshot is at index %d, want %d", got, index)
			}
		}
		check(t, f.Update(addKilobytes(40)))
		expectSnapshot(time.Second, 0)
		check(t, f.Update(addKilobytes(20))) // over half the cap
		expectSnapshot(time.Second, 2)
		check(t, f.Update(addKilobytes(1)))
		expectSnapshot(50*time.Second, 2)
		expectSnapshot(11*time.Second, 3)
	})
}

func TestThrottleSlowsWritersUntilACheckpoint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, storage.Options{Replicated: true, MaxDeltaBytes: 100 << 10})
		check(t, f.Begin(testHistory))
		expectDelay := func(least, most time.Duration) {
			t.Helper()
			start := time.Now()
			f.Throttle(t.Context())
			if delay := time.Since(start); delay < least || delay > most {
				t.Errorf("with %d bytes of delta a writer waits %v, want %v to %v", f.Stats().DeltaBytes, delay, least, most)
			}
		}
		check(t, f.tryWrite(addKilobytes(99)))
		expectDelay(0, 0)
		check(t, f.tryWrite(addKilobytes(3)))
		expectDelay(200*time.Millisecond, 300*time.Millisecond)
		check(t, f.tryWrite(addKilobytes(500)))
		expectDelay(time.Second, time.Second)

		finished := make(chan error)
		time.AfterFunc(time.Millisecond, func() { finished <- tryCheckpoint(t.Context(), f) })
		expectDelay(time.Millisecond, time.Millisecond)
		check(t, <-finished)
	})
}

func TestUpdateIsThrottledWhileCheckpointsFail(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, storage.Options{MaxDeltaBytes: 10 << 10})
		f.disk.onChange(func(_, name string) error { return errorIf(strings.Contains(name, "snapshots"), syscall.ENOSPC) })
		check(t, f.Update(addKilobytes(50)))
		start := time.Now()
		check(t, f.Update(addKilobytes(1)))
		if delay := time.Since(start); delay != time.Second {
			t.Errorf("the write waited %v", delay)
		}
		wantError(t, f.takeWarnings(), syscall.ENOSPC)
	})
}

func TestCloseInterruptsACheckpoint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, storage.Options{})
		check(t, f.Update(addKilobytes(1)))
		proceed, results := make(chan struct{}), make(chan error, 2)
		f.disk.onChange(func(string, string) error { <-proceed; return nil })
		go func() { results <- f.Checkpoint(t.Context()) }()
		synctest.Wait()
		go func() { results <- f.Close() }()
		synctest.Wait()
		close(proceed)
		wantError(t, errors.Join(<-results, <-results), storage.ErrClosed)
		if left := namesIn(t, filepath.Join(f.dir, "snapshots")); len(left) > 0 {
			t.Errorf("left behind: %q", left)
		}
	})
}
