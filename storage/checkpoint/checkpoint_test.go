package checkpoint_test

import (
	"context"
	"errors"
	"runtime/pprof"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/graftdb/graft/storage/checkpoint"
)

// Every test runs in a synctest bubble: sleeping only moves a fake clock, and a
// goroutine left behind or a caller left waiting fails the test.

const ms = time.Millisecond

func start(ctx context.Context, t *testing.T, config checkpoint.Config) *checkpoint.Checkpointer {
	t.Helper()
	c := checkpoint.New(config)
	if err := c.Start(ctx); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Stop)
	return c
}

func wantErr(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSchedule(t *testing.T) {
	yes, no := func() bool { return true }, func() bool { return false }
	for name, c := range map[string]struct {
		config           checkpoint.Config
		takes, triggerAt time.Duration
		err              error
		until            time.Duration
		wantMillis       []float64
	}{
		"only on request": {config: checkpoint.Config{Interval: ms}, until: time.Hour},
		"first tick":      {config: checkpoint.Config{MaxAge: 100 * ms}, until: 250 * ms, wantMillis: []float64{25, 125, 225}},
		"delayed first":   {config: checkpoint.Config{MaxAge: 100 * ms, DelayFirst: true}, until: 250 * ms, wantMillis: []float64{100, 200}},
		"shortest tick":   {config: checkpoint.Config{MaxAge: time.Nanosecond}, until: 2500 * time.Microsecond, wantMillis: []float64{1, 2}},
		"waits for a tick": {
			config: checkpoint.Config{MaxAge: 100 * ms, Interval: 70 * ms}, until: 300 * ms, wantMillis: []float64{70, 210},
		},
		"age runs from the end": {
			config: checkpoint.Config{MaxAge: 100 * ms}, takes: 40 * ms, until: 260 * ms, wantMillis: []float64{25, 175},
		},
		"failure restarts the age": {
			config: checkpoint.Config{MaxAge: 100 * ms}, err: errors.ErrUnsupported, until: 200 * ms, wantMillis: []float64{25, 125},
		},
		"request restarts the age": {
			config: checkpoint.Config{MaxAge: 100 * ms}, triggerAt: 60 * ms, until: 200 * ms, wantMillis: []float64{25, 60, 175},
		},
		"unchanged": {
			config: checkpoint.Config{MaxAge: 100 * ms, Changed: no, Due: no}, triggerAt: 60 * ms, until: time.Second, wantMillis: []float64{60},
		},
		"due whatever the age": {
			config: checkpoint.Config{MaxAge: time.Hour, Interval: 10 * ms, DelayFirst: true, Due: yes, Changed: no},
			until:  25 * ms, wantMillis: []float64{10, 20},
		},
		"due alone": {config: checkpoint.Config{Due: yes}, until: 2500 * ms, wantMillis: []float64{1000, 2000}},
		"due after a failure": {
			config: checkpoint.Config{Interval: 10 * ms, Due: yes}, err: errors.ErrUnsupported, until: 1500 * ms, wantMillis: []float64{10, 1010},
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				began := time.Now()
				var millis []float64
				c.config.Run = func(context.Context) (int64, error) {
					millis = append(millis, float64(time.Since(began))/float64(ms))
					time.Sleep(c.takes)
					return 0, c.err
				}
				checkpointer := start(t.Context(), t, c.config)
				if c.triggerAt > 0 {
					time.Sleep(c.triggerAt)
					wantErr(t, checkpointer.Trigger(), nil)
				}
				time.Sleep(c.until - c.triggerAt)
				checkpointer.Stop()
				if !slices.Equal(millis, c.wantMillis) {
					t.Errorf("ran at %v ms, want %v", millis, c.wantMillis)
				}
			})
		})
	}
}

func TestChangeEndsTheWaitAtTheNextTick(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var changed atomic.Bool
		c := start(t.Context(), t, checkpoint.Config{
			MaxAge: time.Minute, Interval: time.Second, Changed: changed.Load,
			Run: func(context.Context) (int64, error) { return 0, nil },
		})
		time.Sleep(time.Hour + ms)
		before := c.Stats().Checkpoints
		changed.Store(true)
		time.Sleep(time.Second)
		if after := c.Stats().Checkpoints; before != 0 || after != 1 {
			t.Errorf("%d checkpoints before the change and %d after", before, after)
		}
	})
}

func TestStats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var outcome error
		c := start(t.Context(), t, checkpoint.Config{Run: func(context.Context) (int64, error) {
			time.Sleep(3 * ms)
			return 10, outcome
		}})
		for _, step := range []struct {
			err  error
			want checkpoint.Stats
		}{
			{errors.New("disk full"), checkpoint.Stats{WALTruncBytes: 10, LastDurationNS: 3e6, LastError: "disk full"}},
			{nil, checkpoint.Stats{Checkpoints: 1, WALTruncBytes: 20, LastDurationNS: 3e6}},
		} {
			outcome = step.err
			wantErr(t, c.Trigger(), step.err)
			if got := c.Stats(); got != step.want {
				t.Errorf("got %+v, want %+v", got, step.want)
			}
		}
	})
}

// busy starts a checkpointer whose runs wait for release, and n triggers, one by one.
func busy(loop, triggers context.Context, t *testing.T, n int) (c *checkpoint.Checkpointer, release chan struct{}, results []chan error) {
	t.Helper()
	release = make(chan struct{})
	c = start(loop, t, checkpoint.Config{Run: func(ctx context.Context) (int64, error) {
		select {
		case <-release:
			return 0, nil
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}})
	for range n {
		result := make(chan error, 1)
		results = append(results, result)
		go func() { result <- c.TriggerCtx(triggers) }()
		synctest.Wait()
	}
	return c, release, results
}

func TestRequestsRunOneByOneUnmerged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, release, results := busy(t.Context(), t.Context(), t, 8)
		for i, result := range results {
			release <- struct{}{}
			wantErr(t, <-result, nil)
			if got := c.Stats().Checkpoints; got != uint64(i+1) {
				t.Errorf("%d checkpoints after %d requests", got, i+1)
			}
		}
	})
}

func TestAbandonedRequestsRunIfQueued(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		c, release, results := busy(t.Context(), ctx, t, 8)
		cancel()
		for _, result := range results {
			wantErr(t, <-result, context.Canceled)
		}
		close(release)
		synctest.Wait()
		wantErr(t, c.TriggerCtx(ctx), context.Canceled)
		synctest.Wait()
		if got := c.Stats().Checkpoints; got != 5 {
			t.Errorf("%d checkpoints, want the running one and four from the queue", got)
		}
	})
}

func TestStopAwaitsOnlyTheRunningCheckpoint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, release, results := busy(t.Context(), t.Context(), t, 8)
		stopped := make(chan struct{}, 2)
		for range 2 {
			go func() { c.Stop(); stopped <- struct{}{} }()
		}
		synctest.Wait()
		if len(stopped) > 0 {
			t.Error("Stop returned during a checkpoint")
		}
		close(release)
		wantErr(t, <-results[0], nil)
		for _, result := range results[1:] {
			wantErr(t, <-result, checkpoint.ErrStopped)
		}
		wantErr(t, c.Trigger(), checkpoint.ErrStopped)
		if got := c.Stats().Checkpoints; got != 1 {
			t.Errorf("%d checkpoints", got)
		}
	})
}

func TestContextEndsTheLoop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		c, _, results := busy(ctx, t.Context(), t, 8)
		cancel()
		wantErr(t, <-results[0], context.Canceled)
		for _, result := range results[1:] {
			wantErr(t, <-result, checkpoint.ErrStopped)
		}
		wantErr(t, c.Trigger(), checkpoint.ErrStopped)
	})
}

func TestMisuse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := checkpoint.Config{Run: func(context.Context) (int64, error) { return 0, nil }}
		idle := checkpoint.New(config)
		if err := idle.Trigger(); err == nil || errors.Is(err, checkpoint.ErrStopped) {
			t.Errorf("Trigger before Start: %v", err)
		}
		idle.Stop()
		wantErr(t, idle.Start(t.Context()), checkpoint.ErrStopped)
		wantErr(t, idle.Trigger(), checkpoint.ErrStopped)

		running := start(t.Context(), t, config)
		if running.Start(t.Context()) == nil || checkpoint.New(checkpoint.Config{}).Start(t.Context()) == nil {
			t.Error("a second Start, or one without Run, succeeded")
		}
		wantErr(t, running.Trigger(), nil)
	})
}

func TestProfilerLabels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var goroutine, dir string
		c := start(t.Context(), t, checkpoint.Config{Dir: "data", Run: func(ctx context.Context) (int64, error) {
			goroutine, _ = pprof.Label(ctx, "goroutine")
			dir, _ = pprof.Label(ctx, "dir")
			return 0, nil
		}})
		if err := c.Trigger(); err != nil || goroutine != "checkpoint-loop" || dir != "data" {
			t.Errorf("goroutine=%q dir=%q: %v", goroutine, dir, err)
		}
	})
}
