package client

import (
	"fmt"
	"sync"
	"testing"

	"github.com/graftdb/graft/internal/fakemember"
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
