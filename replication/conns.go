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
	if err != nil {
		return nil, err
	}
	if conn = (&patientConn{Conn: conn, patience: stallTimeout}); s.channel == snapshotChannel {
		conn = &compressingConn{conn, s2.NewWriter(conn, s2.WriterConcurrency(1))}
	}
	return conn, nil
}

// stallTimeout ends an install that has stopped moving. Raft's own deadline for one may be hours away.
const stallTimeout = time.Minute

// A patientConn starts a call's deadline again whenever a piece of it leaves. Raft's covers the
// whole call, so over a slow link a large one would fail each time that it was tried.
type patientConn struct {
	net.Conn
	patience time.Duration
}

func (c *patientConn) SetDeadline(t time.Time) error {
	c.patience = time.Until(t)
	return c.Conn.SetDeadline(t)
}

func (c *patientConn) Write(p []byte) (written int, err error) {
	const pieceBytes = 64 << 10
	for written < len(p) && err == nil {
		var n int
		_ = c.SetWriteDeadline(time.Now().Add(min(c.patience, stallTimeout)))
		n, err = c.Conn.Write(p[written:min(written+pieceBytes, len(p))])
		written += n
	}
	_ = c.SetReadDeadline(time.Now().Add(c.patience))
	return written, err
}

// Raft wants a snapshot's exact size before its first byte, so it is the connection that compresses.
type compressingConn struct {
	net.Conn
	compressor *s2.Writer
}

func (c *compressingConn) Write(p []byte) (int, error) {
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
