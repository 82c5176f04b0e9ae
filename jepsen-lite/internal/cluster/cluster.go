//go:build unix

// Package cluster runs real graft processes on loopback, with a proxy on every
// link between them and from their clients.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/loopback"
	"github.com/graftdb/graft/jepsen-lite/internal/network"
)

// Config describes a cluster.
type Config struct {
	Program         string // graft
	Members         int
	DataDir, LogDir string
	Flags, Env      []string // for every member
}

// A Cluster is a set of members, named n1, n2 and so on.
type Cluster struct {
	Members []*Member
	// Client reaches every member, through its link.
	Client *client.Client

	links   [][]*network.Link // by the member that dials, then the one dialled
	watcher watcher
	closers []func()
}

// Start returns a cluster whose members are all ready. It must be closed.
func Start(ctx context.Context, config Config) (*Cluster, error) {
	c := &Cluster{}
	if err := c.start(ctx, config); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) start(ctx context.Context, config Config) error {
	var addresses []string
	for i := range config.Members {
		m, err := c.newMember(config, fmt.Sprint("n", i+1))
		if err != nil {
			return err
		}
		c.Members, addresses = append(c.Members, m), append(addresses, m.ClientLink.Address())
	}
	for _, m := range c.Members {
		if err := errors.Join(c.linkPeers(m), m.Start()); err != nil {
			return err
		}
	}
	var err error
	if c.Client, err = c.connect(addresses, client.Options{RetryFor: 2 * time.Second, MemberTimeout: 500 * time.Millisecond}); err != nil {
		return err
	}
	c.closers = append(c.closers, c.watcher.start(c.Members))
	return c.AwaitReady(ctx)
}

func (c *Cluster) newMember(config Config, id string) (*Member, error) {
	m := &Member{
		ID: id, DataDir: filepath.Join(config.DataDir, id), ControlDir: filepath.Join(config.DataDir, id+".control"),
		LogPath: filepath.Join(config.LogDir, id+".log"), config: config,
	}
	var errs [6]error
	m.listen, errs[0] = c.address()
	m.peerListen, errs[1] = c.address()
	if m.ClientLink, errs[2] = c.link(m.listen); errs[2] != nil {
		return nil, errs[2]
	}
	m.Client, errs[3] = c.connect([]string{m.ClientLink.Address()}, OneMember())
	m.Admin, errs[4] = c.connect([]string{m.listen}, client.Options{NoDiscovery: true, RetryFor: -1})
	errs[5] = os.MkdirAll(m.ControlDir, 0o700)
	return m, errors.Join(errs[:]...)
}

// OneMember returns the options of a client that reaches one member only, and soon gives up.
func OneMember() client.Options {
	return client.Options{NoDiscovery: true, RetryFor: 300 * time.Millisecond}
}

// linkPeers gives a member addresses of its own for the others. Its --peers
// override whatever the cluster has recorded.
func (c *Cluster) linkPeers(m *Member) error {
	links, peers := make([]*network.Link, len(c.Members)), make([]string, len(c.Members))
	for i, peer := range c.Members {
		var err error
		if links[i], err = c.link(peer.peerListen); err != nil {
			return err
		}
		peers[i] = peer.ID + "=" + links[i].Address()
	}
	c.links, m.peers = append(c.links, links), strings.Join(peers, ",")
	return nil
}

func (c *Cluster) address() (string, error) {
	port, release, err := loopback.Reserve(0)
	if err == nil {
		c.closers = append(c.closers, release)
	}
	return loopback.Address(port), err
}

func (c *Cluster) link(target string) (*network.Link, error) {
	address, err := c.address()
	if err != nil {
		return nil, err
	}
	link, err := network.NewLink(address, target)
	if err == nil {
		c.closers = append(c.closers, link.Close)
	}
	return link, err
}

func (c *Cluster) connect(addresses []string, options client.Options) (*client.Client, error) {
	cl, err := client.New(addresses, options)
	if err == nil {
		c.closers = append(c.closers, func() { _ = cl.Close() })
	}
	return cl, err
}

// EachLink visits the link over which each member dials each other one.
func (c *Cluster) EachLink(visit func(from, to *Member, link *network.Link)) {
	for i, links := range c.links {
		for j, link := range links {
			if i != j {
				visit(c.Members[i], c.Members[j], link)
			}
		}
	}
}

// Deaths describes each exit of a member that nothing provoked.
func (c *Cluster) Deaths() (deaths []string) {
	for _, m := range c.Members {
		m.mu.Lock()
		deaths = append(deaths, m.deaths...)
		m.mu.Unlock()
	}
	return deaths
}

// Close kills the members, and leaves their files.
func (c *Cluster) Close() {
	Together(c.Members, (*Member).Kill)
	for i := len(c.closers) - 1; i >= 0; i-- {
		c.closers[i]()
	}
	c.closers = nil
}

// Together does something to several members at once.
func Together(members []*Member, do func(*Member)) {
	var all sync.WaitGroup
	for _, m := range members {
		all.Go(func() { do(m) })
	}
	all.Wait()
}
