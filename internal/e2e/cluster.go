//go:build unix

package e2e

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// Settings are flags of graft serve, by name without the dashes.
type Settings map[string]string

// A Member is one member of a Cluster. Its Process is the latest run.
type Member struct {
	*Process
	ID, Address, Dir string
	// Settings apply from the next Start.
	Settings Settings

	cluster *Cluster
	asNode  bool
}

// A Cluster is members named n1, n2 and so on. The third is graft-node, configured
// by its environment alone.
type Cluster struct {
	Members []*Member

	t        testing.TB
	binaries Binaries
	settings Settings
	named    int // members ever made
}

// NewCluster returns a cluster with no members yet. Unless settings say otherwise
// its election timeout is long, so that a busy machine does not unseat the leader.
func (b Binaries) NewCluster(t testing.TB, settings Settings) *Cluster {
	return &Cluster{t: t, binaries: b, settings: settings}
}

// StartCluster returns a cluster of three that is ready.
func (b Binaries) StartCluster(t testing.TB, settings Settings) *Cluster {
	t.Helper()
	c := b.NewCluster(t, settings)
	for range 3 {
		c.Add()
	}
	c.Found()
	return c
}

// Add returns a new member, which is not started.
func (c *Cluster) Add() *Member {
	c.named++
	m := &Member{ID: fmt.Sprint("n", c.named), Dir: filepath.Join(c.t.TempDir(), "data"), cluster: c, asNode: c.named == 3}
	m.Settings = Settings{"id": m.ID, "data": m.Dir, "election-timeout": "1s"}
	m.Move()
	maps.Copy(m.Settings, c.settings)
	c.Members = append(c.Members, m)
	return m
}

// Move gives the member new ports, from its next Start.
func (m *Member) Move() {
	m.Address = testcluster.Address(m.cluster.t)
	m.Settings["listen"], m.Settings["peer-listen"] = m.Address, testcluster.Address(m.cluster.t)
}

// Found starts the members with one another as --peers, and waits until they are ready.
func (c *Cluster) Found() {
	c.t.Helper()
	var peers []string
	for _, m := range c.Members {
		peers = append(peers, m.ID+"="+m.Settings["peer-listen"])
	}
	for _, m := range c.Members {
		m.Settings["peers"] = strings.Join(peers, ",")
		m.Start()
	}
	c.Leader()
}

// Join starts the member with --join, and waits until it is ready and, unless it
// is a replica, has a vote.
func (m *Member) Join(through *Member) {
	m.cluster.t.Helper()
	delete(m.Settings, "peers")
	m.Settings["join"] = through.Settings["peer-listen"]
	m.Start()
	m.AwaitStatus(func(s client.MemberStatus) bool { return s.Ready && s.Voter == (m.Settings["replica"] == "") })
}

// Command returns what runs the member.
func (m *Member) Command() Command {
	serve, node := Command{Path: m.cluster.binaries.Graft, Args: []string{"serve"}}, Command{Path: m.cluster.binaries.Node}
	for _, name := range slices.Sorted(maps.Keys(m.Settings)) {
		serve.Args = append(serve.Args, "--"+name+"="+m.Settings[name])
		node.Env = append(node.Env, "GRAFT_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_"))+"="+m.Settings[name])
	}
	if m.asNode {
		return node
	}
	return serve
}

// Start runs a member that is down, and waits until it listens.
func (m *Member) Start() {
	m.cluster.t.Helper()
	m.Process = m.Command().Start(m.cluster.t)
	m.ShowOnFailure()
	m.Await("listening")
}

// Graft runs a client command against this member alone.
func (m *Member) Graft(args ...string) Result {
	m.cluster.t.Helper()
	return m.cluster.graft(m.Address, args)
}

// Graft runs a client command with the addresses of all members.
func (c *Cluster) Graft(args ...string) Result {
	c.t.Helper()
	return c.graft(strings.Join(c.addresses(), ","), args)
}

// StartGraft is Graft in the background.
func (c *Cluster) StartGraft(args ...string) *Process {
	c.t.Helper()
	return Command{Path: c.binaries.Graft, Args: slices.Concat(args, []string{"--addr", strings.Join(c.addresses(), ",")})}.Start(c.t)
}

func (c *Cluster) graft(addr string, args []string) Result {
	c.t.Helper()
	return Command{Path: c.binaries.Graft, Args: slices.Concat(args, []string{"--addr", addr})}.Run(c.t)
}

func (c *Cluster) addresses() (addresses []string) {
	for _, m := range c.Members {
		addresses = append(addresses, m.Address)
	}
	return addresses
}

// Client returns a new client of all members, patient enough for any failover.
func (c *Cluster) Client() *client.Client {
	c.t.Helper()
	cl, err := client.New(c.addresses(), client.Options{RetryFor: time.Minute})
	must(c.t, err)
	c.t.Cleanup(func() { _ = cl.Close() })
	return cl
}

// Status returns the member's own account of itself.
func (m *Member) Status() (client.MemberStatus, error) {
	cl, err := client.New([]string{m.Address}, client.Options{NoDiscovery: true, RetryFor: -1})
	if err != nil {
		return client.MemberStatus{}, err
	}
	defer cl.Close()
	members, err := cl.Status(m.cluster.t.Context())
	if err != nil {
		return client.MemberStatus{}, err
	}
	if i := slices.IndexFunc(members, func(s client.MemberStatus) bool { return s.ID == m.ID }); i >= 0 {
		return members[i], nil
	}
	return client.MemberStatus{}, fmt.Errorf("%s does not know of itself", m.ID)
}

// AwaitStatus waits until the member's status satisfies ok, and returns it.
func (m *Member) AwaitStatus(ok func(client.MemberStatus) bool) (status client.MemberStatus) {
	m.cluster.t.Helper()
	testkit.Eventually(m.cluster.t, func() (err error) {
		if status, err = m.Status(); err == nil && !ok(status) {
			err = fmt.Errorf("the status is %+v", status)
		}
		return err
	})
	return status
}

// Leader waits until every running member is ready, and returns the one that leads.
func (c *Cluster) Leader() (leader *Member) {
	c.t.Helper()
	testkit.Eventually(c.t, func() error {
		var leaders []*Member
		for _, m := range c.Members {
			if !m.Running() {
				continue
			}
			if status, err := m.Status(); err != nil || !status.Ready {
				return errors.Join(fmt.Errorf("%s is not ready", m.ID), err)
			} else if status.Role == client.Leader {
				leaders = append(leaders, m)
			}
		}
		if len(leaders) != 1 {
			return fmt.Errorf("%d members lead", len(leaders))
		}
		leader = leaders[0]
		return nil
	})
	return leader
}

// Followers waits as Leader does, and returns the other running members.
func (c *Cluster) Followers() []*Member {
	c.t.Helper()
	leader := c.Leader()
	return slices.DeleteFunc(slices.Clone(c.Members), func(m *Member) bool { return m == leader || !m.Running() })
}
