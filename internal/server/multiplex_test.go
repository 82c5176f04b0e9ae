package server_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestUnreadRepliesAreBoundedAndNotLost(t *testing.T) {
	const calls = 400
	t.Run("each with a worker", func(t *testing.T) { leaveRepliesUnread(t, "READ_LEVEL_STALE", calls, calls) })
	// These stop running once their replies fill the queue.
	t.Run("in turn", func(t *testing.T) { leaveRepliesUnread(t, "READ_LEVEL_LINEARIZABLE", calls, 32) })
}

func leaveRepliesUnread(t *testing.T, level string, calls, running int) {
	const valueBytes = 1 << 20
	m := alone(t)
	write(t, connect(t, m), func(b *client.Batch) {
		b.PutNode("big", client.Props{"v": make([]byte, valueBytes)})
	})
	req := &graftv1.MultiplexRequest{}
	for tag := range calls {
		req.Calls = append(req.Calls, parse[graftv1.Call](t, `tag: %d get_node {node {key: "big"} options {level: %s}}`, tag, level))
	}
	before := liveHeap()
	stream, err := m.RPC.Multiplex(t.Context())
	must(t, err)
	must(t, stream.Send(req))
	testkit.Eventually(t, func() error {
		for series, count := range testkit.Scrape(t, m.Address) {
			if strings.HasPrefix(series, "graft_requests_total") && strings.Contains(series, "GetNode") && count >= float64(running) {
				return nil
			}
		}
		return fmt.Errorf("fewer than %d calls have run", running)
	})
	if pinned := liveHeap() - before; int(pinned) > calls*valueBytes/4 {
		t.Errorf("%d replies of %d bytes pin %d MiB", calls, valueBytes, pinned>>20)
	}

	for answered := map[uint64]bool{}; len(answered) < calls; {
		resp, err := stream.Recv()
		must(t, err)
		for _, reply := range resp.GetReplies() {
			if answered[reply.GetTag()] || reply.GetGetNode().GetNode().GetKey() != "big" {
				t.Fatalf("call %d was answered twice, or with %v", reply.GetTag(), reply.GetFailure())
			}
			answered[reply.GetTag()] = true
		}
	}
}

func TestReadsOfOneMessageKeepTheirOwnLevels(t *testing.T) {
	t.Parallel()
	const calls = 150 // more than one worker takes
	c := testcluster.Start(t, 3)
	writer, m := connect(t, c.Leader(t)), c.Followers(t)[0]
	stream, err := m.RPC.Multiplex(t.Context())
	must(t, err)
	readAll := func(check func(stale bool, reply *graftv1.Reply)) {
		req := &graftv1.MultiplexRequest{}
		for tag := range calls {
			level := []string{"STALE", "LINEARIZABLE", "UNSPECIFIED"}[tag%3]
			req.Calls = append(req.Calls, parse[graftv1.Call](t, `tag: %d get_position {options {level: READ_LEVEL_%s}}`, tag, level))
		}
		must(t, stream.Send(req))
		for answered := 0; answered < calls; {
			resp, err := stream.Recv()
			must(t, err)
			for _, reply := range resp.GetReplies() {
				check(reply.GetTag()%3 == 0, reply)
				answered++
			}
		}
	}
	for range 20 {
		written := write(t, writer, func(b *client.Batch) { b.CreateNode("", nil) }).Position.Revision
		readAll(func(stale bool, reply *graftv1.Reply) {
			if !stale && reply.GetGetPosition().GetPosition().GetRevision() < written {
				t.Fatalf("after revision %d a linearizable read gave %v", written, reply)
			}
		})
	}
	for _, other := range c.Members {
		if other != m {
			must(t, other.Stop())
		}
	}
	readAll(func(stale bool, reply *graftv1.Reply) {
		if refused := reply.GetFailure().GetDetail().GetReason() == graftv1.Reason_REASON_NO_QUORUM; refused == stale {
			t.Fatalf("without a quorum, call %d gave %v", reply.GetTag(), reply)
		}
	})
}
