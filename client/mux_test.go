package client

import (
	"fmt"
	"sync"
	"testing"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/fakemember"
	"github.com/graftdb/graft/internal/wire"
)

func TestConcurrentCallsShareMessages(t *testing.T) {
	m := fakemember.Start(t, nil)
	c := connect(t, Options{}, m)
	var wg sync.WaitGroup
	for caller := range 256 {
		wg.Go(func() {
			for i := range 10 {
				key := fmt.Sprint(caller, "/", i)
				if node, err := c.Node(t.Context(), Key(key)); err != nil || node.Key != key {
					t.Errorf("asked for %s and got %v, %v", key, node, err)
				}
			}
		})
	}
	wg.Wait()
	if calls, messages := m.Calls(); len(calls) != 2560 || messages >= len(calls) {
		t.Errorf("%d calls came in %d messages", len(calls), messages)
	}
}

func TestLargestCallsFitTheirMessages(t *testing.T) {
	m := fakemember.Start(t, nil)
	large := graph.Bytes(make([]byte, graph.MaxValueBytes-100))
	m.Follow(func(call *graftv1.Call) (*graftv1.Reply, error) {
		reply := fakemember.Succeed(call, 1)
		if node := reply.GetGetNode().GetNode(); node != nil {
			node.Properties = wire.FromProperties(graph.Properties{"p": large, "q": large, "r": large})
		}
		return reply, nil
	})
	c := connect(t, Options{RetryFor: -1, MemberTimeout: time.Minute}, m)
	var b Batch
	b.PutNode("a", Props{"p": large, "q": large})
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			if _, err := c.Write(t.Context(), &b); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	node, err := c.Node(t.Context(), Key("a"))
	if err != nil || node.Properties["r"] != large {
		t.Errorf("the large node did not arrive: %v", err)
	}
}

func BenchmarkWrite(b *testing.B) {
	for _, callers := range []int{1, 256} {
		b.Run(fmt.Sprint(callers, "-callers"), func(b *testing.B) {
			m := fakemember.Start(b, nil)
			c, batch := connect(b, Options{NoDiscovery: true}, m), putBatch()
			b.ReportAllocs()
			var wg sync.WaitGroup
			for caller := range callers {
				wg.Go(func() {
					for i := caller; i < b.N; i += callers {
						if _, err := c.Write(b.Context(), batch); err != nil {
							b.Error(err)
						}
					}
				})
			}
			wg.Wait()
			_, messages := m.Calls()
			b.ReportMetric(float64(b.N)/float64(messages), "calls/message")
		})
	}
}
