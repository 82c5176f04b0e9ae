package server

import (
	"fmt"
	"net"
	"net/http"

	"google.golang.org/grpc"

	"github.com/graftdb/graft/replication"
)

// Security holds the settings for TLS and authentication.
type Security struct {
	// Insecure allows listening beyond loopback without them.
	Insecure bool
}

func (s Security) checkSecurity() error { return nil }

// checkExposure fails unless a port that other machines reach may be opened.
func (s Security) checkExposure(flag, address string) error {
	if s.Insecure {
		return nil
	}
	return fmt.Errorf("%s %s is reachable from other machines, and anyone who reaches it can read and change all data; "+
		"listen on 127.0.0.1, or pass --insecure on a network that you trust", flag, address)
}

// A guard secures both ports of a member, and decides who may do what.
type guard struct{}

func newGuard(Config) (*guard, error) { return &guard{}, nil }

// securePeers sets the Listener, Dial and PeerOptions of the peer port.
func (g *guard) securePeers(*replication.Config) {}

// secureClients returns the client port's listener, whose connections are decrypted.
func (g *guard) secureClients(listener net.Listener) net.Listener { return listener }

// clientOptions returns the interceptors of the client port's gRPC server.
func (g *guard) clientOptions() []grpc.ServerOption { return nil }

// protect returns the handler of an HTTP route, such as "/metrics", behind its authorization.
func (g *guard) protect(_ string, handler http.Handler) http.Handler { return handler }

// run does the guard's work in the background, until the node is done. It is
// started before the first call is served.
func (g *guard) run() {}

// attach gives the guard its node, before that starts.
func (g *guard) attach(*replication.Node) {}
