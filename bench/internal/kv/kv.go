// Package kv compares Graft with etcd as a replicated store of small values.
//
// Each round starts three members of one system with default settings, on empty
// directories, and ends them before the other's turn. Both sync a write on a
// majority before they answer. One client in the harness serves all callers.
package kv

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
)

const (
	group       = "Three members, against etcd"
	memberCount = 3
)

// A cluster is a running system, whose members are numbered from 0.
type cluster interface {
	// Leader waits until there is one.
	Leader(context.Context) (int, error)
	Kill(member int)
	PeakMemory() int64
	Close()
	// connect returns a client that talks to these members only.
	connect(members ...int) (store, error)
}

// A store is a client. Its reads are linearizable.
type store interface {
	put(ctx context.Context, key string, value []byte) error
	// putThroughFailover tries until the write is acknowledged, as promptly as the client can be made to.
	putThroughFailover(ctx context.Context, key string, value []byte) error
	get(ctx context.Context, key string) ([]byte, error)
	scan(ctx context.Context, visit func(key string, value []byte)) error
	Close() error
}

// A trial measures one cluster, and returns a result for each row of its suite.
type trial func(ctx context.Context, c cluster, leader int) ([]result, error)

type result struct {
	sample     float64
	latencies  []time.Duration
	peakMemory int64
}

type system struct {
	name  string
	start func(ctx context.Context, env suite.Env, dir string) (cluster, error)
}

// compare fills in rows, with the systems taking turns to go first.
func compare(ctx context.Context, env suite.Env, rounds int, rows []report.Row, run trial) ([]report.Row, error) {
	systems := []system{{"Graft", startGraft}, {etcdName, startEtcd}}
	_, missing := os.Stat(etcdProgram(env))
	if missing != nil {
		systems = systems[:1]
	}
	results := map[string][][]result{}
	for round := range rounds {
		for _, s := range systems {
			r, err := s.try(ctx, env, run)
			if err != nil {
				return nil, fmt.Errorf("%s, round %d: %w", s.name, round+1, err)
			}
			results[s.name] = append(results[s.name], r)
		}
		slices.Reverse(systems)
	}
	for i := range rows {
		etcd := measure(etcdName, results[etcdName], i)
		if missing != nil {
			etcd.Unavailable = "it is not installed; run make bench"
		}
		rows[i].Group, rows[i].Graft, rows[i].Peers = group, measure("Graft", results["Graft"], i), []report.Measure{etcd}
	}
	return rows, nil
}

func (s system) try(ctx context.Context, env suite.Env, run trial) (_ []result, err error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	dir := filepath.Join(env.Work, s.name)
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	c, err := s.start(ctx, env, dir)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	leader, err := c.Leader(ctx)
	if err != nil {
		return nil, err
	}
	return run(ctx, c, leader)
}

// measure gathers one row's results from all rounds.
func measure(system string, rounds [][]result, row int) report.Measure {
	m := report.Measure{System: system}
	var latencies []time.Duration
	for _, results := range rounds {
		r := results[row]
		m.Samples, m.PeakMemory = append(m.Samples, r.sample), max(m.PeakMemory, r.peakMemory)
		latencies = append(latencies, r.latencies...)
	}
	if slices.Sort(latencies); len(latencies) > 0 {
		m.P99 = latencies[len(latencies)*99/100]
	}
	return m
}
