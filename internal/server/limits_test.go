package server_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

const overloadedDetail = "reason:REASON_OVERLOADED outcome:OUTCOME_NOT_ATTEMPTED"

func withLimits(limits server.Limits) func(*server.Config) {
	return func(c *server.Config) {
		c.Limits, c.ReservationTimeout, c.TransactionIdleTimeout = limits, time.Minute, time.Minute
	}
}

func clientRetryingFor(t *testing.T, m *testcluster.Member, retryFor time.Duration) *client.Client {
	c, err := client.New([]string{m.Address}, client.Options{NoDiscovery: true, RetryFor: retryFor, MemberTimeout: time.Minute})
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func impatientClient(t *testing.T, m *testcluster.Member) *client.Client {
	return clientRetryingFor(t, m, -1)
}

// holdTransaction keeps one open until end. After three conflicts it holds back all writes.
func holdTransaction(t *testing.T, m *testcluster.Member, begin string) (end func(), err error) {
	ctx, end := context.WithCancel(t.Context())
	stream, err := m.RPC.Transact(ctx)
	must(t, err)
	_ = stream.Send(parse[graftv1.TransactRequest](t, "begin{%s}", begin)) // Recv tells why, if it fails
	_, err = stream.Recv()
	return end, err
}

func batchSetting(value any) *client.Batch {
	var b client.Batch
	b.PutNode("a", client.Props{"p": value})
	return &b
}

func refusalsAt(limit string) string { return fmt.Sprintf("graft_refusals_total{limit=%q}", limit) }

func TestRequestsPastALoweredLimitAreRefused(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3, withLimits(server.Limits{MaxRequestBytes: 4 << 10, MaxValueDepth: 2}))
	for _, m := range []*testcluster.Member{cluster.Leader(t), cluster.Followers(t)[0]} {
		c := connect(t, m)
		for flag, value := range map[string]any{"--max-request": strings.Repeat("x", 4<<10), "--max-nesting": []any{1, map[string]any{"k": []any{}}}} {
			_, alone := c.Write(t.Context(), batchSetting(value))
			inTransaction := c.Update(t.Context(), func(tx *client.Tx) error {
				_, err := tx.Write(batchSetting(value))
				return err
			})
			for _, err := range []error{alone, inTransaction} {
				if !errors.Is(err, graph.ErrLimit) || !strings.Contains(err.Error(), flag) {
					t.Errorf("past %s on %s: %v", flag, m.ID, err)
				}
			}
		}
		_, err := m.RPC.GetNode(t.Context(), parse[graftv1.GetNodeRequest](t, "node{key:%q}", strings.Repeat("k", 4<<10)))
		wantFailure(t, failureOf(err), codes.ResourceExhausted, "reason:REASON_LIMIT")
		awaitMetrics(t, m, map[string]float64{refusalsAt("request_size"): 3, refusalsAt("nesting"): 2})
		_, err = c.Write(t.Context(), batchSetting([]any{map[string]any{"k": strings.Repeat("x", 3<<10)}, []any{}}))
		must(t, err)
	}
}

func TestVeryDeepValueFailsOnlyItsOwnCall(t *testing.T) {
	t.Parallel()
	m := alone(t)
	nested := func(depth int) *graftv1.WriteRequest {
		req := parse[graftv1.WriteRequest](t, `guards{property_equals{element{node{key:"a"}} name:"p" value{int_value:1}}}`)
		guard := req.GetGuards()[0].GetPropertyEquals()
		for range depth {
			guard.Value = &graftv1.Value{Kind: &graftv1.Value_MapValue{MapValue: &graftv1.MapValue{Entries: map[string]*graftv1.Value{"k": guard.GetValue()}}}}
		}
		return req
	}
	// The last is beyond the 10,000 messages at which protobuf gives up.
	for _, depth := range []int{graph.MaxValueDepth + 1, 43, 44, 45, 1000, 4000} {
		reply := multiplexed(t, m, &graftv1.Call{Request: &graftv1.Call_Write{Write: nested(depth)}})
		wantFailure(t, reply.GetFailure(), codes.ResourceExhausted, "reason:REASON_LIMIT outcome:OUTCOME_NOT_COMMITTED guard:0")
	}
	_, err := m.RPC.Write(t.Context(), nested(graph.MaxValueDepth))
	wantEqual(t, failureOf(err).GetDetail().GetReason(), graftv1.Reason_REASON_GUARD_FAILED)
}

func TestFullQueueRefusesWritesAndTheClientRetries(t *testing.T) {
	t.Parallel()
	for flag, limits := range map[string]server.Limits{"--max-queued-writes": {MaxQueuedWrites: 1}, "--max-queued-bytes": {MaxQueuedBytes: 10}} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			cluster := testcluster.Start(t, 3, withLimits(limits))
			leader, followers := cluster.Leader(t), cluster.Followers(t)
			end, err := holdTransaction(t, leader, "conflicts:3")
			must(t, err)
			var writers sync.WaitGroup
			increment := func(m *testcluster.Member) {
				c := clientRetryingFor(t, m, time.Minute)
				writers.Go(func() {
					var b client.Batch
					b.Increment(b.PutNode("counter", nil), "n", 1)
					if _, err := c.Write(t.Context(), &b); err != nil {
						t.Error(err)
					}
				})
			}
			increment(followers[0])
			awaitMetrics(t, leader, map[string]float64{"graft_queued_writes": 1})
			for _, m := range cluster.Members {
				_, err := m.RPC.Write(t.Context(), parse[graftv1.WriteRequest](t, `operations{put_node{key:"refused"}}`))
				wantFailure(t, failureOf(err), codes.ResourceExhausted, overloadedDetail)
				_, err = impatientClient(t, m).Write(t.Context(), batchSetting(1))
				if !errors.Is(err, client.ErrOverloaded) || !errors.Is(err, client.ErrNotCommitted) || !strings.Contains(err.Error(), flag) {
					t.Errorf("through %s: %v", m.ID, err)
				}
			}
			// The follower that is full refuses by itself, and the other passes on the leader's word.
			for m, count := range map[*testcluster.Member]float64{leader: 4, followers[0]: 2, followers[1]: 0} {
				awaitMetrics(t, m, map[string]float64{refusalsAt("queued_writes"): count})
			}
			increment(leader)
			testkit.Eventually(t, func() error {
				if testkit.Scrape(t, leader.Address)[refusalsAt("queued_writes")] < 6 {
					return errors.New("the client has not tried twice")
				}
				return nil
			})
			end()
			writers.Wait()
			wantEqual(t, getNode(t, connect(t, leader), "counter").Properties["n"], graph.Int(2))
			awaitMetrics(t, leader, map[string]float64{"graft_queued_writes": 0, "graft_queued_write_bytes": 0, "graft_nodes": 1})
		})
	}
}

func TestOpenTransactionsAndStreamsAreLimited(t *testing.T) {
	t.Parallel()
	for limit, limits := range map[string]server.Limits{"transactions": {MaxTransactions: 2}, "streams": {MaxStreams: 2}} {
		m := testcluster.Start(t, 1, withLimits(limits)).Members[0]
		_, first := holdTransaction(t, m, "read_only:true")
		end, second := holdTransaction(t, m, "")
		must(t, errors.Join(first, second))
		_, err := holdTransaction(t, m, "")
		wantFailure(t, failureOf(err), codes.ResourceExhausted, overloadedDetail)
		awaitMetrics(t, m, map[string]float64{refusalsAt(limit): 1, "graft_open_transactions": 2})
		write(t, connect(t, m), func(b *client.Batch) { b.PutNode("on another connection", nil) })
		end()
		testkit.Eventually(t, func() error {
			_, err := holdTransaction(t, m, "")
			return err
		})
	}
}

func TestConnectionsAreLimitedForEachProtocol(t *testing.T) {
	t.Parallel()
	m := testcluster.Start(t, 1, withLimits(server.Limits{MaxConnections: 2})).Members[0]
	second, third := connect(t, m), impatientClient(t, m)
	write(t, second, func(b *client.Batch) { b.PutNode("a", nil) })
	_, err := third.Count(t.Context(), graph.Label(""))
	if !errors.Is(err, client.ErrOverloaded) {
		t.Errorf("a call on a third connection: %v", err)
	}
	if _, err := third.Write(t.Context(), batchSetting(1)); !errors.Is(err, client.ErrOverloaded) || !errors.Is(err, client.ErrNotCommitted) || !strings.Contains(err.Error(), "--max-connections") {
		t.Errorf("a write on a third connection: %v", err)
	}
	awaitPage(t, m, "/readyz", http.StatusOK, "ok")
	getNode(t, second, "a")
	second.Close()
	testkit.Eventually(t, func() error {
		_, err := third.Write(t.Context(), batchSetting(1))
		return err
	})

	var held []net.Conn
	testkit.Eventually(t, func() error {
		conn, err := net.Dial("tcp", m.Address)
		must(t, err)
		t.Cleanup(func() { conn.Close() })
		held = append(held, conn)
		_, err = io.WriteString(conn, "GET /healthz HTTP/1.1\r\nHost: member\r\n\r\n")
		must(t, err)
		answer := make([]byte, len("HTTP/1.1 503"))
		if _, err = io.ReadFull(conn, answer); err != nil || string(answer) != "HTTP/1.1 503" {
			return fmt.Errorf("connection %d got %q, %w", len(held), answer, err)
		}
		return nil
	})
	wantEqual(t, len(held) <= 3, true)
	held[0].Close()
	awaitPage(t, m, "/healthz", http.StatusOK, "ok")
}

func TestLimitsOutOfRangeAreRefused(t *testing.T) {
	for flag, limits := range map[string]server.Limits{
		"--max-request": {MaxRequestBytes: 17 << 20}, "--max-nesting": {MaxValueDepth: 33}, "--max-streams": {MaxStreams: 1}, "--max-connections": {MaxConnections: -1},
		"--query-memory": {QueryMemory: -1}, "--import-dir": {ImportDir: t.TempDir() + "/missing"},
	} {
		config := server.Config{ID: "n1", DataDir: t.TempDir(), Listen: "127.0.0.1:0", PeerListen: "127.0.0.1:0", Limits: limits}
		if err := config.Check(); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("got %v, want %s", err, flag)
		}
	}
}
