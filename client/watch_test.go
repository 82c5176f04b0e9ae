package client

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func watchClient(t *testing.T, options Options, addresses ...string) *Client {
	c, err := New(addresses, options)
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func pullWatch(t *testing.T, c *Client, options WatchOptions) (next func() (Commit, error)) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	pull, stop := iter.Pull2(c.Watch(ctx, options))
	t.Cleanup(func() { cancel(); stop() })
	return func() (Commit, error) {
		commit, err, _ := pull()
		return commit, err
	}
}

func wantCommit(t *testing.T, next func() (Commit, error), revision uint64, changes int) Commit {
	t.Helper()
	commit, err := next()
	if err != nil || commit.Position.Revision != revision || len(commit.Changes) != changes {
		t.Fatalf("got revision %d with %d changes and %v, want %d with %d", commit.Position.Revision, len(commit.Changes), err, revision, changes)
	}
	return commit
}

// createNodes commits two changes for each node.
func createNodes(t *testing.T, c *Client, count, bytes int) {
	t.Helper()
	var b Batch
	for range count {
		b.CreateNode("", Props{"text": strings.Repeat("x", bytes)})
	}
	_, err := c.Write(t.Context(), &b)
	must(t, err)
}

func TestWatchOutlastsTheRestartOfEachMember(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	c := watchClient(t, Options{RetryFor: time.Minute}, cluster.Addresses()...)
	createNodes(t, c, 1, 1)
	next := pullWatch(t, c, WatchOptions{Progress: true})
	wantCommit(t, next, 1, 0)
	for i, m := range cluster.Members {
		createNodes(t, c, 1, 1)
		must(t, m.Stop()) // with the watcher not reading
		createNodes(t, c, 2, 1)
		wantCommit(t, next, uint64(2*i+2), 2)
		wantCommit(t, next, uint64(2*i+3), 4)
		must(t, m.Start())
		cluster.Leader(t)
	}
}

func TestLargeTransactionComesWholeThroughACut(t *testing.T) {
	t.Parallel()
	member := testcluster.Start(t, 1).Members[0]
	link := startProxy(t, member.Address)
	direct, c := watchClient(t, Options{}, member.Address), watchClient(t, Options{NoDiscovery: true}, link.address)
	createNodes(t, direct, 1, 1)
	createNodes(t, direct, 1200, 10<<10)
	next := pullWatch(t, c, WatchOptions{After: &Position{}})
	first := wantCommit(t, next, 1, 2)
	link.cut()
	wantCommit(t, next, 2, 2400)

	stream, err := member.RPC.Watch(t.Context(), &graftv1.WatchRequest{After: first.Position.message()})
	must(t, err)
	for range 2 {
		response, err := stream.Recv()
		if must(t, err); response.GetPosition().GetRevision() != 1 || len(response.String()) > 256<<10 {
			t.Fatalf("the transaction was not split: %.200v", response)
		}
	}
	createNodes(t, direct, 1, 1) // past a watcher that has stopped reading
	wantCommit(t, next, 3, 2)

	var bytes int
	for records, err := range c.Archive(t.Context(), ArchiveOptions{History: first.Position.History}) {
		must(t, err)
		for _, r := range records {
			bytes = max(bytes, len(r.Body))
		}
		if bytes > 1<<20 {
			break
		}
	}
	if bytes < 1200*10<<10 {
		t.Errorf("the large record came as %d bytes", bytes)
	}
	must(t, member.Stop())
}

func TestFilteredWatchReportsProgressAndSchema(t *testing.T) {
	t.Parallel()
	c := watchClient(t, Options{}, testcluster.Start(t, 1).Members[0].Address)
	next := pullWatch(t, c, WatchOptions{Labels: []string{"Person"}, Progress: true})
	start := wantCommit(t, next, 0, 0).Position
	must(t, c.Define(t.Context(), graph.Definition{Name: "other", Kind: graph.Required, Scope: graph.EdgeType("Person"), Properties: []string{"p"}}))
	wantCommit(t, next, 1, 0)
	d := graph.Definition{Name: "named", Kind: graph.Required, Scope: graph.Label("Person"), Properties: []string{"name"}}
	must(t, errors.Join(c.Define(t.Context(), d), c.Drop(t.Context(), d.Name)))
	for i, kind := range []graph.ChangeKind{graph.Defined, graph.Dropped} {
		if got := wantCommit(t, next, uint64(2+i), 1).Changes[0]; got.Kind != kind || !got.Definition.Equal(d) {
			t.Errorf("got %+v", got)
		}
	}

	ahead := pullWatch(t, c, WatchOptions{After: &Position{start.History, 4}, Progress: true})
	wantCommit(t, ahead, 4, 0)
	createNodes(t, c, 1, 1)
	createNodes(t, c, 3, 1)
	wantCommit(t, ahead, 5, 6)

	_, err := pullWatch(t, c, WatchOptions{After: &Position{start.History + 1, 1}})()
	wantError(t, err, ErrForeignHistory)
	_, err = pullWatch(t, c, WatchOptions{Labels: strings.Split(strings.Repeat("x", 1025), "")})()
	wantError(t, err, graph.ErrLimit)
	_, err = pullWatch(t, connectToNobody(t), WatchOptions{})()
	wantError(t, err, ErrUnavailable)
}

func TestWatchAsksEveryMemberBeforeItIsTooOld(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3, func(c *server.Config) { c.FeedRetentionBytes = 0 })
	c := watchClient(t, Options{}, cluster.Addresses()...)
	dropLog := func(m *testcluster.Member) {
		alone := watchClient(t, Options{NoDiscovery: true}, m.Address)
		// A segment goes once it is full, and two checkpoints cover it.
		for range 2 {
			createNodes(t, c, 1, 1)
			_, err := alone.Sync(t.Context())
			must(t, err)
			_, err = m.RPC.Checkpoint(t.Context(), &graftv1.CheckpointRequest{})
			must(t, err)
		}
		_, err := pullWatch(t, alone, WatchOptions{After: &Position{}})()
		wantError(t, err, ErrTooOld)
	}
	createNodes(t, c, 1, 7<<20)
	createNodes(t, c, 1, 2<<20)
	dropLog(cluster.Members[0])
	dropLog(cluster.Members[1])
	wantCommit(t, pullWatch(t, watchClient(t, Options{}, cluster.Members[0].Address), WatchOptions{After: &Position{}}), 1, 2)
	dropLog(cluster.Members[2])
	_, err := pullWatch(t, c, WatchOptions{After: &Position{}})()
	wantError(t, err, ErrTooOld)
}

func TestWatchLeavesAMemberWithoutAQuorum(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3, func(c *server.Config) { c.ElectionTimeout = 500 * time.Millisecond })
	c := watchClient(t, Options{NoDiscovery: true, RetryFor: time.Millisecond}, cluster.Members[0].Address)
	must(t, errors.Join(cluster.Members[1].Stop(), cluster.Members[2].Stop()))
	var outage atomic.Pointer[error]
	next := pullWatch(t, c, WatchOptions{After: &Position{}, Stalled: func(err error) { outage.Store(&err) }})
	done := make(chan error)
	go func() {
		commit, err := next()
		if err == nil && commit.Position.Revision != 1 {
			err = fmt.Errorf("got %+v", commit)
		}
		done <- err
	}()
	testkit.Eventually(t, func() error {
		if err := outage.Load(); err == nil || !errors.Is(*err, ErrNoQuorum) {
			return errors.New("the watch has not been refused")
		}
		return nil
	})
	must(t, cluster.Members[1].Start())
	createNodes(t, watchClient(t, Options{RetryFor: time.Minute}, cluster.Addresses()...), 1, 1)
	must(t, <-done)
}
