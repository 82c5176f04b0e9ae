package server

import (
	"errors"
	"fmt"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/certs"
	"github.com/graftdb/graft/replication"
)

// Security holds the settings for TLS and authentication.
type Security struct {
	// TLS, if set, encrypts both ports, and makes members prove themselves.
	TLS certs.Files
	// Auth makes clients log in.
	Auth bool
	// AdminPassword is that of FirstAdmin, whom the leader makes if there has never been a user.
	AdminPassword string
	// Insecure allows listening beyond loopback without TLS or Auth.
	Insecure bool
}

// FirstAdmin is the name of the user that Security.AdminPassword is for.
const FirstAdmin = "admin"

func (s Security) encrypts() bool { return s.TLS != certs.Files{} }

func (s Security) checkSecurity() error {
	switch {
	case s.encrypts() && (s.TLS.Cert == "" || s.TLS.Key == "" || s.TLS.CA == ""):
		return errors.New("TLS needs all of --tls-cert, --tls-key and --tls-ca; 'graft certs' makes them")
	case s.AdminPassword == "":
		return nil
	case !s.Auth:
		return errors.New("an admin password is given, but without --auth nobody is asked for one; add --auth")
	}
	if err := auth.CheckPassword(s.AdminPassword); err != nil {
		return fmt.Errorf("the admin password: %w", err)
	}
	return nil
}

// checkExposure fails unless a port that other machines reach may be opened.
func (s Security) checkExposure(flag, address string) error {
	missing := "--auth and TLS (see 'graft certs')"
	switch {
	case s.Insecure || s.Auth && s.encrypts():
		return nil
	case s.Auth:
		missing = "TLS (see 'graft certs')"
	case s.encrypts():
		missing = "--auth"
	}
	return fmt.Errorf("%s %s is reachable from other machines, and anyone who reaches it can read and change all data; "+
		"add %s, listen on 127.0.0.1, or pass --insecure on a network that you trust", flag, address, missing)
}

// A guard secures both ports of a member, and decides who may do what.
type guard struct {
	Security
	logger hclog.Logger
	keeper *certs.Keeper // nil without TLS
	gate   *auth.Gate
	node   *replication.Node
}

func newGuard(config Config) (_ *guard, err error) {
	g := &guard{Security: config.Security, logger: config.Logger}
	g.gate = auth.NewGate(directory{g}, func(host, name string) { g.logger.Warn("failed login", "from", host, "user", name) })
	if g.encrypts() {
		if g.keeper, err = certs.Load(g.TLS); err != nil {
			return nil, fmt.Errorf("TLS: %w", err)
		}
	} else if g.Auth {
		g.logger.Warn("without TLS passwords travel in clear, and whoever reaches the peer port needs none")
	}
	return g, nil
}

// attach gives the guard its node, before that starts.
func (g *guard) attach(node *replication.Node) { g.node = node }

// run does the guard's work in the background, until the node is done. It is
// started before the first call is served.
func (g *guard) run() {
	var founding, reloading <-chan time.Time
	if g.Auth {
		founding = time.Tick(20 * time.Millisecond)
	}
	if g.encrypts() {
		reloading = time.Tick(reloadEvery)
	}
	founder, reloader := adminFounder{guard: g}, reloader{guard: g}
	for {
		select {
		case <-founding:
			if founder.try() {
				founding = nil
			}
		case <-reloading:
			reloader.check()
		case <-g.node.Done():
			return
		}
	}
}
