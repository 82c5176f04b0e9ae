package replication

import (
	"context"
	"net"
	"time"

	"github.com/hashicorp/raft"
	"github.com/klauspost/compress/s2"
)

// A connQueue is a listener that is handed its connections.
type connQueue struct {
	ctx     context.Context
	cancel  context.CancelFunc
	conns   chan net.Conn
	address net.Addr
}

func newConnQueue(ctx context.Context, address net.Addr) *connQueue {
	q := &connQueue{conns: make(chan net.Conn), address: address}
	q.ctx, q.cancel = context.WithCancel(ctx)
	return q
}

func (q *connQueue) offer(conn net.Conn) {
	select {
	case q.conns <- conn:
	case <-q.ctx.Done():
		_ = conn.Close()
	}
}

func (q *connQueue) Accept() (net.Conn, error) {
	select {
	case conn := <-q.conns:
		return conn, nil
	case <-q.ctx.Done():
		return nil, net.ErrClosed
	}
}

func (q *connQueue) Close() error {
	q.cancel()
	return nil
}

func (q *connQueue) Addr() net.Addr { return q.address }

type queueAddress string

func (queueAddress) Network() string  { return "tcp" }
func (a queueAddress) String() string { return string(a) }

// A streamLayer gives Raft one channel of the peer port.
type streamLayer struct {
	*connQueue
	port    *peerPort
	channel channel
}

func (s streamLayer) Dial(address raft.ServerAddress, _ time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(s.port.ctx, greetingTimeout)
	defer cancel()
	conn, err := s.port.dial(ctx, address, s.channel)
	if err == nil && s.channel == snapshotChannel {
		conn = &compressingConn{conn, s2.NewWriter(conn, s2.WriterConcurrency(1))}
	}
	return conn, err
}

// Raft wants a snapshot's exact size before its first byte, so it is the
// connection that compresses. Raft's own deadline covers a whole install, and may
// be hours; stallTimeout ends one that has stopped moving.
const stallTimeout = time.Minute

type compressingConn struct {
	net.Conn
	compressor *s2.Writer
}

func (c *compressingConn) Write(p []byte) (int, error) {
	_ = c.SetWriteDeadline(time.Now().Add(stallTimeout))
	n, err := c.compressor.Write(p)
	if err == nil {
		err = c.compressor.Flush()
	}
	return n, err
}

type decompressingConn struct {
	net.Conn
	decompressor *s2.Reader
}

func newDecompressingConn(conn net.Conn) net.Conn {
	return &decompressingConn{conn, s2.NewReader(conn)}
}

func (c *decompressingConn) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(stallTimeout))
	return c.decompressor.Read(p)
}
