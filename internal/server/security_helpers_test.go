package server_test

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/certs"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func passwordOf(user string) string { return "secret of " + user }

// A securedCluster has TLS and authentication, and a user named after each role.
type securedCluster struct {
	*testcluster.Cluster
	t                *testing.T
	dir, certs       string
	tls              *tls.Config
	peerPorts        []string
	log              sharedLog
	admin            *client.Client
	leader, follower *testcluster.Member
}

type sharedLog struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *sharedLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *sharedLog) has(text string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Contains(l.text.String(), text)
}

// issueCerts makes an authority, and certificates for n1 to n3.
func issueCerts(t *testing.T) (dir string, trust *tls.Config) {
	t.Helper()
	dir = t.TempDir()
	_, err := certs.Issue(dir, []certs.Member{{Name: "n1"}, {Name: "n2"}, {Name: "n3"}}, 365*24*time.Hour)
	must(t, err)
	pool, err := certs.ReadAuthorities(certs.FilesOf(dir, "n1").CA)
	must(t, err)
	return dir, &tls.Config{RootCAs: pool}
}

func startSecured(t *testing.T, size int, adjust ...func(*server.Config)) *securedCluster {
	t.Helper()
	c := &securedCluster{t: t, dir: t.TempDir()}
	c.certs, c.tls = issueCerts(t)
	var err error
	c.Cluster, err = testcluster.Open(c.dir, size, append([]func(*server.Config){func(config *server.Config) {
		config.Security = server.Security{TLS: certs.FilesOf(c.certs, config.ID), Auth: true, AdminPassword: passwordOf("admin")}
		config.Pprof, config.Logger = true, hclog.New(&hclog.LoggerOptions{Level: hclog.Trace, Output: &c.log})
		c.peerPorts = append(c.peerPorts, config.PeerListen)
	}}, adjust...)...)
	must(t, err)
	t.Cleanup(func() {
		must(t, c.Close())
		if c.log.has(passwordOf("")) {
			t.Error("a password was logged")
		}
	})
	c.admin = c.login(c.Members[0], "admin")
	testkit.Eventually(t, c.findRoles)
	must(t, c.admin.AddUser(t.Context(), "reader", passwordOf("reader"), client.Reader))
	must(t, c.admin.AddUser(t.Context(), "writer", passwordOf("writer"), client.Writer))
	return c
}

func (c *securedCluster) findRoles() error {
	members, err := c.admin.Status(c.t.Context())
	leader := slices.IndexFunc(members, func(m client.MemberStatus) bool { return m.Role == client.Leader })
	if leader < 0 || slices.ContainsFunc(members, func(m client.MemberStatus) bool { return !m.Ready || m.Term != members[leader].Term }) {
		return errors.Join(err, errors.New("not ready"))
	}
	c.leader, c.follower = c.Members[leader], c.Members[(leader+1)%len(members)]
	return nil
}

func (c *securedCluster) login(m *testcluster.Member, user string) *client.Client {
	return clientWith(c.t, client.Options{TLS: c.tls, User: user, Password: passwordOf(user)}, m.Address)
}

func clientWith(t *testing.T, options client.Options, addresses ...string) *client.Client {
	t.Helper()
	options.NoDiscovery, options.MemberTimeout = true, time.Minute
	c, err := client.New(addresses, options)
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func (c *securedCluster) dial(m *testcluster.Member) *grpc.ClientConn {
	conn, err := grpc.NewClient("passthrough:///"+m.Address, grpc.WithNoProxy(), grpc.WithTransportCredentials(credentials.NewTLS(c.tls)))
	must(c.t, err)
	c.t.Cleanup(func() { conn.Close() })
	return conn
}

func basic(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

func asUser(ctx context.Context, user string) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "authorization", basic(user, passwordOf(user)))
}

func putAny(ctx context.Context, c *client.Client) error {
	var b client.Batch
	b.PutNode("a", nil)
	_, err := c.Write(ctx, &b)
	return err
}

func wantRefusal(t *testing.T, err error, text string, sentinels ...error) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) || slices.ContainsFunc(sentinels, func(s error) bool { return !errors.Is(err, s) }) {
		t.Errorf("got %v; want %q and %v", err, text, sentinels)
	}
}
