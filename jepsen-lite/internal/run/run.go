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
	cluster  *cluster.Cluster
	recorder *history.Recorder

	mu      sync.Mutex
	dialled []*client.Client
}

func schedule(c Config) nemesis.Schedule { return nemesis.Schedule{Faults: c.Faults, Seed: c.Seed} }

// Do returns an error only if the run could not be carried out.
func Do(ctx context.Context, config Config) (result *history.Run, err error) {
	r, data := &runner{Config: config}, filepath.Join(config.Dir, "data")
	r.cluster, err = cluster.Start(ctx, cluster.Config{
		Program: config.Program, Members: config.Members, DataDir: data, LogDir: config.Dir,
		Flags: schedule(config).Flags(), Env: []string{chaos.BugVariable + "=" + string(config.Bug)},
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
	load, endLoad := context.WithTimeout(ctx, r.Duration)
	var clients sync.WaitGroup
	for id := range r.Clients {
		clients.Go(func() { r.work(ctx, load, r.process(id)) })
	}
	faults, err := schedule(r.Config).Run(load, r.cluster, r.recorder.Now)
	if err != nil {
		endLoad()
	}
	clients.Wait()
	endLoad()
	if err != nil {
		return nil, err
	}
	result := &history.Run{Seed: r.Seed, Members: r.Members, Duration: r.Duration, Faults: faults, Findings: r.checkHealed(ctx)}
	_, lastTerm := r.cluster.Leader()
	result.Terms = lastTerm - firstTerm
	return result, nil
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
	c, err := client.New([]string{r.cluster.Members[member].ClientLink.Address()}, cluster.OneMember())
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
