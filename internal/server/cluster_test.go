package server_test

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func awaitHealth(t *testing.T, m *testcluster.Member, want grpc_health_v1.HealthCheckResponse_ServingStatus) {
	t.Helper()
	for _, service := range []string{"", "graft.v1.Graft"} {
		testkit.Eventually(t, func() error {
			resp, err := grpc_health_v1.NewHealthClient(m.Conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: service})
			if err == nil && resp.GetStatus() != want {
				err = fmt.Errorf("%q is %v", service, resp.GetStatus())
			}
			return err
		})
	}
}

func TestReflection(t *testing.T) {
	t.Parallel()
	stream, err := grpc_reflection_v1.NewServerReflectionClient(alone(t).Conn).ServerReflectionInfo(t.Context())
	must(t, err)
	for _, symbol := range []string{"graft.v1.Graft.Write", "graft.v1.ErrorDetail"} {
		must(t, stream.Send(parse[grpc_reflection_v1.ServerReflectionRequest](t, "file_containing_symbol: %q", symbol)))
		if resp, err := stream.Recv(); len(resp.GetFileDescriptorResponse().GetFileDescriptorProto()) == 0 {
			t.Errorf("%s gave %v, %v", symbol, resp, err)
		}
	}
}

func TestStatusAndVerify(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	leader, followers := cluster.Leader(t), cluster.Followers(t)
	c := connect(t, followers[0])
	grow := func(b *client.Batch) { b.AddEdge(b.CreateNode("", nil), "T", b.CreateNode("", nil), nil) }

	var enough atomic.Bool
	var writers sync.WaitGroup
	stopWriters := func() {
		enough.Store(true)
		writers.Wait()
	}
	defer stopWriters()
	for range 4 {
		writers.Go(func() {
			var b client.Batch
			for grow(&b); !enough.Load(); {
				if _, err := c.Write(t.Context(), &b); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	hashes := map[string]bool{}
	testkit.Eventually(t, func() error {
		v, err := c.Verify(t.Context())
		if err != nil || !v.Equal || len(v.Members) != 3 || v.Members[2].Nodes != 2*v.Revision || v.Members[0].Edges != v.Revision {
			t.Fatalf("got %+v, %v", v, err)
		}
		if hashes[v.Members[0].Hash] = true; len(hashes) < 10 {
			return errors.New("too few revisions have been compared")
		}
		return nil
	})
	stopWriters()

	must(t, followers[1].Stop())
	revision := position(t, followers[0]).GetRevision()
	members, err := c.Status(t.Context())
	must(t, err)
	v, err := c.Verify(t.Context())
	must(t, err)
	wantEqual(t, v.Equal, false)
	for i, m := range cluster.Members {
		want := client.MemberStatus{
			ID: m.ID, Address: m.Address, Role: client.Follower, Ready: true, Revision: revision, Nodes: 2 * revision, Edges: revision,
			Term: max(1, members[slices.Index(cluster.Members, leader)].Term),
		}
		switch m {
		case leader:
			want.Role = client.Leader
		case followers[1]:
			want = client.MemberStatus{ID: m.ID, Address: m.Address, Role: client.Unreachable}
		}
		want.PeerAddress, want.Voter = m.PeerAddress, true
		wantEqual(t, members[i], want)
		if down := m == followers[1]; v.Members[i].ID != m.ID || (v.Members[i].Problem != "") != down || (v.Members[i].Hash == "") != down {
			t.Errorf("verify says of %s: %+v", m.ID, v.Members[i])
		}
	}
}

func TestMemberWithoutAQuorum(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3, func(c *server.Config) { c.ElectionTimeout = 500 * time.Millisecond })
	m := cluster.Members[0]
	c := connect(t, m)
	write(t, c, func(b *client.Batch) { b.PutNode("a", nil) })
	id := firstRequest(t, m)
	awaitHealth(t, m, grpc_health_v1.HealthCheckResponse_SERVING)
	must(t, errors.Join(cluster.Members[1].Stop(), cluster.Members[2].Stop()))
	awaitHealth(t, m, grpc_health_v1.HealthCheckResponse_NOT_SERVING)

	_, err := m.RPC.Write(t.Context(), &graftv1.WriteRequest{Id: id})
	wantFailure(t, failureOf(err), codes.Unavailable, "reason: REASON_NO_QUORUM outcome: OUTCOME_NOT_ATTEMPTED")
	_, err = m.RPC.GetPosition(t.Context(), &graftv1.GetPositionRequest{})
	wantFailure(t, failureOf(err), codes.Unavailable, "reason: REASON_NO_QUORUM")
	getNode(t, c, "a", client.Stale)
	getNode(t, c, "a", client.Session)
	taken, err := c.Checkpoint(t.Context())
	if err != nil || taken != (client.Checkpoint{Member: m.ID, Revision: 1}) {
		t.Errorf("the checkpoint gave %+v, %v", taken, err)
	}

	must(t, cluster.Members[1].Start())
	awaitHealth(t, m, grpc_health_v1.HealthCheckResponse_SERVING)
	write(t, c, func(b *client.Batch) { b.PutNode("b", nil) })
}
