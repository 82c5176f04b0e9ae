//go:build unix

// Package cluster runs real graft processes on loopback, with a proxy on every
// link between them and from their clients.
package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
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
	var peers []string
	for i := range config.Members {
		m, err := c.newMember(config, memberID(i))
		if err != nil {
			return err
		}
		c.Members = append(c.Members, m)
		peers = append(peers, m.ID+"="+m.peerAddress)
	}
	for _, m := range c.Members {
		m.entry = []string{"--peers", strings.Join(peers, ",")}
		if err := m.Start(); err != nil {
			return err
		}
	}
	var err error
	if c.Client, err = c.NewClient(); err != nil {
		return err
	}
	c.closers = append(c.closers, c.watcher.start(c.Members))
	return c.AwaitReady(ctx)
}

// NewClient returns a client that reaches every member, until the cluster is closed.
func (c *Cluster) NewClient() (*client.Client, error) {
	var addresses []string
	for _, m := range c.Members {
		addresses = append(addresses, m.Address)
	}
	return c.connect(addresses, client.Options{RetryFor: 2 * time.Second, MemberTimeout: 500 * time.Millisecond})
}

func (c *Cluster) newMember(config Config, id string) (*Member, error) {
	m := &Member{
		ID: id, DataDir: filepath.Join(config.DataDir, id), ControlDir: filepath.Join(config.DataDir, id+".control"),
		LogPath: filepath.Join(config.LogDir, id+".log"), config: config,
		ClientLink: &network.Link{}, peerLinks: map[string]*network.Link{},
	}
	for i := range config.Members {
		m.peerLinks[memberID(i)] = &network.Link{}
	}
	var errs [7]error
	m.listen, errs[0] = c.address()
	m.peerListen, errs[1] = c.address()
	m.Address, errs[2] = c.proxy(m.listen, func(io.Reader) *network.Link { return m.ClientLink })
	m.peerAddress, errs[6] = c.proxy(m.peerListen, func(caller io.Reader) *network.Link { return m.peerLinks[greeter(caller)] })
	m.Client, errs[3] = c.connect([]string{m.Address}, OneMember())
	m.Admin, errs[4] = c.connect([]string{m.listen}, client.Options{NoDiscovery: true, RetryFor: -1})
	errs[5] = os.MkdirAll(m.ControlDir, 0o700)
	return m, errors.Join(errs[:]...)
}

// OneMember returns the options of a client that reaches one member only, and soon gives up.
func OneMember() client.Options {
	return client.Options{NoDiscovery: true, RetryFor: 300 * time.Millisecond}
}

func memberID(i int) string { return fmt.Sprint("n", i+1) }

// greeter returns the id of the member whose greeting opens a connection to a peer port.
func greeter(conn io.Reader) string {
	var greeting struct{ Server string }
	if _, err := io.CopyN(io.Discard, conn, int64(len("GRAFTPEER")+4)); err != nil || json.NewDecoder(conn).Decode(&greeting) != nil {
		return ""
	}
	id, _, _ := strings.Cut(greeting.Server, "/")
	return id
}

func (c *Cluster) address() (string, error) {
	port, release, err := loopback.Reserve(0)
	if err == nil {
		c.closers = append(c.closers, release)
	}
	return loopback.Address(port), err
}

func (c *Cluster) proxy(target string, route network.Router) (address string, err error) {
	if address, err = c.address(); err != nil {
		return "", err
	}
	proxy, err := network.NewProxy(address, target, route)
	if err == nil {
		c.closers = append(c.closers, proxy.Close)
	}
	return address, err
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
	for _, from := range c.Members {
		for _, to := range c.Members {
			if from != to {
				visit(from, to, to.peerLinks[from.ID])
			}
		}
	}
}

// Rejoin wipes a member that has been removed, and starts it as a new one.
func (c *Cluster) Rejoin(m *Member) error {
	m.Kill()
	var others []string
	for _, other := range c.Members {
		if other != m {
			others = append(others, other.peerAddress)
		}
	}
	m.entry = []string{"--join", strings.Join(others, ",")}
	if err := errors.Join(os.RemoveAll(m.DataDir), os.RemoveAll(m.ControlDir), os.Mkdir(m.ControlDir, 0o700)); err != nil {
		return err
	}
	return m.Start()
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
