// Package suite says what a comparison is given, and what it returns.
package suite

import (
	"context"
	"io"

	"github.com/graftdb/graft/bench/internal/report"
)

// Env is what a suite runs with. Its paths are absolute.
type Env struct {
	Quick bool // small data and short rounds
	Large bool // also measure growth at ten times the size
	Seed  uint64
	Graft string // the program
	Peers string // where make installs the other systems
	Data  string // generated data, kept between runs
	Work  string // scratch, empty at first and removed afterwards
	Log   io.Writer
}

// A Suite is a set of comparisons that share their set-up.
type Suite struct {
	Name string
	// Run fails if the systems' answers disagree. Rows returned with an error are still reported.
	Run func(context.Context, Env) ([]report.Row, error)
}
