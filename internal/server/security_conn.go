package server

import (
	"bytes"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/internal/auth"
)

// tlsHandshake is the first byte from a client that speaks TLS, and from no other.
const tlsHandshake = 0x16

// secureClients returns the client port's listener, whose connections are decrypted.
func (g *guard) secureClients(listener net.Listener) net.Listener { return clientListener{listener, g} }

type clientListener struct {
	net.Listener
	guard *guard
}

func (l clientListener) Accept() (net.Conn, error) {
	raw, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &clientConn{Conn: raw, guard: l.guard, line: line{Addr: raw.LocalAddr(), logins: auth.NewConnection(raw.RemoteAddr().String())}}
	c.stream = sync.OnceValues(c.open)
	return c, nil
}

// A line is the local address of a client's connection. Servers hand that to each
// call, through any wrappers, so it also carries what is known of the connection.
type line struct {
	net.Addr
	logins    *auth.Connection
	encrypted atomic.Pointer[tls.Conn]
}

// A clientConn decides at its first byte whether it is TLS. One in clear to a port
// with TLS is let through only so that callerOn can say, in its protocol, what is wrong.
type clientConn struct {
	net.Conn
	guard  *guard
	line   line
	stream func() (io.ReadWriter, error)
}

func (c *clientConn) open() (io.ReadWriter, error) {
	first := make([]byte, 1)
	if _, err := io.ReadFull(c.Conn, first); err != nil {
		return nil, err
	}
	whole := &rewoundConn{c.Conn, io.MultiReader(bytes.NewReader(first), c.Conn)}
	switch {
	case first[0] != tlsHandshake:
		return whole, nil
	case c.guard.encrypts():
		conn := tls.Server(whole, c.guard.keeper.ForClients())
		c.line.encrypted.Store(conn)
		return conn, nil
	default:
		_, _ = io.WriteString(c.Conn, "This member does not use TLS.\n")
		// Closing on unread input would reset the connection, and lose that answer.
		_ = c.SetReadDeadline(time.Now().Add(time.Second))
		_, _ = io.CopyN(io.Discard, c.Conn, 64<<10)
		return nil, errors.New("the client wants TLS")
	}
}

func (c *clientConn) LocalAddr() net.Addr { return &c.line }

func (c *clientConn) Read(p []byte) (int, error) {
	stream, err := c.stream()
	if err != nil {
		return 0, err
	}
	return stream.Read(p)
}

func (c *clientConn) Write(p []byte) (int, error) {
	stream, err := c.stream()
	if err != nil {
		return 0, err
	}
	return stream.Write(p)
}

func (c *clientConn) Close() error {
	if conn := c.line.encrypted.Load(); conn != nil {
		return conn.Close()
	}
	return c.Conn.Close()
}

type rewoundConn struct {
	net.Conn
	reader io.Reader
}

func (c *rewoundConn) Read(p []byte) (int, error) { return c.reader.Read(p) }

// lineOf refuses a connection that lacks the member's TLS.
func (g *guard) lineOf(local net.Addr) (*line, error) {
	l, ours := local.(*line)
	if !ours || g.encrypts() && l.encrypted.Load() == nil {
		return nil, fmt.Errorf("%w: this member needs TLS, and the connection has none", auth.ErrUnauthenticated)
	}
	return l, nil
}

// callerOn returns who an Authorization header claims to be, or nil. It fails as lineOf does.
func (g *guard) callerOn(local net.Addr, authorization string) (*auth.Caller, error) {
	l, err := g.lineOf(local)
	if err != nil {
		return nil, err
	}
	scheme, encoded, _ := strings.Cut(authorization, " ")
	decoded, err := base64.StdEncoding.DecodeString(strings.TrimSpace(encoded))
	name, password, paired := strings.Cut(string(decoded), ":")
	if !strings.EqualFold(scheme, "Basic") || err != nil || !paired {
		return nil, nil
	}
	return g.gate.Caller(l.logins, name, password), nil
}
