package server_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func TestFollowersSeeWhatTheLevelPromises(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	writer, followers := connect(t, cluster.Leader(t)), cluster.Followers(t)
	linearizable, session := connect(t, followers[0]), connect(t, followers[1])
	for i := range int64(40) {
		write(t, writer, func(b *client.Batch) { b.PutNode("a", client.Props{"n": i}) })
		if i%2 == 0 {
			wantEqual(t, getNode(t, linearizable, "a").Properties["n"], graph.Int(i))
			continue
		}
		token, err := writer.Position().MarshalText()
		must(t, err)
		var p client.Position
		must(t, p.UnmarshalText(token))
		must(t, session.Observe(p))
		wantEqual(t, getNode(t, session, "a", client.Session).Properties["n"], graph.Int(i))
	}

	foreign, err := connect(t, alone(t)).Sync(t.Context())
	must(t, err)
	stranger := connect(t, followers[0])
	must(t, stranger.Observe(foreign))
	for _, err := range []error{session.Observe(foreign), errorOf(stranger.Node(t.Context(), client.Key("a"), client.Session))} {
		if !errors.Is(err, client.ErrForeignHistory) {
			t.Errorf("a foreign position gave %v", err)
		}
	}
}

func TestTraversals(t *testing.T) {
	t.Parallel()
	m := alone(t)
	c := connect(t, m)
	write(t, c, func(b *client.Batch) {
		x, y, z := b.CreateNode("x", nil, "End"), b.CreateNode("y", nil), b.CreateNode("z", nil, "End")
		b.AddEdge(x, "T", y, client.Props{"w": 1})
		b.AddEdge(y, "T", z, client.Props{"w": 0.5})
		b.AddEdge(x, "U", z, client.Props{"w": 9})
	})
	x, z, ctx := client.Key("x"), client.Key("z"), t.Context()
	wantEqual(t, keys(collect(t, c.Nodes(ctx, "End"))), []string{"x", "z"})
	wantEqual(t, keys(collect(t, c.Neighbors(ctx, z, client.Follow{Direction: graph.Incoming, Types: []string{"T"}}, 2))), []string{"y", "x"})
	for weight, want := range map[string]string{"": "[x z] 1 1", "w": "[x y z] 2 1.5"} {
		path, err := c.ShortestPath(ctx, x, z, client.PathOptions{Weight: weight})
		must(t, err)
		wantEqual(t, fmt.Sprint(keys(path.Nodes), len(path.Edges), path.Cost), want)
	}
	if _, err := c.ShortestPath(ctx, z, x, client.PathOptions{}); !errors.Is(err, client.ErrNoPath) {
		t.Errorf("got %v", err)
	}

	near, err := m.RPC.Neighbors(ctx, parse[graftv1.NeighborsRequest](t, `node { key: "x" } filter { types: "T" }`))
	must(t, err)
	page, err := near.Recv()
	if err != nil || len(page.GetNodes()) != 1 {
		t.Errorf("depth 0 gave %v, %v", page, err)
	}
	empty, err := m.RPC.ScanNodes(ctx, &graftv1.ScanNodesRequest{Label: "Unknown"})
	must(t, err)
	only, err := empty.Recv()
	must(t, err)
	wantEqual(t, only, &graftv1.ScanNodesResponse{Position: position(t, m)})
}

// The star is too large for gRPC's buffers, so a stream of it waits for its reader.
const starSize = 600

func writeStar(t *testing.T, c *client.Client) {
	write(t, c, func(b *client.Batch) {
		hub, ballast := b.CreateNode("hub", nil), strings.Repeat("x", 16<<10)
		for i := range starSize {
			b.AddEdge(hub, "T", b.CreateNode(fmt.Sprint(i), client.Props{"p": ballast}, "Leaf"), client.Props{"p": ballast[:1<<10]})
		}
	})
}

func TestStreamsArePagedFromOneRevision(t *testing.T) {
	t.Parallel()
	m := alone(t)
	c := connect(t, m)
	writeStar(t, c)
	wantEqual(t, len(collect(t, c.EdgesOf(t.Context(), client.Key("hub"), client.Follow{}))), starSize)
	leaves := keys(collect(t, c.Neighbors(t.Context(), client.Key("hub"), client.Follow{}, 1)))
	wantEqual(t, len(leaves), starSize)

	at := position(t, m)
	stream, err := m.RPC.ScanNodes(t.Context(), &graftv1.ScanNodesRequest{Label: "Leaf"})
	must(t, err)
	var scanned []string
	for page, err := stream.Recv(); !errors.Is(err, io.EOF); page, err = stream.Recv() {
		must(t, err)
		if scanned == nil { // Pull the graph and its files from under the scan.
			write(t, c, func(b *client.Batch) {
				for _, key := range leaves {
					b.DeleteNode(client.Key(key), client.Detach)
				}
			})
			must(t, errorOf(m.RPC.Checkpoint(t.Context(), &graftv1.CheckpointRequest{})))
		}
		wantEqual(t, page.GetPosition(), at)
		if len(page.GetNodes()) > starSize/10 {
			t.Errorf("a page has %d nodes", len(page.GetNodes()))
		}
		for _, node := range page.GetNodes() {
			scanned = append(scanned, node.GetKey())
		}
	}
	wantEqual(t, slices.Sorted(slices.Values(scanned)), slices.Sorted(slices.Values(leaves)))
}

func TestAbandonedStreamsEnd(t *testing.T) {
	m := alone(t)
	c := connect(t, m)
	writeStar(t, c)
	for _, err := range c.Nodes(t.Context(), "") {
		must(t, err)
		break
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	for _, last = range c.Neighbors(ctx, client.Key("hub"), client.Follow{}, 1) {
		cancel()
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("the cancelled stream ended with %v", last)
	}
	testkit.Eventually(t, func() error {
		stacks := make([]byte, 1<<20)
		if bytes.Contains(stacks[:runtime.Stack(stacks, true)], []byte("server.streamPages")) {
			return errors.New("the member is still streaming")
		}
		return nil
	})

	unread, err := m.RPC.ScanNodes(t.Context(), &graftv1.ScanNodesRequest{})
	must(t, firstError(unread, err))
	must(t, m.Stop()) // It does not wait for the reader, who must not take the part for the whole.
	for err == nil {
		_, err = unread.Recv()
	}
	wantEqual(t, codes.Code(failureOf(err).GetCode()), codes.Unavailable)
}

func TestMultiplexedRepliesFindTheirCallers(t *testing.T) {
	t.Parallel()
	c := connect(t, alone(t))
	var callers sync.WaitGroup
	for caller := range int64(200) {
		callers.Go(func() {
			var b client.Batch
			key := fmt.Sprint(caller)
			sum := b.Increment(b.CreateNode(key, nil), "n", caller)
			result, writeErr := c.Write(t.Context(), &b)
			node, readErr := c.Node(t.Context(), client.Key(key))
			if err := errors.Join(writeErr, readErr); err != nil || result.Value(sum) != graph.Int(caller) || node.Key != key {
				t.Errorf("caller %d got %v, %v, %v", caller, result.Value(sum), node, err)
			}
		})
	}
	callers.Wait()
}
