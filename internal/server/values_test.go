package server_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/wire"
)

func nested(depth int) graph.Value {
	v := graph.Int(1)
	for range depth {
		v = graph.List(v)
	}
	return v
}

func everyKind() graph.Properties {
	negativeZero, payload := math.Copysign(0, -1), math.Float64frombits(0xfff0_0000_dead_beef)
	values := []graph.Value{
		graph.Bool(false), graph.Bool(true), graph.Int(0), graph.Int(math.MinInt64), graph.Int(math.MaxInt64),
		graph.Float(0), graph.Float(negativeZero), graph.Float(payload), graph.Float(math.Inf(-1)), graph.Float(math.SmallestNonzeroFloat64),
		graph.String(""), graph.String("\x00Zoë 🌍\n"), graph.Bytes(nil), graph.Bytes([]byte{0, 0xff}),
		graph.List(), graph.List(graph.Value{}), graph.Map(nil), graph.Map(map[string]graph.Value{"": {}, "k": graph.List()}),
		graph.Date{}.Value(), graph.Date{Days: -719529}.Value(), graph.LocalTime{}.Value(), graph.LocalTime{Nanos: 86_399_999_999_999}.Value(),
		graph.Time{}.Value(), graph.Time{Nanos: 1, Offset: -34200}.Value(), graph.LocalDateTime{Seconds: -1, Nanos: 999_999_999}.Value(),
		graph.DateTime{}.Value(), graph.DateTime{Seconds: 1 << 40, Nanos: 1}.Value(),
		graph.DateTime{Seconds: 1e9, Nanos: 5, Offset: 7200, Zone: "Europe/Oslo"}.Value(),
		graph.Duration{}.Value(), graph.Duration{Months: -1, Days: 2, Seconds: math.MinInt64, Nanos: 4}.Value(),
		graph.Point{SRID: 4326, X: negativeZero, Y: payload}.Value(), graph.Point{SRID: 9157, Y: negativeZero, HasZ: true}.Value(),
	}
	properties := graph.Properties{"all": graph.List(values...), "deep": nested(graph.MaxValueDepth)}
	for i, v := range values {
		properties[fmt.Sprint(v.Kind(), i)] = v
	}
	return properties
}

func TestValuesSurviveBitForBit(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	followers := cluster.Followers(t)
	want, props := everyKind(), client.Props{}
	for name, value := range want {
		props[name] = value
	}
	write(t, connect(t, followers[0]), func(b *client.Batch) {
		a := b.CreateNode("a", props)
		b.AddEdge(a, "T", a, props)
		b.AddEdge(a, "T", a, props)
	})
	m := followers[1]
	check := func(level client.Level) {
		t.Helper()
		c := connect(t, m)
		wantEqual(t, getNode(t, c, "a", level).Properties, want)
		edges := collect(t, c.EdgesOf(t.Context(), client.Key("a"), client.Follow{}, level))
		wantEqual(t, []graph.Properties{edges[0].Properties, edges[1].Properties}, []graph.Properties{want, want})
	}
	restart := func() {
		must(t, m.Stop())
		must(t, m.Start())
	}
	check(client.Linearizable)
	restart() // from the log
	check(client.Stale)

	cluster.Leader(t)
	write(t, connect(t, m), func(b *client.Batch) { b.PutNode("b", nil) })
	revision := position(t, m).GetRevision()
	resp, err := m.RPC.Checkpoint(t.Context(), &graftv1.CheckpointRequest{})
	must(t, err)
	wantEqual(t, resp, &graftv1.CheckpointResponse{Member: m.ID, Revision: revision})
	check(client.Stale)
	restart() // from the snapshot
	check(client.Stale)
}

func noise(seed byte, size int) graph.Value {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return graph.Bytes(data)
}

func TestLargestBatchIsForwardedAndReplicated(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	followers := cluster.Followers(t)
	want := graph.Properties{"p": noise(1, graph.MaxValueBytes), "q": noise(2, graph.MaxValueBytes-200)}
	result := write(t, connect(t, followers[0]), func(b *client.Batch) { b.CreateNode("a", client.Props{"p": want["p"], "q": want["q"]}) })
	wantEqual(t, result.Position.Revision, uint64(1))
	if got := getNode(t, connect(t, followers[1]), "a").Properties; got["p"] != want["p"] || got["q"] != want["q"] {
		t.Error("the values have changed")
	}
}

// Together they are too large for one message, and the node is larger than any request.
func TestLargeCallsShareAStream(t *testing.T) {
	c, large := connect(t, alone(t)), noise(3, 6<<20)
	var writers sync.WaitGroup
	for _, name := range []string{"p", "q", "r"} {
		writers.Go(func() {
			var b client.Batch
			b.PutNode("a", client.Props{name: large})
			if _, err := c.Write(t.Context(), &b); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	if got := getNode(t, c, "a").Properties; got["p"] != large || got["q"] != large || got["r"] != large {
		t.Error("the values have changed")
	}
}

func TestLimits(t *testing.T) {
	m := alone(t)
	create := func(key, label string, properties graph.Properties) error {
		_, err := m.RPC.Write(t.Context(), &graftv1.WriteRequest{Operations: []*graftv1.Operation{{Kind: &graftv1.Operation_CreateNode{
			CreateNode: &graftv1.CreateNode{Key: key, Labels: []string{label}, Properties: wire.FromProperties(properties)},
		}}}})
		return err
	}
	key, name, largest := strings.Repeat("k", graph.MaxKeyBytes), strings.Repeat("n", graph.MaxNameBytes), noise(1, graph.MaxValueBytes)
	for _, err := range []error{
		create(key+"k", "L", nil),
		create("", name+"n", nil),
		create("", "L", graph.Properties{name + "n": graph.Int(1)}),
		create("", "L", graph.Properties{"p": noise(1, graph.MaxValueBytes+1)}),
		create("", "L", graph.Properties{"p": graph.List(largest)}),
		create("", "L", graph.Properties{"p": nested(graph.MaxValueDepth + 1)}),
		create("", "L", graph.Properties{"p": nested(1000)}),
	} {
		wantFailure(t, failureOf(err), codes.ResourceExhausted, `reason: REASON_LIMIT outcome: OUTCOME_NOT_COMMITTED operation: 0`)
	}
	err := create("", "L", graph.Properties{"p": largest, "q": largest})
	wantFailure(t, failureOf(err), codes.ResourceExhausted, `reason: REASON_LIMIT outcome: OUTCOME_NOT_COMMITTED`)
	err = create("", "L", graph.Properties{"p": largest, "q": largest, "r": noise(1, 1<<20)})
	wantEqual(t, codes.Code(failureOf(err).GetCode()), codes.ResourceExhausted) // gRPC's own refusal has no detail.

	wantEqual(t, position(t, m).GetRevision(), uint64(0))
	must(t, create(key, name, graph.Properties{name: graph.Int(1)}))
}
