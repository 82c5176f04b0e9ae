package server_test

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func awaitPage(t *testing.T, m *testcluster.Member, path string, status int, text string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if got, body := testkit.Get(t, m.Address, path); got != status || !strings.Contains(body, text) {
			return fmt.Errorf("%s gives %d, %.200q", path, got, body)
		}
		return nil
	})
}

func awaitMetrics(t *testing.T, m *testcluster.Member, want map[string]float64) {
	t.Helper()
	testkit.Eventually(t, func() (err error) {
		got := testkit.Scrape(t, m.Address)
		for series, value := range want {
			if have, ok := got[series]; !ok || have != value {
				err = errors.Join(err, fmt.Errorf("%s on %s is %v (present: %t), want %v", series, m.ID, have, ok, value))
			}
		}
		return err
	})
}

func TestHTTPRoutes(t *testing.T) {
	t.Parallel()
	m := alone(t)
	awaitPage(t, m, "/healthz", http.StatusOK, "ok")
	awaitPage(t, m, "/readyz", http.StatusOK, "ok")
	awaitPage(t, m, "/metrics", http.StatusOK, "go_goroutines")
	awaitPage(t, m, "/health", http.StatusNotFound, "/metrics, /healthz and /readyz")
	awaitPage(t, m, "/debug/pprof/heap", http.StatusNotFound, "--pprof")
	m = testcluster.Start(t, 1, func(c *server.Config) { c.Pprof = true }).Members[0]
	awaitPage(t, m, "/debug/pprof/goroutine?debug=1", http.StatusOK, "goroutine profile")
}

func TestMetricsFollowTheCluster(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	leader, followers := cluster.Leader(t), cluster.Followers(t)
	via, c := followers[0], connect(t, followers[0])
	write(t, c, func(b *client.Batch) { b.AddEdge(b.PutNode("a", nil), "T", b.PutNode("b", nil), nil) })
	_, err := via.RPC.Write(t.Context(), parse[graftv1.WriteRequest](t, `operations{put_node{key:"c"}}`))
	must(t, err)
	getNode(t, c, "a")
	if _, err := c.Node(t.Context(), client.Key("none")); !errors.Is(err, graph.ErrNotFound) {
		t.Fatal(err)
	}
	runs := 0
	must(t, c.Update(t.Context(), func(tx *client.Tx) error {
		if _, err := tx.Node(client.Key("a")); err != nil {
			return err
		}
		var b client.Batch
		b.PutNode("a", client.Props{"n": runs})
		if runs++; runs == 1 {
			write(t, c, func(b *client.Batch) { b.PutNode("a", client.Props{"n": -1}) })
		}
		_, err := tx.Write(&b)
		return err
	}))
	awaitMetrics(t, via, map[string]float64{
		`graft_requests_total{method="Write",result="ok"}`: 3, `graft_requests_total{method="GetNode",result="ok"}`: 1,
		`graft_requests_total{method="GetNode",result="not_found"}`: 1, `graft_requests_total{method="Transact",result="conflict"}`: 1,
		`graft_raft_role{role="follower"}`: 1, `graft_raft_role{role="leader"}`: 0, `graft_connections{protocol="grpc"}`: 2,
		"graft_commit_duration_seconds_count": 0, "graft_revision": 4, "graft_nodes": 3, "graft_edges": 1, "graft_apply_lag_entries": 0,
	})
	_, err = leader.RPC.Checkpoint(t.Context(), &graftv1.CheckpointRequest{})
	must(t, err)
	lag := fmt.Sprintf("graft_replication_lag_entries{member=%q}", followers[1].ID)
	awaitMetrics(t, leader, map[string]float64{
		`graft_raft_role{role="leader"}`: 1, "graft_commit_duration_seconds_count": 4, "graft_conflicts_total": 1, "graft_ready": 1, lag: 0,
		"graft_checkpoint_duration_seconds_count": 1, "graft_checkpoint_revision": 4, "graft_queued_writes": 0, "graft_open_transactions": 0,
	})
	must(t, followers[1].Stop())
	write(t, c, func(b *client.Batch) { b.PutNode("d", nil) })
	awaitMetrics(t, leader, map[string]float64{lag: 1})

	got := testkit.Scrape(t, leader.Address)
	if forwarded, ok := got[`graft_requests_total{method="Write",result="ok"}`]; ok {
		t.Errorf("the leader counts %v forwarded writes as well", forwarded)
	}
	for _, series := range []string{
		`graft_disk_bytes{part="wal"}`, `graft_disk_bytes{part="raft_log"}`, `graft_disk_bytes{part="snapshots"}`, "graft_delta_bytes",
		"graft_wal_since_checkpoint_bytes", "graft_raft_term", "graft_raft_leader_changes_total", "graft_raft_commit_index", "graft_checkpoint_bytes",
	} {
		if got[series] <= 0 {
			t.Errorf("%s is %v", series, got[series])
		}
	}
	docs, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "monitoring.md"))
	must(t, err)
	for series := range got {
		name, _, _ := strings.Cut(series, "{")
		for _, suffix := range []string{"_bucket", "_sum", "_count"} {
			name = strings.TrimSuffix(name, suffix)
		}
		if strings.HasPrefix(name, "graft_") && !strings.Contains(string(docs), "`"+name) {
			t.Errorf("docs/monitoring.md leaves out %s", name)
		}
	}
}

func TestMemberWithoutAQuorumIsHealthyButNotReady(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3, func(c *server.Config) { c.ElectionTimeout = 500 * time.Millisecond })
	leader, followers := cluster.Leader(t), cluster.Followers(t)
	m, c := followers[0], connect(t, followers[0])
	write(t, c, func(b *client.Batch) { b.PutNode("a", nil) })
	getNode(t, c, "a", client.StaleWithin(time.Nanosecond))
	must(t, errors.Join(followers[1].Stop(), leader.Stop()))

	awaitPage(t, m, "/readyz", http.StatusServiceUnavailable, "cannot reach a leader")
	awaitPage(t, m, "/healthz", http.StatusOK, "ok")
	var trailer metadata.MD
	resp, err := grpc_health_v1.NewHealthClient(m.Conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{}, grpc.Trailer(&trailer))
	if resp.GetStatus() != grpc_health_v1.HealthCheckResponse_NOT_SERVING || !strings.Contains(fmt.Sprint(trailer["graft-not-ready"]), "leader") {
		t.Errorf("health is %v, %v, %v", resp, trailer, err)
	}

	getNode(t, c, "a", client.StaleWithin(time.Hour))
	if _, err := impatientClient(t, m).Node(t.Context(), client.Key("a"), client.StaleWithin(time.Millisecond)); !errors.Is(err, client.ErrNoQuorum) {
		t.Errorf("a read past its bound: %v", err)
	}
	_, err = m.RPC.GetPosition(t.Context(), parse[graftv1.GetPositionRequest](t, "options{level:READ_LEVEL_SESSION max_staleness_nanos:1}"))
	wantFailure(t, failureOf(err), codes.InvalidArgument, "reason:REASON_INVALID")

	must(t, leader.Start())
	awaitPage(t, m, "/readyz", http.StatusOK, "ok")
}

func TestMemberIsNotReadyOnceItBeginsToStop(t *testing.T) {
	t.Parallel()
	m := alone(t)
	// The open watch also keeps the member draining.
	watch, err := grpc_health_v1.NewHealthClient(m.Conn).Watch(t.Context(), &grpc_health_v1.HealthCheckRequest{})
	must(t, err)
	await := func(want grpc_health_v1.HealthCheckResponse_ServingStatus) {
		for resp, err := watch.Recv(); resp.GetStatus() != want; resp, err = watch.Recv() {
			must(t, err)
		}
	}
	await(grpc_health_v1.HealthCheckResponse_SERVING)
	var stopping sync.WaitGroup
	defer stopping.Wait()
	stopping.Go(func() { _ = m.Stop() })
	await(grpc_health_v1.HealthCheckResponse_NOT_SERVING)
	// On a slow machine the port may have closed by now.
	if resp, err := http.Get("http://" + m.Address + "/readyz"); err == nil {
		defer resp.Body.Close()
		wantEqual(t, resp.StatusCode, http.StatusServiceUnavailable)
	}
}
