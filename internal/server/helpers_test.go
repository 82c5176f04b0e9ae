package server_test

import (
	"crypto/rand"
	"fmt"
	"iter"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantEqual(t testing.TB, got, want any) {
	t.Helper()
	sameBits := cmp.Comparer(func(a, b graph.Value) bool { return a == b })
	if diff := cmp.Diff(want, got, sameBits, protocmp.Transform()); diff != "" {
		t.Errorf("-want +got:\n%.4000s", diff)
	}
}

func alone(t *testing.T) *testcluster.Member { return testcluster.Start(t, 1).Members[0] }

// connect returns a client that m serves alone.
func connect(t testing.TB, m *testcluster.Member) *client.Client {
	t.Helper()
	c, err := client.New([]string{m.Address}, client.Options{NoDiscovery: true, MemberTimeout: time.Minute})
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func write(t testing.TB, c *client.Client, build func(*client.Batch)) client.Result {
	t.Helper()
	var b client.Batch
	build(&b)
	result, err := c.Write(t.Context(), &b)
	must(t, err)
	return result
}

func getNode(t testing.TB, c *client.Client, key string, options ...client.ReadOption) graph.Node {
	t.Helper()
	node, err := c.Node(t.Context(), client.Key(key), options...)
	must(t, err)
	return node
}

func collect[E any](t testing.TB, elements iter.Seq2[E, error]) (all []E) {
	t.Helper()
	for element, err := range elements {
		must(t, err)
		all = append(all, element)
	}
	return all
}

func keys(nodes []graph.Node) (keys []string) {
	for _, node := range nodes {
		keys = append(keys, node.Key)
	}
	return keys
}

// parse reads a message in protobuf's text format.
func parse[M any, P interface {
	*M
	proto.Message
}](t testing.TB, format string, args ...any) P {
	t.Helper()
	m := P(new(M))
	must(t, prototext.Unmarshal(fmt.Appendf(nil, format, args...), m))
	return m
}

func position(t testing.TB, m *testcluster.Member) *graftv1.Position {
	t.Helper()
	resp, err := m.RPC.GetPosition(t.Context(), &graftv1.GetPositionRequest{})
	must(t, err)
	return resp.GetPosition()
}

// firstRequest returns the id of a new client's first request.
func firstRequest(t testing.TB, m *testcluster.Member) *graftv1.RequestId {
	return &graftv1.RequestId{Client: []byte(rand.Text()[:16]), Sequence: 1, Since: position(t, m)}
}

// failureOf returns the error of an RPC as Multiplex would give it.
func failureOf(err error) *graftv1.Failure {
	s := status.Convert(err)
	f := &graftv1.Failure{Code: uint32(s.Code()), Message: s.Message()}
	for _, detail := range s.Details() {
		f.Detail, _ = detail.(*graftv1.ErrorDetail)
	}
	return f
}

// wantFailure compares the detail, given as text, apart from its position.
func wantFailure(t testing.TB, f *graftv1.Failure, code codes.Code, detail string) {
	t.Helper()
	diff := cmp.Diff(parse[graftv1.ErrorDetail](t, "%s", detail), f.GetDetail(), protocmp.Transform(), protocmp.IgnoreFields(f.GetDetail(), "position"))
	if got := codes.Code(f.GetCode()); got != code || diff != "" {
		t.Errorf("got %v, %.300q; want %v\n%s", got, f.GetMessage(), code, diff)
	}
}

// multiplexed makes one call on a stream of its own.
func multiplexed(t testing.TB, m *testcluster.Member, call *graftv1.Call) *graftv1.Reply {
	t.Helper()
	stream, err := m.RPC.Multiplex(t.Context())
	must(t, err)
	must(t, stream.Send(&graftv1.MultiplexRequest{Calls: []*graftv1.Call{call}}))
	must(t, stream.CloseSend())
	resp, err := stream.Recv()
	must(t, err)
	return resp.GetReplies()[0]
}
