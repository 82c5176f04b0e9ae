package replication

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/hashicorp/raft"
)

// found waits until the cluster's charter is settled, and records it.
func (n *Node) found() error {
	c, err := n.awaitCharter()
	if err != nil {
		return err
	}
	var first raft.Configuration
	if c.Seed == "" { // or else it comes with the seed's snapshot
		first = n.foundingConfiguration(c)
	}
	if err := n.record(identity{Server: n.server, charter: c}, first); err != nil {
		return err
	}
	n.logger.Info("founded the cluster", "members", len(c.Founders))
	return nil
}

func (n *Node) foundingConfiguration(c charter) (configuration raft.Configuration) {
	for _, server := range c.Founders {
		hostPort := n.config.Peers[memberID(server)]
		if server == n.server {
			hostPort = n.config.PeerAddress
		}
		configuration.Servers = append(configuration.Servers, raft.Server{ID: server, Address: raftAddress(server, hostPort)})
	}
	return configuration
}

// record makes a new directory that of a member of a cluster.
func (n *Node) record(self identity, first raft.Configuration) error {
	// Raft has never run here, so a log can only be left from an interrupted attempt.
	if err := n.fs.RemoveAll(filepath.Join(n.config.Dir, raftFile)); err != nil {
		return err
	}
	if err := bootstrapLog(n.config.Dir, n.raftConfig(), first); err != nil {
		return err
	}
	if err := self.save(n.fs, n.config.Dir); err != nil {
		return err
	}
	n.port.identity.Store(&self)
	return nil
}

// noteForgotten stops a member that started alone, and so asked nobody, when it
// turns out to have lost its directory. One that has taken writes is left running.
func (n *Node) noteForgotten() {
	if len(n.config.Peers) > 1 || len(n.config.Join) > 0 || len(n.members()) > 1 {
		return
	}
	if n.store.Position().Revision == 0 {
		n.forgotten.Store(true)
		n.fail(errWiped(n.config))
	} else {
		n.throttled.Warn("another cluster expects a member of this name at this address; run `graft member remove` there")
	}
}

// barIfForgotten keeps the next start from electing itself, when nobody calls on
// it any more. It runs last, so that the founding cannot overwrite it.
func (n *Node) barIfForgotten() error {
	self := *n.port.identity.Load()
	if self.Forgotten = n.forgotten.Load(); !self.Forgotten {
		return nil
	}
	return self.save(n.fs, n.config.Dir)
}

func (n *Node) awaitCharter() (charter, error) {
	for {
		c, waitingFor, err := n.pollFounders()
		if err != nil || c.Cluster != 0 {
			return c, err
		}
		if time.Since(n.opened) > n.config.patience() {
			n.throttled.Warn("waiting for every member in --peers to start", "reason", waitingFor)
		}
		if !pause(n.ctx, 50*time.Millisecond) {
			return c, n.ctx.Err()
		}
	}
}

// pollFounders returns a charter once every peer has answered as new, or one has
// answered with a charter that names this directory. The cluster's id is derived
// from the directories, so all founders arrive at the same one.
func (n *Node) pollFounders() (c charter, waitingFor, err error) {
	ids, servers := slices.Sorted(maps.Keys(n.config.Peers)), []raft.ServerID{n.server}
	seed := n.port.identity.Load().Seed
	for _, id := range ids {
		if id == n.config.ID {
			continue
		}
		ctx, cancel := context.WithTimeout(n.ctx, time.Second)
		peer, err := n.port.probe(ctx, n.config.Peers[id])
		cancel()
		switch {
		case err != nil:
			waitingFor = fmt.Errorf("%s: %w", id, err)
		case memberID(peer.Server) != id:
			waitingFor = fmt.Errorf("%s is member %s, not %s; correct --peers", n.config.Peers[id], memberID(peer.Server), id)
		case peer.Cluster != 0:
			return peer.charter, nil, n.checkCharter(peer.charter, id, ids)
		case !slices.Equal(peer.Peers, ids):
			waitingFor = fmt.Errorf("%s lists the members %v, and this one %v; give all the same --peers", id, peer.Peers, ids)
		case peer.Seed != "" && seed != "" && peer.Seed != seed:
			waitingFor = fmt.Errorf("%s starts from another graph than its peers; restore or import on only one member, and empty the others' directories", id)
		default:
			servers, seed = append(servers, peer.Server), cmp.Or(seed, peer.Seed)
		}
	}
	if waitingFor != nil {
		return charter{}, waitingFor, nil
	}
	slices.Sort(servers)
	sum := sha256.Sum256(fmt.Append(nil, servers))
	return charter{Cluster: binary.LittleEndian.Uint64(sum[:]) | 1, Founders: servers, Seed: seed}, nil, nil
}

func (n *Node) checkCharter(c charter, from string, ids []string) error {
	var founders []string
	for _, server := range c.Founders {
		founders = append(founders, memberID(server))
	}
	slices.Sort(founders)
	switch {
	case !slices.Equal(founders, ids):
		return fmt.Errorf("%w: %s belongs to a cluster founded by %v, but --peers lists %v; correct the list, or add a new member with --join", ErrRefused, from, founders, ids)
	case !slices.Contains(c.Founders, n.server):
		return errWiped(n.config)
	case c.Seed != cmp.Or(n.port.identity.Load().Seed, c.Seed):
		return errSeedTooLate(n.config)
	default:
		return nil
	}
}
