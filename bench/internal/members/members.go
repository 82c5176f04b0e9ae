// Package members runs a Graft cluster of real processes on loopback.
package members

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/graftdb/graft/bench/internal/proc"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/loopback"
)

// readyLimit is long enough to open or install a large graph.
const readyLimit = 10 * time.Minute

// A Cluster is a set of members, numbered from 0. It is not safe for concurrent use.
type Cluster struct {
	// Env is added to the environment of members that are restarted.
	Env []string

	program string
	members []*member
}

type member struct {
	id, dir, address string
	args             []string
	admin            *client.Client
	process          *proc.Process // nil while it is down
	peak             int64         // of its earlier processes
}

// DataDir returns where a cluster started in dir keeps the data of member i.
func DataDir(dir string, i int) string { return filepath.Join(dir, id(i)) }

func id(i int) string { return fmt.Sprint("n", i+1) }

// Start runs n members, named n1, n2 and so on, with flags added to `graft serve`, and
// returns when all are ready. Their directories may exist: see DataDir. It must be closed.
func Start(ctx context.Context, env suite.Env, dir string, n int, flags ...string) (*Cluster, error) {
	c := &Cluster{program: env.Graft}
	if err := c.start(ctx, dir, n, flags); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) start(ctx context.Context, dir string, n int, flags []string) error {
	ports, err := proc.FreePorts(2 * n)
	if err := errors.Join(err, os.MkdirAll(dir, 0o700)); err != nil {
		return err
	}
	peers := make([]string, n)
	for i := range peers {
		peers[i] = id(i) + "=" + loopback.Address(ports[n+i])
	}
	for i := range n {
		m := &member{id: id(i), dir: DataDir(dir, i), address: loopback.Address(ports[i])}
		m.args = append([]string{
			"serve", "--id", m.id, "--data", m.dir,
			"--listen", m.address, "--peer-listen", loopback.Address(ports[n+i]), "--peers", strings.Join(peers, ","),
		}, flags...)
		if m.admin, err = client.New([]string{m.address}, client.Options{NoDiscovery: true, RetryFor: -1}); err != nil {
			return err
		}
		c.members = append(c.members, m)
		if err := c.launch(ctx, m); err != nil {
			return err
		}
	}
	return c.awaitReady(ctx)
}

func (c *Cluster) launch(ctx context.Context, m *member) (err error) {
	// Close ends it, so that ctx may be one that only limits the wait.
	m.process, err = proc.Start(context.WithoutCancel(ctx), m.dir+".log", c.Env, c.program, m.args...)
	return err
}

func (c *Cluster) processes() (running []*proc.Process) {
	for _, m := range c.members {
		if m.process != nil {
			running = append(running, m.process)
		}
	}
	return running
}

func (c *Cluster) awaitReady(ctx context.Context) error {
	_, err := c.Leader(ctx)
	return err
}

// leaderIfReady fails unless one running member leads and all that run are ready.
func (c *Cluster) leaderIfReady(ctx context.Context) (int, error) {
	first := slices.IndexFunc(c.members, func(m *member) bool { return m.process != nil })
	if first < 0 {
		return 0, errors.New("no member is running")
	}
	statuses, err := c.members[first].admin.Status(ctx)
	if err != nil {
		return 0, err
	}
	var leaders []int
	for i, m := range c.members {
		at := slices.IndexFunc(statuses, func(s client.MemberStatus) bool { return s.ID == m.id })
		switch {
		case m.process == nil:
		case at < 0 || !statuses[at].Ready:
			return 0, fmt.Errorf("%s is not ready", m.id)
		case statuses[at].Role == client.Leader:
			leaders = append(leaders, i)
		}
	}
	if len(leaders) != 1 {
		return 0, fmt.Errorf("%d members lead", len(leaders))
	}
	return leaders[0], nil
}

// Addresses returns each member's address for clients.
func (c *Cluster) Addresses() (addresses []string) {
	for _, m := range c.members {
		addresses = append(addresses, m.address)
	}
	return addresses
}

// Leader waits until a member leads and all that run are ready, and returns its number.
func (c *Cluster) Leader(ctx context.Context) (leader int, err error) {
	err = proc.Await(ctx, readyLimit, c.processes(), func(ctx context.Context) (err error) {
		leader, err = c.leaderIfReady(ctx)
		return err
	})
	return leader, err
}

// Kill ends member i with SIGKILL.
func (c *Cluster) Kill(i int) { c.members[i].end((*proc.Process).Kill) }

// Stop ends member i with SIGTERM.
func (c *Cluster) Stop(i int) { c.members[i].end((*proc.Process).Stop) }

func (m *member) end(how func(*proc.Process)) {
	if m.process != nil {
		m.peak = m.peakMemory()
		how(m.process)
		m.process = nil
	}
}

// Restart runs member i again, after stopping it if need be. If a majority then
// runs, it waits until they are ready.
func (c *Cluster) Restart(ctx context.Context, i int) error {
	c.Stop(i)
	if err := c.launch(ctx, c.members[i]); err != nil || len(c.processes()) <= len(c.members)/2 {
		return err
	}
	return c.awaitReady(ctx)
}

// PeakMemory returns the most that any one member has had resident, in bytes.
func (c *Cluster) PeakMemory() (peak int64) {
	for _, m := range c.members {
		peak = max(peak, m.peakMemory())
	}
	return peak
}

func (m *member) peakMemory() int64 {
	if m.process == nil {
		return m.peak
	}
	return max(m.peak, m.process.PeakMemory())
}

// Close kills the members, and leaves their files.
func (c *Cluster) Close() {
	for i, m := range c.members {
		c.Kill(i)
		_ = m.admin.Close()
	}
}
