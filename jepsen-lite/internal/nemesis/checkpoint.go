//go:build unix

package nemesis

import (
	"context"
	"sync"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
)

// The ballast is a node of no workload's. It fills more than two entries of the Raft log.
const ballastKey, ballastLabel, ballastBytes = "ballast", "Ballast", 1200 << 10

func checkpointFaults() []Fault {
	return []Fault{
		{Name: "checkpoint", About: "some members take a checkpoint", lane: checkpointLane, inject: (*turn).checkpoint},
		{Name: "bulk", About: "a write of 1.2 MiB, which is split into parts and weighs on later snapshots", lane: checkpointLane, inject: (*turn).bulk},
	}
}

// checkpointOn returns the members that took one.
func (t *turn) checkpointOn(ms members) (done members) {
	var mu sync.Mutex
	cluster.Together(ms, func(m *cluster.Member) {
		if t.ask(func(ctx context.Context) error {
			_, err := m.Admin.Checkpoint(ctx)
			return err
		}) {
			mu.Lock()
			defer mu.Unlock()
			done = append(done, m)
		}
	})
	return done
}

func (t *turn) checkpoint() error {
	some := t.shuffled()[:1+t.rand.IntN(len(t.Members))]
	t.begin("")
	done := t.checkpointOn(some)
	t.record.Detail, t.missed = done.String(), len(done) == 0
	return nil
}

func (t *turn) bulk() error {
	noise := make([]byte, ballastBytes)
	for i := range noise {
		noise[i] = byte(t.rand.Uint32())
	}
	var b client.Batch
	b.PutNode(ballastKey, client.Props{"noise": noise}, ballastLabel)
	t.begin("%d KiB", ballastBytes>>10)
	t.missed = !t.ask(func(ctx context.Context) error {
		_, err := t.Client.Write(ctx, &b)
		return err
	})
	return b.Err()
}
