package main

import (
	"github.com/graftdb/graft/bench/internal/graphs"
	"github.com/graftdb/graft/bench/internal/kv"
	"github.com/graftdb/graft/bench/internal/suite"
)

// suites returns every suite, in the order in which they run.
func suites() []suite.Suite {
	return []suite.Suite{
		{Name: "engine", Run: graphs.Engine},
		{Name: "writes", Run: kv.Writes},
		{Name: "reads", Run: kv.Reads},
		{Name: "failover", Run: kv.Failover},
		{Name: "bolt", Run: graphs.Bolt},
		{Name: "merge", Run: graphs.Merge},
		{Name: "startup", Run: graphs.Startup},
		{Name: "load", Run: graphs.Load},
		{Name: "algorithms", Run: graphs.Algorithms},
		{Name: "growth", Run: graphs.Growth},
	}
}
