package client

import (
	"fmt"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// A Level says how fresh a read must be. At every level it sees one revision.
type Level int64

const (
	// Linearizable sees every write acknowledged before the read began. It needs a quorum.
	Linearizable Level = iota
	// Session sees at least Client.Position: this client's earlier writes and reads.
	Session
	// Stale sees some committed revision. It needs no quorum.
	Stale
)

// StaleWithin returns the level that sees every write acknowledged more than bound
// before the read began. A member needs a quorum only if it has not had one
// confirm its graph within that time. A bound of 0 or less gives Linearizable.
func StaleWithin(bound time.Duration) Level { return -Level(max(bound, 0)) }

// A ReadOption changes one read. A Level is one, and overrides Options.Level.
type ReadOption interface {
	level() Level
}

func (l Level) level() Level { return l }

func (l Level) check() error {
	if l > Stale {
		return fmt.Errorf("%w: level %d is not Linearizable, Session or Stale", graph.ErrInvalid, l)
	}
	return nil
}

// level returns the level of a read.
func (c *Client) level(a *arguments, options []ReadOption) Level {
	level := c.options.Level
	for _, option := range options {
		level = option.level()
	}
	a.check(level.check())
	return level
}

func (c *Client) readOptions(level Level) *graftv1.ReadOptions {
	if level < 0 { // from StaleWithin
		return &graftv1.ReadOptions{Level: graftv1.ReadLevel_READ_LEVEL_STALE, MaxStalenessNanos: uint64(-level)}
	}
	options := &graftv1.ReadOptions{Level: graftv1.ReadLevel_READ_LEVEL_LINEARIZABLE + graftv1.ReadLevel(level)}
	if level == Session {
		if p := c.Position(); p != (Position{}) {
			options.After = p.message()
		}
	}
	return options
}

// saw notes the position from which a read was answered.
func (c *Client) saw(level Level, position *graftv1.Position) {
	if level == Linearizable {
		c.session.confirm(position)
	} else {
		c.session.observe(position)
	}
}
