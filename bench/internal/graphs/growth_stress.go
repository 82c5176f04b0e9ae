package graphs

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/reads"
	"github.com/graftdb/graft/bench/internal/report"
)

// stress compares writes during a checkpoint with writes at rest, and a member under a heap limit with one without.
func (l *life) stress(ctx context.Context) error {
	snapshot, err := l.metric(ctx, snapshotMetric)
	if err != nil {
		return err
	}
	free, err := l.serve(ctx)
	if err != nil {
		return err
	}
	limit := uint64(snapshot / 4)
	if err := l.restart(ctx, fmt.Sprint("GOMEMLIMIT=", limit)); err != nil {
		return err
	}
	limited, err := l.serve(ctx)
	if err != nil {
		return err
	}
	pair := func(group, first, second string, a, b cost) {
		a.measure.System, b.measure.System = first, second
		l.rows = append(l.rows, report.Row{Group: group, Work: a.work, Unit: a.unit, Graft: a.measure, Peers: []report.Measure{b.measure}})
	}
	for i := range free.resting {
		pair("Writes during a checkpoint", "at rest", "during a checkpoint", free.resting[i], free.during[i])
	}
	for i := range free.costs {
		pair("A heap limit of a quarter of the snapshot",
			"no limit", "limit of "+humanize.IBytes(limit), free.costs[i], limited.costs[i])
	}
	return nil
}

// service is what a member's queries, writes and checkpoint have cost.
type service struct {
	resting, during []cost
	costs           []cost
}

func (l *life) serve(ctx context.Context) (s service, err error) {
	rows, err := l.timeQueries(ctx)
	if err != nil {
		return s, err
	}
	for _, row := range rows {
		s.costs = append(s.costs, cost{row.Work, row.Unit, row.Graft})
	}
	rest, cancel := context.WithTimeout(ctx, sized(l.env, time.Second/2, 3*time.Second))
	defer cancel()
	if s.resting, err = l.writeUntil(ctx, rest.Done()); err != nil {
		return s, err
	}

	var took time.Duration
	var peakHeap float64
	var group errgroup.Group
	done := make(chan struct{})
	group.Go(func() error {
		defer close(done)
		start := time.Now()
		_, err := l.admin.Checkpoint(ctx)
		took = time.Since(start)
		return err
	})
	group.Go(func() (err error) {
		s.during, err = l.writeUntil(ctx, done)
		return err
	})
	group.Go(func() error {
		for tick := time.Tick(200 * time.Millisecond); ; {
			heap, err := l.metric(ctx, heapMetric)
			if peakHeap = max(peakHeap, heap); err != nil {
				return err
			}
			select {
			case <-done:
				return nil
			case <-tick:
			}
		}
	})
	err = group.Wait()
	s.costs = append(append(s.costs, s.during...),
		cost{"checkpoint beside that writer", report.Seconds, report.Measure{Samples: []float64{took.Seconds()}}},
		cost{"peak heap in that checkpoint", report.Bytes, report.Measure{Samples: []float64{peakHeap}}})
	return s, err
}

// writeUntil makes durable writes, one after another, and returns their p99 and their maximum.
func (l *life) writeUntil(ctx context.Context, done <-chan struct{}) ([]cost, error) {
	random := rand.New(rand.NewPCG(l.env.Seed, 4))
	var times []time.Duration
	for {
		parameters := dataset.Parameters{"id": random.IntN(l.data.Tables[0].Rows), "now": time.Now().UnixNano()}
		took, err := l.session.Run(ctx, "MATCH (n:Node {id: $id}) SET n.seen = $now", parameters, nil)
		if times = append(times, took); err != nil {
			return nil, err
		}
		select {
		case <-done:
			return []cost{
				{"p99 of one writer", report.Seconds, report.Measure{Samples: []float64{reads.P99(times).Seconds()}}},
				{"its slowest write", report.Seconds, report.Measure{Samples: []float64{slices.Max(times).Seconds()}}},
			}, nil
		default:
		}
	}
}
