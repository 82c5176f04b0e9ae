// Package testcluster runs real members inside a test's process, on loopback
// ports. Package e2e runs them as processes, which can be killed.
package testcluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/internal/loopback"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testkit"
)

// A Member is one member of a Cluster.
type Member struct {
	ID, Address, PeerAddress string
	Conn                     *grpc.ClientConn    // to its client port; it outlasts restarts
	RPC                      graftv1.GraftClient // over Conn

	config server.Config
	server *server.Server
}

// Start runs a member that is stopped. It does not wait until it is ready.
func (m *Member) Start() (err error) {
	m.server, err = server.Start(m.config)
	m.Conn.ResetConnectBackoff()
	return err
}

// Stop closes the member, if it runs.
func (m *Member) Stop() error {
	if m.server == nil {
		return nil
	}
	defer func() { m.server = nil }()
	return m.server.Close()
}

// A Cluster is a set of members, named n1, n2 and so on. Only its members'
// connections are safe for concurrent use.
type Cluster struct {
	Members      []*Member
	releasePorts func()
}

// Start returns a cluster that is ready, and closes it when the test ends.
func Start(t testing.TB, size int, adjust ...func(*server.Config)) *Cluster {
	t.Helper()
	c, err := Open(t.TempDir(), size, adjust...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := c.Close(); err != nil {
			t.Error(err)
		}
	})
	c.Leader(t)
	return c
}

// Open is Start for code that has no test. It does not wait for an election.
func Open(dir string, size int, adjust ...func(*server.Config)) (*Cluster, error) {
	offsets := make([]int, 2*size)
	for i := range offsets {
		offsets[i] = i
	}
	port, release, err := loopback.Reserve(offsets...)
	if err != nil {
		return nil, err
	}
	c, peers := &Cluster{releasePorts: release}, map[string]string{}
	for i := range size {
		peers[fmt.Sprint("n", i+1)] = loopback.Address(port + size + i)
	}
	for i := range size {
		id := fmt.Sprint("n", i+1)
		config := server.Config{ID: id, DataDir: filepath.Join(dir, id), Listen: loopback.Address(port + i), PeerListen: peers[id], Peers: peers}
		if size > 1 {
			config.ElectionTimeout = 2 * time.Second // A busy machine must not unseat the leader.
		}
		for _, f := range adjust {
			f(&config)
		}
		if err := c.add(config); err != nil {
			return nil, errors.Join(err, c.Close())
		}
	}
	return c, nil
}

func (c *Cluster) add(config server.Config) error {
	conn, err := grpc.NewClient("passthrough:///"+config.Listen, grpc.WithNoProxy(),
		grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt)))
	if err != nil {
		return err
	}
	m := &Member{ID: config.ID, PeerAddress: config.PeerListen, Address: config.Listen, Conn: conn, RPC: graftv1.NewGraftClient(conn), config: config}
	c.Members = append(c.Members, m)
	return m.Start()
}

// Close stops every member.
func (c *Cluster) Close() (err error) {
	defer c.releasePorts()
	for _, m := range c.Members {
		err = errors.Join(err, m.Conn.Close(), m.Stop())
	}
	return err
}

// Addresses returns those of the members' client ports.
func (c *Cluster) Addresses() (addresses []string) {
	for _, m := range c.Members {
		addresses = append(addresses, m.Address)
	}
	return addresses
}

// Leader waits until every running member is ready and in one term, and returns the one that leads.
func (c *Cluster) Leader(t testing.TB) (leader *Member) {
	t.Helper()
	testkit.Eventually(t, func() (err error) {
		leader, err = c.findLeader(t.Context())
		return err
	})
	return leader
}

// Followers waits as Leader does, and returns the other running members.
func (c *Cluster) Followers(t testing.TB) (followers []*Member) {
	t.Helper()
	leader := c.Leader(t)
	for _, m := range c.Members {
		if m != leader && m.server != nil {
			followers = append(followers, m)
		}
	}
	return followers
}

func (c *Cluster) findLeader(ctx context.Context) (leader *Member, err error) {
	var term uint64
	for i, m := range c.Members {
		if m.server == nil {
			continue
		}
		status, err := m.RPC.Status(ctx, &graftv1.StatusRequest{})
		if err != nil {
			return nil, err
		}
		if own := status.GetMembers()[i]; !own.GetReady() {
			return nil, fmt.Errorf("%s is not ready", m.ID)
		} else if term = cmp.Or(term, own.GetTerm()); own.GetTerm() != term {
			return nil, errors.New("the members are in different terms") // so a deposed leader may not know it yet
		} else if own.GetRole() == graftv1.Role_ROLE_LEADER {
			leader = m
		}
	}
	if leader == nil {
		return nil, errors.New("no member leads")
	}
	return leader, nil
}
