package checkpoint

import (
	"context"
	"time"
)

// retryPause keeps a Due that stays true from hammering a failing disk.
const retryPause = time.Second

// An attempt is the outcome of a checkpoint. The zero value is infinitely old.
type attempt struct {
	ended time.Time
	err   error
}

func (c *Checkpointer) loop(ctx context.Context) {
	defer close(c.done)
	var ticks <-chan time.Time
	if interval := c.config.tickInterval(); interval > 0 {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		ticks = ticker.C
	}
	var last attempt
	if c.config.DelayFirst {
		last.ended = time.Now()
	}
	for !c.ending(ctx) {
		select {
		case <-c.stop:
		case <-ctx.Done():
		case result := <-c.requests:
			if !c.ending(ctx) {
				last = c.run(ctx)
				result <- last.err
			}
		case <-ticks:
			if !c.ending(ctx) && c.config.dueAfter(last) {
				last = c.run(ctx)
			}
		}
	}
}

func (c *Checkpointer) ending(ctx context.Context) bool {
	select {
	case <-c.stop:
		return true
	default:
		return ctx.Err() != nil
	}
}

func (c *Checkpointer) run(ctx context.Context) attempt {
	began := time.Now()
	dropped, err := c.config.Run(ctx)
	ended := time.Now()

	c.mu.Lock()
	defer c.mu.Unlock()
	c.stats.WALTruncBytes += uint64(max(dropped, 0))
	c.stats.LastDurationNS = uint64(ended.Sub(began))
	if err != nil {
		c.stats.LastError = err.Error()
	} else {
		c.stats.LastError = ""
		c.stats.Checkpoints++
	}
	return attempt{ended, err}
}

// tickInterval returns 0 if checkpoints run only on request.
func (c Config) tickInterval() time.Duration {
	switch {
	case c.MaxAge <= 0 && c.Due == nil:
		return 0
	case c.Interval > 0:
		return c.Interval
	case c.MaxAge > 0:
		return max(c.MaxAge/4, time.Millisecond)
	default:
		return time.Second
	}
}

func (c Config) dueAfter(last attempt) bool {
	age := time.Since(last.ended)
	if c.Due != nil && (last.err == nil || age >= retryPause) && c.Due() {
		return true
	}
	return c.MaxAge > 0 && age >= c.MaxAge && (c.Changed == nil || c.Changed())
}
