package replication

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"go.uber.org/goleak"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A cluster is three real members in this process, on a network that can be cut.
type cluster struct {
	t       *testing.T
	members []*member

	mu       sync.Mutex
	isolated string
	conns    map[*acceptedConn]bool
}

type member struct {
	*Node  // nil while stopped
	config Config
	port   net.Listener // outlives restarts, so that no other test takes it
	queue  *connQueue   // under cluster.mu
}

// newCluster starts no member.
func newCluster(t *testing.T, adjust func(*Config)) *cluster {
	c, peers := &cluster{t: t, conns: map[*acceptedConn]bool{}}, map[string]string{}
	var acceptors sync.WaitGroup
	for i := range 3 {
		m := &member{port: must(net.Listen("tcp", "127.0.0.1:0"))}
		m.config = Config{ID: "n" + strconv.Itoa(i+1), Dir: t.TempDir(), Peers: peers, ElectionTimeout: 500 * time.Millisecond}
		m.config.Logger = hclog.New(&hclog.LoggerOptions{Name: m.config.ID, Output: t.Output()})
		if adjust != nil {
			adjust(&m.config)
		}
		peers[m.config.ID], c.members = m.port.Addr().String(), append(c.members, m)
		acceptors.Go(func() {
			for conn, err := m.port.Accept(); err == nil; conn, err = m.port.Accept() {
				acceptors.Go(func() { c.route(m, conn) })
			}
		})
	}
	t.Cleanup(func() {
		for _, m := range c.members {
			c.stop(m)
			_ = m.port.Close()
		}
		acceptors.Wait()
	})
	return c
}

func startCluster(t *testing.T, adjust func(*Config)) *cluster {
	c := newCluster(t, adjust)
	for _, m := range c.members {
		check(t, c.start(m))
	}
	c.leader()
	return c
}

type acceptedConn struct {
	net.Conn
	input   io.Reader // the greeting again, and then the rest
	ends    []string  // members' ids
	channel channel
	dead    atomic.Bool // it swallows what it is sent
}

func (c *acceptedConn) Read(p []byte) (int, error) {
	for {
		if n, err := c.input.Read(p); err != nil || !c.dead.Load() {
			return n, err
		}
	}
}

func (c *cluster) route(to *member, conn net.Conn) {
	var seen bytes.Buffer
	hello, err := readGreeting(io.TeeReader(conn, &seen))
	accepted := &acceptedConn{Conn: conn, input: io.MultiReader(&seen, conn), ends: []string{memberID(hello.Server), to.config.ID}, channel: hello.Channel}
	c.mu.Lock()
	queue, cut := to.queue, slices.Contains(accepted.ends, c.isolated)
	c.conns[accepted] = true
	c.mu.Unlock()
	if err != nil || queue == nil || cut {
		_ = conn.Close()
		return
	}
	queue.offer(accepted)
}

// isolate cuts one member off from the others; nil heals the network.
func (c *cluster) isolate(m *member) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isolated = ""; m == nil {
		return
	}
	c.isolated = m.config.ID
	for conn := range c.conns {
		if slices.Contains(conn.ends, c.isolated) {
			_ = conn.Close()
		}
	}
}

func (c *cluster) start(m *member) error {
	config, queue := m.config, newConnQueue(context.Background(), m.port.Addr())
	config.Listener = queue
	node, err := Open(config)
	if err != nil {
		return err
	}
	c.mu.Lock()
	m.queue = queue
	c.mu.Unlock()
	if err := node.Start(); err != nil {
		return errors.Join(err, node.Close())
	}
	m.Node = node
	return nil
}

func (c *cluster) stop(m *member) {
	if m.Node != nil {
		if err := errors.Join(m.Err(), m.Close()); err != nil {
			c.t.Errorf("%s: %v", m.config.ID, err)
		}
		m.Node = nil
	}
}

func (c *cluster) reachable() (members []*member) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range c.members {
		if m.Node != nil && m.config.ID != c.isolated {
			members = append(members, m)
		}
	}
	return members
}

func (c *cluster) leader() (leader *member) {
	c.t.Helper()
	testkit.Eventually(c.t, func() error {
		for _, leader = range c.reachable() {
			if leader.leadership.Load().sequencer != nil && leader.Ready() {
				return nil
			}
		}
		return errors.New("no leader")
	})
	return leader
}

func (c *cluster) follower() *member {
	leader := c.leader()
	for _, m := range c.reachable() {
		if m != leader {
			return m
		}
	}
	panic("no follower")
}

// commit tries again while that is safe, as a slow machine may hold an election.
func (c *cluster) commit(w Write) (Outcome, error) {
	for {
		outcome, err := c.leader().Commit(c.t.Context(), w)
		if !errors.Is(err, ErrNotLeader) && (w.ID == nil || !errors.Is(err, ErrOutcomeUnknown)) {
			return outcome, err
		}
	}
}

// increment adds one to the counter, and answers with its new value.
func increment(id *RequestID) Write {
	var count int64
	return Write{ID: id, Answer: func(error) []byte { return []byte(strconv.FormatInt(count, 10)) }, Run: func(tx *storage.Tx) error {
		node, found := tx.Lookup("counter")
		if !found {
			node = must(tx.CreateNode("counter"))
		}
		count = counterIn(tx.Reader) + 1
		return tx.SetNodeProperty(node, "count", graph.Int(count))
	}}
}

func counterIn(r storage.Reader) int64 {
	node, _ := r.Lookup("counter")
	count, _ := r.NodeProperty(node, "count").AsInt()
	return count
}

func counter(view *storage.View) int64 {
	defer view.Release()
	return counterIn(view.Reader)
}

// newRequest is the first request of a new client, which has just learnt a position.
func (c *cluster) newRequest() *RequestID {
	p := c.leader().store.Position()
	id := &RequestID{Sequence: 1, History: p.History, Since: p.Revision}
	copy(id.Client[:], strconv.FormatInt(time.Now().UnixNano(), 36))
	return id
}

func (c *cluster) increment(times int) {
	c.t.Helper()
	for range times {
		_, err := c.commit(increment(c.newRequest()))
		check(c.t, err)
	}
}

// wantEverywhere waits for all members to agree, with the counter at count.
func (c *cluster) wantEverywhere(count int64) {
	c.t.Helper()
	testkit.Eventually(c.t, func() error {
		for _, m := range c.members {
			if got := counter(must(m.ReadStale())); got != count {
				return errors.Join(fmt.Errorf("%s counts %d, want %d", m.config.ID, got, count), m.Err())
			}
		}
		_, hashes := c.members[0].Verify(c.t.Context())
		for _, h := range hashes {
			if h.Err != nil || !bytes.Equal(h.Hash, hashes[0].Hash) {
				return fmt.Errorf("hashes %+v", hashes)
			}
		}
		return nil
	})
}

// checkpoint returns the index of the snapshot.
func (c *cluster) checkpoint(m *member) (index uint64) {
	c.t.Helper()
	testkit.Eventually(c.t, func() error {
		position, err := m.Checkpoint(c.t.Context())
		index = position.Index
		return err
	})
	return index
}

// compact empties the logs of the running members, so that any other needs a snapshot.
func (c *cluster) compact() {
	c.t.Helper()
	index := c.leader().store.Position().Index
	for _, m := range c.reachable() {
		check(c.t, m.store.Await(c.t.Context(), func(p storage.Position) bool { return p.Index >= index }))
		c.checkpoint(m)
	}
}

func retainNoLog(config *Config) { config.LogRetentionBytes = 1 }
