// Package replication makes a store one member of a Raft group: it founds the
// group, commits writes through it, serves reads at three levels, and keeps
// Raft's log and snapshots. docs/architecture.md explains how, and lists the
// behaviours of hashicorp/raft that it works around.
//
// A write succeeds only once its entry is committed and applied. The leader may send
// an entry while it syncs it, but never commits one before its own copy is durable.
package replication

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"regexp"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"
	"google.golang.org/grpc"

	"github.com/graftdb/graft/storage"
)

// The errors of a Node. Match them with errors.Is. A write that fails with
// anything but ErrOutcomeUnknown had no effect.
var (
	// ErrNoQuorum: the member has waited for a leader, and there is none.
	ErrNoQuorum = errors.New("no quorum")
	// ErrNotLeader: the member does not lead, or has just ceased to.
	ErrNotLeader = errors.New("this member is not the leader")
	// ErrUnavailable: the member is behind, or stopping. Another may serve.
	ErrUnavailable = errors.New("member unavailable")
	// ErrOutcomeUnknown: the write may be committed, now or later.
	ErrOutcomeUnknown = errors.New("the write may or may not be committed")
	// ErrRequestExpired: the request is older than the request table's memory.
	ErrRequestExpired = errors.New("request expired")
	// ErrPostponed, returned by a Write's Run, is returned by Commit too. No
	// outcome is recorded, so the write can be sent again under its id.
	ErrPostponed = errors.New("write postponed")
	// ErrOverloaded: the member has too much to do, and has done nothing.
	ErrOverloaded = errors.New("member overloaded")
	// ErrUnsafe: a change to the group would leave it without a leader or a quorum.
	ErrUnsafe = errors.New("refused")
	// ErrRefused: the member must not take part in the group with this directory.
	ErrRefused = errors.New("refusing to start")
)

// Config describes a member.
type Config struct {
	// ID names the member: 1 to 64 letters, digits, dots, dashes and underscores.
	ID string
	// Dir holds all its files.
	Dir string
	// Listener is its peer port, which the node takes over and closes.
	Listener net.Listener
	// PeerAddress and ClientAddress are where others reach it. The default of
	// the first is the listener's address.
	PeerAddress, ClientAddress string
	// Peers gives the peer address of each founding member, this one included.
	// Without it or Join the member founds a group of one. After the first start it
	// only overrides the addresses that the group has recorded.
	Peers map[string]string
	// Join gives peer addresses of members of a running group, which a new member
	// enters instead of founding one. Later it only helps to find the others.
	Join []string
	// Replica keeps a member that joins from ever voting.
	Replica bool
	// Dial connects to a peer port. The default is plain TCP.
	Dial func(ctx context.Context, hostPort string) (net.Conn, error)
	// PeerOptions are added to those of the server of PeerServices.
	PeerOptions []grpc.ServerOption

	// ElectionTimeout is how long a follower goes without its leader, at least,
	// before it stands for election. The default is 300 ms.
	ElectionTimeout time.Duration
	// DiskTimeout is how long one write to its disk may take before the member
	// fails. After a tenth of it a leader gives way. The default is 20 seconds.
	DiskTimeout time.Duration
	// RequestTTL is how long, at least, the outcome of a request is remembered
	// for its retries. The default is 10 minutes.
	RequestTTL time.Duration
	// LogRetentionBytes is how much Raft log a checkpoint keeps for lagging
	// members. The default is 64 MiB or the snapshot's size, whichever is more.
	LogRetentionBytes int64
	// Storage adjusts the store. Replicated and Warn are set by the node.
	Storage storage.Options
	// OnCommit, if set, is told how long each write that this member commits took.
	OnCommit func(time.Duration)
	// Logger is silent by default.
	Logger hclog.Logger

	wrapLog func(raft.LogStore) raft.LogStore // lets a test hold up the Raft log
}

// Check reports what is wrong with the ids and numbers in c.
func (c Config) Check() error {
	validID := regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)
	if !validID.MatchString(c.ID) {
		return fmt.Errorf("the member id %q must be 1 to 64 letters, digits, dots, dashes or underscores", c.ID)
	}
	owners := map[string]string{}
	for id, address := range c.Peers {
		if !validID.MatchString(id) {
			return fmt.Errorf("the peer id %q must be 1 to 64 letters, digits, dots, dashes or underscores", id)
		}
		if _, _, err := net.SplitHostPort(address); err != nil {
			return fmt.Errorf("the address of peer %s must be HOST:PORT: %w", id, err)
		}
		if other, taken := owners[address]; taken {
			return fmt.Errorf("peers %s and %s both have the address %s; give each its own", min(id, other), max(id, other), address)
		}
		owners[address] = id
	}
	if _, listed := c.Peers[c.ID]; len(c.Peers) > 0 && !listed {
		return fmt.Errorf("the list of peers must include this member, %s", c.ID)
	}
	if len(c.Join) > 0 && len(c.Peers) > 0 {
		return errors.New("a member either founds a cluster, with --peers, or enters one, with --join; give only one")
	}
	if c.Replica && len(c.Join) == 0 {
		return errors.New("a replica cannot found a cluster; give it --join too")
	}
	if c.ElectionTimeout != 0 && c.ElectionTimeout < 10*time.Millisecond {
		return fmt.Errorf("the election timeout must be at least 10ms, not %s", c.ElectionTimeout)
	}
	if c.DiskTimeout > 0 && c.DiskTimeout < time.Second {
		return fmt.Errorf("the disk timeout must be at least 1s, not %s", c.DiskTimeout)
	}
	if c.DiskTimeout < 0 || c.RequestTTL < 0 || c.LogRetentionBytes < 0 || c.Storage.MaxDeltaBytes < 0 || c.Storage.CheckpointAge < 0 {
		return errors.New("durations and sizes must not be negative")
	}
	return nil
}

func (c Config) withDefaults() Config {
	c.PeerAddress = cmp.Or(c.PeerAddress, c.Peers[c.ID], c.Listener.Addr().String())
	c.ElectionTimeout = cmp.Or(c.ElectionTimeout, 300*time.Millisecond)
	c.DiskTimeout = cmp.Or(c.DiskTimeout, 20*time.Second)
	c.RequestTTL = cmp.Or(c.RequestTTL, 10*time.Minute)
	if c.Dial == nil {
		c.Dial = func(ctx context.Context, hostPort string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "tcp", hostPort)
		}
	}
	if c.OnCommit == nil {
		c.OnCommit = func(time.Duration) {}
	}
	if c.Logger == nil {
		c.Logger = hclog.NewNullLogger()
	}
	return c
}

// patience is how long a call waits for a leader, or for this member to catch
// up: enough for an election and a split vote.
func (c Config) patience() time.Duration { return 5 * c.ElectionTimeout }
