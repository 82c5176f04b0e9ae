//go:build unix

// Package run carries out one run: a new cluster, one workload under a schedule
// of faults, then healing and the checks.
package run

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/jepsen-lite/internal/cluster"
	"github.com/graftdb/graft/jepsen-lite/internal/history"
	"github.com/graftdb/graft/jepsen-lite/internal/nemesis"
	"github.com/graftdb/graft/jepsen-lite/internal/workload"
)

const (
	stepLimit  = 3 * time.Second
	checkLimit = 2 * time.Minute
	// A load with too few writes goes on, up to so many times its duration.
	mostStretch = 3
)

// Config describes a run.
type Config struct {
	Program  string // graft
	Workload workload.Workload
	Faults   []nemesis.Fault
	Bug      chaos.Bug
	Seed     uint64

	Members, Clients int
	Duration         time.Duration
	Pause            time.Duration // the mean, between one client's operations

	// Dir gets the members' logs, and keeps their data unless the run passes.
	Dir string
}

type runner struct {
	Config
	schedule nemesis.Schedule
	cluster  *cluster.Cluster
	recorder *history.Recorder

	mu      sync.Mutex
	dialled []*client.Client
}

// Do returns an error only if the run could not be carried out.
func Do(ctx context.Context, config Config) (result *history.Run, err error) {
	r, data := &runner{Config: config, schedule: nemesis.NewSchedule(config.Faults, config.Seed)}, filepath.Join(config.Dir, "data")
	r.cluster, err = cluster.Start(ctx, cluster.Config{
		Program: config.Program, Members: config.Members, DataDir: data, LogDir: config.Dir,
		Flags: r.schedule.Flags, Env: []string{chaos.BugVariable + "=" + string(config.Bug)},
	})
	if err != nil {
		return nil, fmt.Errorf("starting the cluster: %w", err)
	}
	result, err = r.exercise(ctx)
	r.cluster.Close()
	for _, c := range r.dialled {
		_ = c.Close()
	}
	if err = errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, checkLimit)
	defer cancel()
	result.Ops = r.recorder.Ops()
	result.Findings = append(append(r.Workload.Check(ctx, result.Ops), result.Findings...), r.judge(result)...)
	if result.Verdict() == history.Pass {
		err = os.RemoveAll(data)
	}
	return result, err
}

func (r *runner) exercise(ctx context.Context) (*history.Run, error) {
	if err := r.Workload.Setup(ctx, r.cluster.Client); err != nil {
		return nil, fmt.Errorf("setting up the workload: %w", err)
	}
	_, firstTerm := r.cluster.Leader()
	r.recorder = history.NewRecorder()
	load, endLoad := context.WithCancel(ctx)
	defer endLoad()
	result := &history.Run{Seed: r.Seed, Members: r.Members, Flags: r.schedule.Flags}
	var clients sync.WaitGroup
	clients.Go(func() {
		result.Duration = r.awaitEnoughLoad(load)
		endLoad()
	})
	for id := range r.Clients {
		clients.Go(func() { r.work(ctx, load, r.process(id)) })
	}
	var err error
	result.Faults, result.Misses, err = r.schedule.Run(load, r.cluster, r.recorder)
	if err != nil {
		endLoad()
	}
	clients.Wait()
	if err != nil {
		return nil, err
	}
	result.Findings = r.checkHealed(ctx)
	_, lastTerm := r.cluster.Leader()
	result.Terms = lastTerm - firstTerm
	return result, nil
}

// awaitEnoughLoad returns how long the load has lasted, once it may end.
func (r *runner) awaitEnoughLoad(ctx context.Context) time.Duration {
	cluster.Sleep(ctx, r.Duration)
	cluster.Poll(ctx, (mostStretch-1)*r.Duration, func() bool {
		writes, _ := r.recorder.Writes()
		return writes >= r.writesNeeded()
	})
	return r.recorder.Now().Truncate(10 * time.Millisecond)
}

func (r *runner) process(id int) *workload.Process {
	p := &workload.Process{
		ID: id, Rand: rand.New(rand.NewPCG(^r.Seed, uint64(id))), Recorder: r.recorder,
		Cluster: workload.Target{Name: "any", Client: r.cluster.Client}, Dial: r.dial,
	}
	for _, m := range r.cluster.Members {
		p.Members = append(p.Members, workload.Target{Name: m.ID, Client: m.Client})
	}
	return p
}

func (r *runner) dial(member int) (*client.Client, error) {
	c, err := client.New([]string{r.cluster.Members[member].Address}, cluster.OneMember())
	if err == nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.dialled = append(r.dialled, c)
	}
	return c, err
}

// work lets the last operation run past the end of the load, so that it does not end unknown.
func (r *runner) work(ctx, load context.Context, p *workload.Process) {
	for load.Err() == nil {
		step, cancel := context.WithTimeout(ctx, stepLimit)
		r.Workload.Step(step, p)
		cancel()
		if r.Pause > 0 {
			cluster.Sleep(load, time.Duration(p.Rand.Int64N(2*int64(r.Pause))))
		}
	}
}
