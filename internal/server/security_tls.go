package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/graftdb/graft/replication"
)

const (
	reloadEvery = 500 * time.Millisecond
	// A certificate that expires within expiryNotice is warned of once a day.
	expiryNotice = 14 * 24 * time.Hour
)

// securePeers sets the Listener, Dial and PeerOptions of the peer port.
func (g *guard) securePeers(config *replication.Config) {
	config.PeerOptions = append(config.PeerOptions, interceptors{guard: g, onPeerPort: true}.options()...)
	if g.encrypts() {
		config.Listener, config.Dial = peerListener{config.Listener, g}, g.dialPeer
	}
}

// A peerListener's connections shake hands at their first read or write.
type peerListener struct {
	net.Listener
	guard *guard
}

func (l peerListener) Accept() (net.Conn, error) {
	raw, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return peerConn{tls.Server(raw, l.guard.keeper.ForPeers())}, nil
}

func (g *guard) dialPeer(ctx context.Context, hostPort string) (net.Conn, error) {
	conn, err := (&tls.Dialer{Config: g.keeper.ForPeers()}).DialContext(ctx, "tcp", hostPort)
	if errors.As(err, &tls.RecordHeaderError{}) {
		return nil, fmt.Errorf("%s does not use TLS; give it to every member or to none", hostPort)
	} else if err != nil {
		return nil, err
	}
	return peerConn{conn.(*tls.Conn)}, nil
}

type peerConn struct{ *tls.Conn }

// Close spares TLS its farewell, which can wait for seconds on a member that hangs.
func (c peerConn) Close() error { return c.NetConn().Close() }

// A reloader takes up changed certificates, and says each thing once.
type reloader struct {
	*guard
	problem  string
	reminded time.Time
}

func (r *reloader) check() {
	changed, err := r.keeper.Reload()
	if err == nil {
		r.problem = ""
	} else if r.problem != err.Error() {
		r.problem = err.Error()
		r.logger.Warn("keeping the old TLS certificates", "problem", err)
	}
	expiry := r.keeper.Expiry()
	if changed {
		r.logger.Info("reloaded the TLS certificates", "expires", expiry)
	}
	if time.Until(expiry) < expiryNotice && time.Since(r.reminded) > 24*time.Hour {
		r.reminded = time.Now()
		r.logger.Warn("the TLS certificate is running out; replace it", "file", r.TLS.Cert, "expires", expiry)
	}
}
