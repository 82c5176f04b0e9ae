// Package bolt serves the protocol of Neo4j's drivers, in versions 4.4, 5.0 to 5.4
// and 5.6 to 5.8. It knows messages and their order; a Member runs the statements.
//
// Each connection has one goroutine that answers and, after the login, one that reads
// ahead, so that RESET or a hang-up ends a running statement. A failure has a code
// that drivers retry only if nothing can have been committed.
package bolt

import (
	"context"
	"errors"
	"fmt"
	"net"
	"runtime/debug"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/replication"
)

// Preamble opens every connection.
const Preamble = "\x60\x60\xB0\x17"

// A Member is the server, as one user sees it. Its errors have the method GetDetail
// of a graftv1.Failure; any other counts as a bug of unknown outcome.
type Member interface {
	query.Runner
	// Status describes every member, and says which this is.
	Status(context.Context) (self string, all []replication.MemberStatus, err error)
}

// Options configures a Server. Every field is needed.
type Options struct {
	// Login is given the connection's local address, and credentials that may be empty.
	Login func(ctx context.Context, local net.Addr, name, password string) (Member, error)
	// LoginTimeout bounds all that comes before the first login.
	LoginTimeout time.Duration

	MaxMessageBytes int64
	MaxValueDepth   int
	// MaxStall is how long a client may pause inside a message, or take nothing of a result.
	MaxStall                                   time.Duration
	TransactionIdleTimeout, TransactionTimeout time.Duration

	Logger hclog.Logger
}

// A Server serves the connections of one listener.
type Server struct {
	options Options
	// Connections that have nothing open end with draining, and all with ctx.
	ctx, draining context.Context
	stop, drain   context.CancelFunc
	mu            sync.Mutex // orders the start of a session before the wait for all
	sessions      sync.WaitGroup
}

// NewServer returns a server, which must be closed.
func NewServer(options Options) *Server {
	s := &Server{options: options}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.draining, s.drain = context.WithCancel(s.ctx)
	return s
}

// Serve accepts connections until the listener fails. Close closes that.
func (s *Server) Serve(listener net.Listener) error {
	defer context.AfterFunc(s.draining, func() { _ = listener.Close() })()
	for count := 1; ; count++ {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		s.mu.Lock()
		if s.draining.Err() == nil {
			s.sessions.Go(func() { s.serve(conn, fmt.Sprintf("bolt-%d", count)) })
		} else {
			_ = conn.Close()
		}
		s.mu.Unlock()
	}
}

// Close gives open transactions and results so long to finish, and ends every connection.
func (s *Server) Close(patience time.Duration) {
	s.mu.Lock()
	s.drain()
	s.mu.Unlock()
	defer s.stop()
	defer time.AfterFunc(patience, s.stop).Stop()
	s.sessions.Wait()
}

func (s *Server) serve(conn net.Conn, id string) {
	ctx, hangUp := context.WithCancel(s.ctx)
	var reading sync.WaitGroup
	defer reading.Wait()
	defer hangUp()
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	defer func() {
		if cause := recover(); cause != nil {
			s.options.Logger.Error("a Bolt connection panicked", "cause", cause, "stack", string(debug.Stack()))
		}
	}()
	session := &session{options: &s.options, draining: s.draining, id: id, link: newLink(conn, s.options.MaxStall)}
	if err := session.greet(ctx); err != nil {
		if !errors.Is(err, net.ErrClosed) {
			s.options.Logger.Debug("a Bolt client has not logged in", "from", conn.RemoteAddr(), "error", err)
		}
		session.link.linger()
		return
	}
	session.inbox = newInbox(s.options.MaxMessageBytes)
	reading.Go(func() { session.inbox.fill(ctx, session.link) })
	session.serve(ctx)
}
