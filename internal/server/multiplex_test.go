package server_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testkit"
)

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestUnreadRepliesAreBoundedAndNotLost(t *testing.T) {
	const calls, valueBytes = 400, 1 << 20
	m := alone(t)
	write(t, connect(t, m), func(b *client.Batch) {
		b.PutNode("big", client.Props{"v": make([]byte, valueBytes)})
	})
	req := &graftv1.MultiplexRequest{}
	for tag := range calls {
		req.Calls = append(req.Calls, parse[graftv1.Call](t, `tag: %d get_node {node {key: "big"}}`, tag))
	}
	before := liveHeap()
	stream, err := m.RPC.Multiplex(t.Context())
	must(t, err)
	must(t, stream.Send(req))
	testkit.Eventually(t, func() error {
		for series, count := range testkit.Scrape(t, m.Address) {
			if strings.HasPrefix(series, "graft_requests_total") && strings.Contains(series, "GetNode") && count >= calls {
				return nil
			}
		}
		return fmt.Errorf("fewer than %d calls have run", calls)
	})
	if pinned := liveHeap() - before; pinned > calls*valueBytes/4 {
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
