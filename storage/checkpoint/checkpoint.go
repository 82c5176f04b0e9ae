// Package checkpoint decides when checkpoints run: on age, on need and on
// request, one at a time. What a checkpoint does is given to it as a function.
package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"runtime/pprof"
	"sync"
	"time"
)

// queueDepth is how many requests may wait before further callers block.
const queueDepth = 4

// ErrStopped reports that the loop has ended. It is a signal, not a failure.
var ErrStopped = errors.New("checkpointer stopped")

var (
	errNotStarted = errors.New("checkpointer is not started; call Start first")
	errStarted    = errors.New("checkpointer is already started")
	errNoRun      = errors.New("checkpointer has nothing to run; set Config.Run")
)

// Config describes a Checkpointer. Its functions are called one at a time, from
// the loop, and so must not call Stop or wait for a trigger.
type Config struct {
	// Dir names the store in profiles.
	Dir string
	// MaxAge is how long after the last attempt a timed checkpoint is due. With
	// 0 there are none.
	MaxAge time.Duration
	// Interval is how often the age and Due are looked at. The default is a
	// quarter of MaxAge but at least 1 ms, or a second if there is only Due.
	Interval time.Duration
	// Run takes one checkpoint. It gets Start's context.
	Run func(ctx context.Context) (walBytesDropped int64, err error)
	// Due, if set, asks for a checkpoint whatever the age. It is not heeded for
	// a second after a failed attempt.
	Due func() bool
	// Changed, if set, puts off a timed checkpoint while it returns false.
	Changed func() bool
	// DelayFirst starts the age at zero. Otherwise the first tick finds it due.
	DelayFirst bool
}

// Stats holds a Checkpointer's lifetime counters.
type Stats struct {
	Checkpoints    uint64 // attempts that succeeded
	WALTruncBytes  uint64 // log bytes dropped, by failed attempts too
	LastDurationNS uint64 // of the last attempt
	LastError      string // of the last attempt; empty after a success
}

// A Checkpointer runs checkpoints in the background. It is safe for concurrent use.
type Checkpointer struct {
	config   Config
	requests chan chan<- error
	stop     chan struct{} // closed to ask the loop to end
	done     chan struct{} // closed once it has, or can no longer start

	mu               sync.Mutex
	started, stopped bool
	stats            Stats
}

// New returns a Checkpointer that does nothing until it is started.
func New(config Config) *Checkpointer {
	return &Checkpointer{
		config:   config,
		requests: make(chan chan<- error, queueDepth),
		stop:     make(chan struct{}),
		done:     make(chan struct{}),
	}
}

// Start starts the loop, which runs until Stop or the end of ctx. A second call
// is an error, and a call after Stop returns ErrStopped.
func (c *Checkpointer) Start(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.stopped:
		return ErrStopped
	case c.started:
		return errStarted
	case c.config.Run == nil:
		return errNoRun
	}
	c.started = true
	go pprof.Do(ctx, pprof.Labels("goroutine", "checkpoint-loop", "dir", c.config.Dir), c.loop)
	return nil
}

// Stop ends the loop and waits for it, and so for a running checkpoint; to
// interrupt that, cancel Start's context first. It takes no final checkpoint.
// It may be called repeatedly, and before Start.
func (c *Checkpointer) Stop() {
	c.mu.Lock()
	if !c.stopped {
		c.stopped = true
		close(c.stop)
		if !c.started {
			close(c.done)
		}
	}
	c.mu.Unlock()
	<-c.done
}

// Trigger is TriggerCtx with a context that never ends.
func (c *Checkpointer) Trigger() error { return c.TriggerCtx(context.Background()) }

// TriggerCtx requests a checkpoint of its own, waits for it and returns its
// error. If ctx ends first it returns that error, wrapped, and a request already
// queued still runs. It fails at once before Start, and with ErrStopped if the
// loop ends before the request's turn.
func (c *Checkpointer) TriggerCtx(ctx context.Context) error {
	c.mu.Lock()
	idle := !c.started && !c.stopped
	c.mu.Unlock()
	if idle {
		return errNotStarted
	}
	if ctx.Err() != nil {
		return abandoned(ctx)
	}
	result := make(chan error, 1)
	select {
	case c.requests <- result:
	case <-c.done:
		return ErrStopped
	case <-ctx.Done():
		return abandoned(ctx)
	}
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return abandoned(ctx)
	case <-c.done:
		if len(result) > 0 {
			return <-result
		}
		return ErrStopped
	}
}

func abandoned(ctx context.Context) error {
	return fmt.Errorf("waiting for a checkpoint: %w", ctx.Err())
}

// Stats returns the counters as of the last finished attempt.
func (c *Checkpointer) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stats
}
