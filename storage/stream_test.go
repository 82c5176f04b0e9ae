package storage_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
)

func (f *fixture) expectNoSnapshot() {
	f.t.Helper()
	if names := namesIn(f.t, filepath.Join(f.dir, "snapshots")); len(names) > 0 || f.Position().Index != 0 {
		f.t.Fatalf("the store is at %+v, with the snapshots %q", f.Position(), names)
	}
}

func TestTruncatedOrAlteredStreamIsRefused(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	sender, receiver := newReplica(t), newReplica(t)
	sender.write(func(tx *storage.Tx) {
		check(t, growRing(tx))
		must(tx.CreateEdge(1, "PARALLEL", 1))
	})
	sender.checkpoint()
	stream := sender.stream()
	for i := 0; i < len(stream); i += 1 + i/16%4 {
		altered := slices.Clone(stream)
		altered[i] ^= 1
		want := storage.ErrDamaged
		if i == 11 { // the manifest's length now reaches beyond the stream
			want = io.ErrUnexpectedEOF
		}
		if err := receiver.install(altered); !errors.Is(err, want) {
			t.Fatalf("with byte %d altered, after %q: %v", i, stream[max(0, i-30):i], err)
		}
		if i%5 == 0 {
			wantError(t, receiver.install(stream[:i]), io.ErrUnexpectedEOF)
		}
		receiver.expectNoSnapshot()
	}
	wantError(t, receiver.install(stream[:len(stream)-1]), io.ErrUnexpectedEOF)
	check(t, receiver.install(stream))
	if receiver.hash() != sender.hash() {
		t.Error("the whole stream gives another graph")
	}
}

func TestStreamOfALaterReleaseIsRefused(t *testing.T) {
	sender, _ := populated(t)
	receiver, stream := newReplica(t), sender.stream()
	stream[len("GRAFTDIR")]++
	wantError(t, receiver.install(stream), storage.ErrUnsupported, "upgrade")
	addUnknownFeature(t, sender.SnapshotDir(sender.Stats().Snapshot.Index))
	wantError(t, receiver.install(sender.stream()), storage.ErrUnsupported, "teleport")
	receiver.expectNoSnapshot()
}

func TestStreamCannotWriteOutsideItsSnapshot(t *testing.T) {
	sender, _ := populated(t)
	receiver, dir := newReplica(t), sender.SnapshotDir(sender.Stats().Snapshot.Index)
	editManifest(t, dir, func(m *snapshot.Manifest) { m.Files[0] = snapshot.File{Name: "../../store.json", Size: 1} })
	wantError(t, receiver.install(sender.stream()), storage.ErrDamaged, "../../store.json")
	receiver.reopen()
	receiver.expectNoSnapshot()
}

func TestStreamOfAnotherHistoryIsRefused(t *testing.T) {
	sender, _ := populated(t)
	receiver := newFixture(t, storage.Options{Replicated: true})
	check(t, receiver.Begin(testHistory+1))
	wantError(t, receiver.install(sender.stream()), storage.ErrForeignHistory)
	receiver.expectNoSnapshot()
}

func TestCancelledReceiveLeavesNothing(t *testing.T) {
	sender, _ := populated(t)
	receiver := newReplica(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := receiver.Receive(ctx, bytes.NewReader(sender.stream()))
	wantError(t, err, context.Canceled)
	receiver.expectNoSnapshot()
}

func TestOpenStreamSurvivesLaterCheckpoints(t *testing.T) {
	sender, w := populated(t)
	index, receiver := sender.Stats().Snapshot.Index, newReplica(t)
	stream, _, err := sender.OpenSnapshot(index)
	check(t, err)
	defer stream.Close()
	for range 3 {
		w.apply(sender, 10)
		sender.checkpoint()
	}
	check(t, must(receiver.Receive(t.Context(), stream)).Commit())
	receiver.expect(w.modelAt(index))
}

func TestStagedSnapshotCanBeSentAndDiscarded(t *testing.T) {
	sender, w := populated(t)
	receiver, capture := newReplica(t), must(sender.Capture())
	defer capture.Release()
	staged := must(capture.Write(t.Context()))
	stream, _, err := staged.Open()
	check(t, err)
	defer stream.Close()
	staged.Discard()
	check(t, must(receiver.Receive(t.Context(), stream)).Commit())
	receiver.expect(w.model)
}

func TestInstallSupersedesARunningCheckpoint(t *testing.T) {
	leader, w := populated(t)
	follower, old := newReplica(t), leader.stream()
	w.feed(follower, 2)
	capture := must(follower.Capture())
	defer capture.Release()
	staged := must(capture.Write(t.Context()))
	leader.checkpoint()
	check(t, follower.install(leader.stream()))
	w.apply(leader, 20)
	w.feed(follower, 1)

	wantError(t, staged.Commit(), storage.ErrSuperseded)
	wantError(t, follower.install(old), storage.ErrSuperseded)
	check(t, follower.install(leader.stream()))
	follower.expect(w.model)
	if names := namesIn(t, filepath.Join(follower.dir, "snapshots")); len(names) != 1 {
		t.Errorf("the snapshots are %q", names)
	}
	follower.reopen()
	follower.expect(w.model)
}

// Otherwise a checkpoint would stay due, with nothing new for it to write.
func TestSnapshotOfTheCurrentRevisionEmptiesTheDelta(t *testing.T) {
	leader, w := populated(t)
	follower := newReplica(t)
	w.feed(follower, len(w.log))
	leader.checkpoint()
	check(t, follower.install(leader.stream()))
	if stats := follower.Stats(); stats.DeltaBytes != 0 || stats.LogBytes != 0 {
		t.Errorf("after the install: %+v", stats)
	}
	follower.expect(w.model)
}
