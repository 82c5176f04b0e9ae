package server_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func writeCall(req *graftv1.WriteRequest) *graftv1.Call {
	return &graftv1.Call{Request: &graftv1.Call_Write{Write: req}}
}

func TestWriteFailuresAreTheSameOnEveryPath(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	leader, follower := cluster.Leader(t), cluster.Followers(t)[0]
	write(t, connect(t, leader), func(b *client.Batch) {
		b.AddEdge(b.CreateNode("a", client.Props{"text": "x"}), "T", b.CreateNode("", nil), nil)
	})
	before := position(t, leader)
	check := func(text string, code codes.Code, detail string) {
		t.Run(text, func(t *testing.T) {
			req := parse[graftv1.WriteRequest](t, `guards { exists { node { key: "a" } } } operations { put_node { key: "new" } } %s`, text)
			_, err := leader.RPC.Write(t.Context(), req)
			want := failureOf(err)
			wantFailure(t, want, code, detail+" outcome: OUTCOME_NOT_COMMITTED")
			wantEqual(t, want.GetDetail().GetPosition(), before)

			req.Id = firstRequest(t, leader)
			for _, m := range []*testcluster.Member{follower, leader} { // All but the first come from the request table.
				_, err = m.RPC.Write(t.Context(), req)
				wantEqual(t, failureOf(err), want)
				wantEqual(t, multiplexed(t, m, writeCall(req)).GetFailure(), want)
			}
		})
	}
	for _, class := range []struct {
		code               codes.Code
		reason             string
		operations, guards []string
	}{
		{codes.AlreadyExists, "EXISTS", []string{`create_node { key: "a" }`, `create_node { key: "new" }`}, nil},
		{codes.FailedPrecondition, "HAS_EDGES", []string{`delete_node { node { key: "a" } if_exists: true }`}, nil},
		{codes.FailedPrecondition, "GUARD_FAILED", nil, []string{
			`exists { node { key: "new" } }`, `absent { node { key: "a" } }`, `property_equals { element { node { key: "a" } } name: "text" }`,
		}},
		{codes.NotFound, "NOT_FOUND", []string{
			`delete_node { node { key: "b" } }`, `delete_node { node { key: "" } }`, `delete_node { node { id: 0 } }`, `delete_edge { edge { id: 0 } }`,
			`add_edge { from_node { key: "a" } type: "T" to_node { id: 99 } }`, `merge_edge { from_node { key: "b" } type: "T" to_node { key: "a" } }`,
			`set_properties { element { edge { id: 99 } } }`, `remove_properties { element { node { key: "b" } } }`,
			`add_labels { node { key: "b" } }`, `remove_labels { node { key: "b" } }`,
		}, nil},
		{codes.InvalidArgument, "INVALID", []string{
			``, `put_node {}`, `delete_node { if_exists: true }`, `delete_edge { if_exists: true }`, `set_properties {}`,
			`delete_node { node { operation: 1 } if_exists: true }`, `delete_node { node { operation: 4294967295 } }`, `delete_edge { edge { operation: 0 } }`,
			`add_edge { from_node { key: "a" } to_node { key: "a" } }`, `merge_edge { from_node { key: "a" } to_node { key: "a" } }`,
			`create_node { labels: "" }`, `remove_labels { node { key: "a" } labels: "" }`, `create_node { properties { value { int_value: 1 } } }`,
			`create_node { properties { name: "_key" value { int_value: 1 } } }`,
			`create_node { properties { name: "p" value { local_time_value: -1 } } }`,
			`increment_property { element { node { key: "a" } } name: "text" by { int_value: 1 } }`,
		}, []string{
			``, `absent {}`, `absent { node {} }`, `absent { node { operation: 0 } }`,
			`property_equals { element { node { key: "a" } } }`,
			`property_equals { element { node { key: "a" } } name: "_key" value { string_value: "a" } }`,
			`property_equals { element { node { key: "a" } } name: "p" value { local_time_value: -1 } }`,
		}},
	} {
		for _, text := range class.operations {
			check("operations { "+text+" }", class.code, "operation: 1 reason: REASON_"+class.reason)
		}
		for _, text := range class.guards {
			check("guards { "+text+" }", class.code, "guard: 1 reason: REASON_"+class.reason)
		}
	}
	check(`operations { delete_node { node { key: "new" } } } operations { add_labels { node { operation: 0 } } }`,
		codes.NotFound, "operation: 2 reason: REASON_NOT_FOUND")
	wantEqual(t, position(t, leader), before)
}

const incrementText = `operations { put_node { key: "n" } }
	operations { increment_property { element { node { operation: 0 } } name: "n" by { int_value: 1 } } }`

func TestRequestIDs(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	leader, follower := cluster.Leader(t), cluster.Followers(t)[0]
	send := func(m *testcluster.Member, text string, id *graftv1.RequestId) (*graftv1.WriteResponse, error) {
		req := parse[graftv1.WriteRequest](t, "%s", text)
		req.Id = id
		return m.RPC.Write(t.Context(), req)
	}

	const guarded = `guards { exists { node { key: "n" } } }` + incrementText
	refusedID, committedID := firstRequest(t, leader), firstRequest(t, leader)
	_, refusal := send(leader, guarded, refusedID)
	first, err := send(leader, incrementText, committedID)
	must(t, err)
	wantEqual(t, first.GetLeaderAddress(), "")
	_, err = send(leader, incrementText, nil)
	must(t, err)
	wantRemembered := func() {
		t.Helper()
		again, err := send(follower, incrementText, committedID)
		must(t, err)
		wantEqual(t, again, &graftv1.WriteResponse{Position: first.GetPosition(), Results: first.GetResults(), LeaderAddress: leader.Address})
		_, err = send(follower, guarded, refusedID) // Its guard would hold by now.
		wantEqual(t, failureOf(err), failureOf(refusal))
	}
	wantRemembered()
	must(t, leader.Stop())
	leader, follower = cluster.Leader(t), cluster.Followers(t)[0]
	wantRemembered()

	for _, test := range []struct {
		spoil  func(*graftv1.RequestId)
		code   codes.Code
		detail string
	}{
		{func(id *graftv1.RequestId) { id.Client = []byte("short") }, codes.InvalidArgument, "reason: REASON_INVALID outcome: OUTCOME_NOT_COMMITTED"},
		{func(id *graftv1.RequestId) { id.Since = nil }, codes.InvalidArgument, "reason: REASON_INVALID outcome: OUTCOME_NOT_COMMITTED"},
		{func(id *graftv1.RequestId) { id.Sequence = 0 }, codes.InvalidArgument, "reason: REASON_INVALID outcome: OUTCOME_NOT_ATTEMPTED"},
		{func(id *graftv1.RequestId) { id.Since.Revision++ }, codes.InvalidArgument, "reason: REASON_INVALID outcome: OUTCOME_NOT_ATTEMPTED"},
		{func(id *graftv1.RequestId) { id.Since.History++ }, codes.FailedPrecondition, "reason: REASON_FOREIGN_HISTORY outcome: OUTCOME_NOT_ATTEMPTED"},
		{func(id *graftv1.RequestId) {
			_, err := send(leader, "", &graftv1.RequestId{Client: id.GetClient(), Sequence: 2, FinishedBelow: 2, Since: id.GetSince()})
			must(t, err)
		}, codes.Aborted, "reason: REASON_REQUEST_EXPIRED outcome: OUTCOME_NOT_ATTEMPTED"},
	} {
		for _, m := range []*testcluster.Member{leader, follower} {
			id := firstRequest(t, m)
			test.spoil(id)
			_, err := send(m, incrementText, id)
			wantFailure(t, failureOf(err), test.code, test.detail)
		}
	}
	wantEqual(t, position(t, leader).GetRevision(), uint64(2))
}

func TestIdleClientOutlivesTheRequestTable(t *testing.T) {
	t.Parallel()
	m := testcluster.Start(t, 1, func(c *server.Config) { c.RequestTTL = 20 * time.Millisecond }).Members[0]
	idle, old := connect(t, m), firstRequest(t, m)
	_, err := idle.Sync(t.Context())
	must(t, err)
	req := parse[graftv1.WriteRequest](t, incrementText)
	req.Id = old
	testkit.Eventually(t, func() error {
		old.Sequence++
		if _, err := m.RPC.Write(t.Context(), req); failureOf(err).GetDetail().GetReason() != graftv1.Reason_REASON_REQUEST_EXPIRED {
			return fmt.Errorf("the position has not expired: %w", err)
		}
		return nil
	})
	write(t, idle, func(b *client.Batch) { b.CreateNode("once", nil) })
}

// errorOf returns the error of a unary call, and firstError that of a streamed one.
func errorOf[R any](_ R, err error) error { return err }

func firstError[R any](stream grpc.ServerStreamingClient[R], err error) error {
	if err != nil {
		return err
	}
	return errorOf(stream.Recv())
}

func TestReadFailures(t *testing.T) {
	t.Parallel()
	m := alone(t)
	write(t, connect(t, m), func(b *client.Batch) {
		b.AddEdge(b.CreateNode("a", nil), "T", b.CreateNode("b", nil), client.Props{"debt": -1})
	})
	ctx, at := t.Context(), position(t, m)
	node := func(text string) error {
		return errorOf(m.RPC.GetNode(ctx, parse[graftv1.GetNodeRequest](t, "%s", text)))
	}
	path := func(text string) error {
		return errorOf(m.RPC.ShortestPath(ctx, parse[graftv1.ShortestPathRequest](t, "%s", text)))
	}
	edges := func(text string) error {
		return firstError(m.RPC.EdgesOf(ctx, parse[graftv1.EdgesOfRequest](t, "%s", text)))
	}
	want := func(code codes.Code, reason string, at *graftv1.Position, errs ...error) {
		t.Helper()
		for _, err := range errs {
			wantFailure(t, failureOf(err), code, "reason: REASON_"+reason)
			wantEqual(t, failureOf(err).GetDetail().GetPosition(), at)
		}
	}
	want(codes.NotFound, "NOT_FOUND", at,
		node(`node { key: "c" }`), node(`node { id: 99 }`), edges(`node { key: "c" }`), path(`from_node { key: "a" } to_node { key: "c" }`),
		errorOf(m.RPC.GetEdge(ctx, &graftv1.GetEdgeRequest{})),
		firstError(m.RPC.Neighbors(ctx, parse[graftv1.NeighborsRequest](t, `node { key: "c" }`))))
	want(codes.NotFound, "NO_PATH", at, path(`from_node { key: "b" } to_node { key: "a" }`), path(`from_node { key: "a" } to_node { key: "b" } weight: "other"`))
	want(codes.InvalidArgument, "INVALID", at,
		node(``), node(`node { operation: 0 }`), edges(`node { key: "a" } filter { direction: 9 }`), path(`from_node { key: "a" } to_node { key: "b" } weight: "debt"`))
	want(codes.InvalidArgument, "INVALID", nil, node(`options { level: 9 }`))
	after := func(history, revision uint64) error {
		return node(fmt.Sprintf(`options { level: READ_LEVEL_SESSION after { history: %d revision: %d } }`, history, revision))
	}
	want(codes.FailedPrecondition, "FOREIGN_HISTORY", nil, after(at.GetHistory()+1, 0))
	want(codes.Unavailable, "UNAVAILABLE", nil, after(at.GetHistory(), at.GetRevision()+1))

	reply := multiplexed(t, m, &graftv1.Call{Tag: 7})
	wantEqual(t, reply.GetTag(), uint64(7))
	wantFailure(t, reply.GetFailure(), codes.InvalidArgument, "reason: REASON_INVALID")
}

func TestALongFailureFitsSmallHeaders(t *testing.T) {
	t.Parallel()
	conn, err := grpc.NewClient("passthrough:///"+testcluster.Start(t, 1).Members[0].Address,
		grpc.WithNoProxy(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithMaxHeaderListSize(8<<10))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	stream, err := graftv1.NewGraftClient(conn).Query(t.Context(), &graftv1.QueryRequest{Text: "RETURN " + strings.Repeat("é", 5000)})
	if err == nil {
		_, err = stream.Recv()
	}
	if status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), "é … ") && !strings.Contains(err.Error(), "\uFFFD … ") {
		t.Errorf("got %.200v", err)
	}
}
