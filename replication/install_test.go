package replication

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/replication/internal/raftlog"
	"github.com/graftdb/graft/storage/vfs"
)

func TestLaggingMemberReturnsThroughASnapshot(t *testing.T) {
	t.Parallel()
	c := startCluster(t, retainNoLog)
	c.increment(2)
	lagging := c.follower()
	c.stop(lagging)
	c.increment(5)
	c.compact()
	check(t, c.start(lagging))
	c.increment(1)
	c.wantEverywhere(8)
	if revision := lagging.store.Stats().Snapshot.Revision; revision != 7 {
		t.Fatalf("its snapshot is of revision %d, want the leader's, of 7", revision)
	}
	c.stop(lagging)
	check(t, c.start(lagging))
	c.increment(1)
	c.wantEverywhere(9)
}

func TestRetainedLogSparesALaggingMemberTheSnapshot(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	lagging := c.follower()
	c.stop(lagging)
	c.increment(5)
	c.compact()
	check(t, c.start(lagging))
	c.wantEverywhere(5)
	if index := lagging.store.Stats().Snapshot.Index; index != 0 {
		t.Fatalf("it installed a snapshot at %d", index)
	}
}

// heldInstall is an install of m's newest snapshot that is yet to arrive.
func heldInstall(t *testing.T, from *member) func(to *member) raft.InstallSnapshotResponse {
	snapshots := from.group.Load().snapshots
	meta, stream, err := snapshots.Open(snapshots.newest().ID)
	check(t, err)
	data := must(io.ReadAll(stream))
	check(t, stream.Close())
	return func(to *member) (resp raft.InstallSnapshotResponse) {
		g := from.group.Load()
		req := &raft.InstallSnapshotRequest{
			RPCHeader:       raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax, ID: []byte(from.server), Addr: []byte(g.transport.LocalAddr())},
			SnapshotVersion: meta.Version, Term: to.group.Load().raft.CurrentTerm(), LastLogIndex: meta.Index, LastLogTerm: meta.Term,
			Configuration: raft.EncodeConfiguration(meta.Configuration), ConfigurationIndex: meta.ConfigurationIndex, Size: meta.Size,
		}
		check(t, g.transport.InstallSnapshot(to.server, to.group.Load().transport.LocalAddr(), req, &resp, bytes.NewReader(data)))
		return resp
	}
}

func TestLateInstallIsAcknowledgedButNotPerformed(t *testing.T) {
	t.Parallel()
	c := startCluster(t, nil)
	c.increment(2)
	leader, follower := c.leader(), c.follower()
	c.checkpoint(leader)
	deliver := heldInstall(t, leader)
	c.increment(3)
	c.wantEverywhere(5)

	for _, coveredBy := range []string{"log", "snapshot"} {
		g := follower.group.Load()
		last, snapshot := must(g.log.LastIndex()), g.snapshots.newest().Index
		if resp := deliver(follower); !resp.Success {
			t.Fatalf("covered by the %s: %+v", coveredBy, resp)
		}
		if now := must(g.log.LastIndex()); now < last || g.snapshots.newest().Index != snapshot {
			t.Fatalf("covered by the %s: the log ended at %d and now at %d; the snapshot was at %d and is at %d",
				coveredBy, last, now, snapshot, g.snapshots.newest().Index)
		}
		c.checkpoint(follower)
	}
	c.increment(1)
	c.wantEverywhere(6)
}

// stallingDisk holds up the first checkpoint after it is armed, just before its
// manifest, by when the checkpoint has captured its revision.
type stallingDisk struct {
	vfs.OS
	armed            atomic.Bool
	stalled, release chan struct{}
}

func (d *stallingDisk) Create(name string) (vfs.File, error) {
	if filepath.Base(name) == "manifest.json" && d.armed.Swap(false) {
		close(d.stalled)
		<-d.release
	}
	return d.OS.Create(name)
}

func TestInstallCancelsAndAwaitsARunningCheckpoint(t *testing.T) {
	t.Parallel()
	disk := &stallingDisk{stalled: make(chan struct{}), release: make(chan struct{})}
	c := startCluster(t, func(config *Config) { config.LogRetentionBytes, config.Storage.FS = 1, disk })
	c.increment(2)
	c.wantEverywhere(2)
	slow := c.follower()
	disk.armed.Store(true)
	outcome := make(chan error, 1)
	go func() {
		_, err := slow.Checkpoint(t.Context())
		outcome <- err
	}()
	<-disk.stalled

	c.isolate(slow)
	c.increment(5)
	c.compact()
	c.isolate(nil)
	turns := &slow.group.Load().turns
	testkit.Eventually(t, func() error {
		turns.mu.Lock()
		defer turns.mu.Unlock()
		if turns.installs == 0 {
			return errors.New("no install is waiting")
		}
		return nil
	})
	if slow.Ready() {
		t.Error("it is ready while it waits for a snapshot")
	}
	// Entries that the leader had read before it compacted may still have arrived, so the counter cannot tell.
	if installed := slow.store.Stats().Snapshot.Revision; installed != 0 {
		t.Errorf("the install went ahead of the checkpoint: there is a snapshot at revision %d", installed)
	}
	close(disk.release)
	if err := <-outcome; !errors.Is(err, errPreempted) {
		t.Fatalf("the checkpoint ended with %v", err)
	}
	c.increment(1)
	c.wantEverywhere(8)
	if stats, want := slow.group.Load().raft.Stats(), fmt.Sprint(slow.store.Stats().Snapshot.Index); stats["last_snapshot_index"] != want {
		t.Fatalf("Raft's snapshot is at %s, the store's at %s", stats["last_snapshot_index"], want)
	}
	c.stop(slow)
	check(t, c.start(slow))
	c.increment(1)
	c.wantEverywhere(9)
}

// appendUncommitted gives a stopped member entries that a deposed leader could
// have left. Applying one would halt it.
func appendUncommitted(t *testing.T, m *member, through uint64) {
	bolt := must(raftlog.Open(filepath.Join(m.config.Dir, raftFile), nil))
	var last raft.Log
	check(t, bolt.GetLog(must(bolt.LastIndex()), &last))
	var tail []*raft.Log
	for index := last.Index + 1; index <= through; index++ {
		tail = append(tail, &raft.Log{Index: index, Term: last.Term, Type: raft.LogCommand, Data: []byte("never committed")})
	}
	check(t, errors.Join(bolt.StoreLogs(tail), bolt.Close()))
}

// depose stops the leader once all have its log, and waits for another.
func (c *cluster) depose(count int64) *member {
	c.wantEverywhere(count)
	deposed := c.leader()
	c.stop(deposed)
	c.leader()
	return deposed
}

func TestStaleTailDoesNotStopTheMemberWhereverItEnds(t *testing.T) {
	for _, pastSnapshot := range []int{-1, 0, 1, 100} {
		t.Run(fmt.Sprint(pastSnapshot), func(t *testing.T) {
			t.Parallel()
			c := startCluster(t, retainNoLog)
			c.increment(1)
			deposed := c.depose(1)
			c.increment(5)
			c.compact()
			appendUncommitted(t, deposed, uint64(int(c.leader().store.Stats().Snapshot.Index)+pastSnapshot))
			c.increment(2)
			check(t, c.start(deposed))
			c.wantEverywhere(8)
			g := deposed.group.Load()
			if first := must(g.log.FirstIndex()); first <= g.snapshots.newest().Index {
				t.Fatalf("the log starts at %d, within the snapshot at %d", first, g.snapshots.newest().Index)
			}
		})
	}
}

func TestStalledInstallDoesNotHoldUpAnother(t *testing.T) {
	t.Parallel()
	c := startCluster(t, retainNoLog)
	lagging := c.follower()
	c.isolate(lagging)
	c.increment(3)
	c.compact()

	stream, sender := io.Pipe()
	in, ended := lagging.group.Load().transport.inbox, make(chan error)
	go func() {
		_, err := in.install(&raft.InstallSnapshotRequest{Term: 1000, LastLogIndex: 1000}, stream)
		ended <- err
	}()
	must(sender.Write([]byte("G")))
	c.isolate(nil)
	c.wantEverywhere(3)
	if check(t, sender.Close()); <-ended == nil {
		t.Fatal("one byte passed for a snapshot")
	}
}

func TestInstallInterruptedBeforeTheLogWasEmptiedIsFinishedAtBoot(t *testing.T) {
	t.Parallel()
	c := startCluster(t, retainNoLog)
	c.increment(1)
	deposed := c.depose(1)
	appendUncommitted(t, deposed, 100)
	path := filepath.Join(deposed.config.Dir, raftFile)
	logBefore := must(vfs.ReadFile(vfs.OS{}, path))
	c.increment(5)
	c.compact()
	check(t, c.start(deposed))
	c.wantEverywhere(6)
	c.stop(deposed)

	check(t, vfs.ReplaceFile(vfs.OS{}, path, logBefore))
	c.isolate(deposed)
	check(t, c.start(deposed))
	if last := must(deposed.group.Load().log.LastIndex()); last != 0 {
		t.Fatalf("the stale log is still there, up to entry %d", last)
	}
	c.isolate(nil)
	c.increment(1)
	c.wantEverywhere(7)
}

func TestCorrectAppend(t *testing.T) {
	floor := &raft.SnapshotMeta{Index: 10, Term: 3}
	for _, test := range []struct {
		previous, entries, commit uint64
		want                      string
	}{
		{12, 2, 13, "after 12/2: 13 14; commit 13"},
		{12, 2, 50, "after 12/2: 13 14; commit 14"},
		{12, 0, 50, "after 12/2: ; commit 12"},
		{8, 4, 50, "after 0/0: 11 12; commit 12"},
		{10, 1, 50, "after 0/0: 11; commit 11"},
		{2, 4, 50, "after 0/0: ; commit 6"},
	} {
		req := &raft.AppendEntriesRequest{PrevLogEntry: test.previous, PrevLogTerm: 2, LeaderCommitIndex: test.commit}
		for i := range test.entries {
			req.Entries = append(req.Entries, &raft.Log{Index: test.previous + 1 + i})
		}
		correctAppend(req, floor)
		var indexes []string
		for _, entry := range req.Entries {
			indexes = append(indexes, fmt.Sprint(entry.Index))
		}
		got := fmt.Sprintf("after %d/%d: %s; commit %d", req.PrevLogEntry, req.PrevLogTerm, strings.Join(indexes, " "), req.LeaderCommitIndex)
		if got != test.want {
			t.Errorf("%+v: %s", test, got)
		}
	}
}

// unopenable fails to open the files of published snapshots, which may still be mapped.
type unopenable struct{ vfs.OS }

func (f unopenable) Open(name string) (vfs.File, error) {
	if filepath.Base(name) == "csr.bin" && !strings.Contains(name, "staging") {
		return nil, errors.New("too many open files")
	}
	return f.OS.Open(name)
}

func TestAnInstallThatRaftAbandonsStopsTheMember(t *testing.T) {
	t.Parallel()
	c := startCluster(t, retainNoLog)
	lagging := c.follower()
	c.stop(lagging)
	c.increment(5)
	c.compact()
	lagging.config.Storage.FS = unopenable{}
	check(t, c.start(lagging))
	testkit.Eventually(t, func() error {
		if err := lagging.Err(); err == nil || !strings.Contains(err.Error(), "too many open files") {
			return errors.Join(errors.New("the member has not stopped for lack of files"), err)
		}
		return nil
	})
	check(t, lagging.Close())
	lagging.Node, lagging.config.Storage.FS = nil, nil
	check(t, c.start(lagging))
	c.increment(1)
	c.wantEverywhere(6)
}
