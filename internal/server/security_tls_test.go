package server_test

import (
	"bufio"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/certs"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testkit"
)

func keyPair(t *testing.T, dir, name string) tls.Certificate {
	files := certs.FilesOf(dir, name)
	pair, err := tls.LoadX509KeyPair(files.Cert, files.Key)
	must(t, err)
	return pair
}

// altered returns n2's certificate, changed and signed again by the authority.
func altered(t *testing.T, dir string, change func(*x509.Certificate)) []tls.Certificate {
	authority, pair := keyPair(t, dir, "ca"), keyPair(t, dir, "n2")
	change(pair.Leaf)
	der, err := x509.CreateCertificate(rand.Reader, pair.Leaf, authority.Leaf, pair.Leaf.PublicKey, authority.PrivateKey)
	must(t, err)
	return []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: pair.PrivateKey}}
}

func TestPeerNeedsAMembersCertificate(t *testing.T) {
	c := startSecured(t, 1)
	foreign, _ := issueCerts(t)
	answered := func(secure func(net.Conn) net.Conn) bool {
		raw, err := net.Dial("tcp", c.peerPorts[0])
		must(t, err)
		defer raw.Close()
		conn := secure(raw)
		_, _ = io.WriteString(conn, "who is there, please?\n")
		answer, _ := bufio.NewReader(conn).ReadString('\n')
		return strings.Contains(answer, "peer port")
	}
	only := func(usage x509.ExtKeyUsage) []tls.Certificate {
		return altered(t, c.certs, func(leaf *x509.Certificate) { leaf.ExtKeyUsage = []x509.ExtKeyUsage{usage} })
	}
	for name, offered := range map[string][]tls.Certificate{
		"a member's":          altered(t, c.certs, func(*x509.Certificate) {}),
		"no":                  {{}},
		"another authority's": {keyPair(t, foreign, "n2")},
		"a client's":          only(x509.ExtKeyUsageClientAuth),
		"a web server's":      only(x509.ExtKeyUsageServerAuth),
		"an expired":          altered(t, c.certs, func(leaf *x509.Certificate) { leaf.NotAfter = time.Now().Add(-time.Minute) }),
	} {
		got := answered(func(raw net.Conn) net.Conn {
			return tls.Client(raw, &tls.Config{
				RootCAs: c.tls.RootCAs, ServerName: "localhost",
				GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &offered[0], nil },
			})
		})
		if got != (name == "a member's") {
			t.Errorf("with %s certificate, answered is %t", name, got)
		}
	}
	if answered(func(raw net.Conn) net.Conn { return raw }) {
		t.Error("the peer port answered in clear")
	}
}

func TestMismatchesAreExplainedAndNotRetried(t *testing.T) {
	t.Parallel()
	c, plain := startSecured(t, 1), alone(t)
	_, foreignTrust := issueCerts(t)
	otherName := &tls.Config{RootCAs: c.tls.RootCAs, ServerName: "db.example.com"}
	for _, test := range []struct {
		address, want string
		options       client.Options
	}{
		{c.leader.Address, "needs TLS", client.Options{}},
		{c.leader.Address, "needs TLS", client.Options{User: "admin", Password: passwordOf("admin")}},
		{plain.Address, "does not use TLS", client.Options{TLS: c.tls}},
		{c.leader.Address, "unknown authority", client.Options{TLS: foreignTrust}},
		{c.leader.Address, "not db.example.com", client.Options{TLS: otherName}},
		{c.leader.Address, "needs a user name and a password", client.Options{TLS: c.tls}},
		{c.leader.Address, "the user name or the password is wrong", client.Options{TLS: c.tls, User: "admin", Password: "mistaken"}},
		{c.leader.Address, "the user name or the password is wrong", client.Options{TLS: c.tls, User: "ghost", Password: "mistaken"}},
	} {
		test.options.RetryFor = time.Hour
		refused := clientWith(t, test.options, test.address)
		wantRefusal(t, putAny(t.Context(), refused), test.want, client.ErrUnauthenticated, client.ErrNotCommitted)
		_, err := refused.Status(t.Context())
		wantRefusal(t, err, test.want, client.ErrUnauthenticated)
		wantRefusal(t, refused.Update(t.Context(), func(tx *client.Tx) error {
			_, err := tx.Node(client.Key("a"))
			return err
		}), test.want, client.ErrUnauthenticated)
	}
	must(t, putAny(t.Context(), clientWith(t, client.Options{TLS: c.tls, User: "writer", Password: passwordOf("writer")}, plain.Address, c.leader.Address)))
}

func TestCertificatesAreReloaded(t *testing.T) {
	c := startSecured(t, 1)
	next, nextTrust := issueCerts(t)
	files, nextFiles := certs.FilesOf(c.certs, "n1"), certs.FilesOf(next, "n1")
	replace := func(path, with string, share int) {
		text, err := os.ReadFile(with)
		must(t, err)
		must(t, os.WriteFile(path, text[:len(text)/share], 0o600))
	}
	shake := func(address string, trust *tls.Config, dir string) error {
		conn, err := tls.Dial("tcp", address, &tls.Config{RootCAs: trust.RootCAs, Certificates: []tls.Certificate{keyPair(t, dir, "n2")}})
		if err != nil {
			return err
		}
		defer conn.Close()
		_, _ = io.WriteString(conn, "GET /healthz HTTP/1.0\r\n\r\n")
		_, err = conn.Read(make([]byte, 1))
		return err
	}

	replace(files.Cert, nextFiles.Cert, 2)
	testkit.Eventually(t, func() error {
		if !c.log.has("keeping the old TLS certificates") {
			return errors.New("no warning")
		}
		return nil
	})
	must(t, errors.Join(shake(c.leader.Address, c.tls, c.certs), shake(c.peerPorts[0], c.tls, c.certs)))

	replace(files.Cert, nextFiles.Cert, 1)
	replace(files.Key, nextFiles.Key, 1)
	replace(files.CA, nextFiles.CA, 1)
	testkit.Eventually(t, func() error {
		return errors.Join(shake(c.leader.Address, nextTrust, next), shake(c.peerPorts[0], nextTrust, next))
	})
	if shake(c.peerPorts[0], nextTrust, c.certs) == nil {
		t.Error("the old authority is still trusted")
	}
	must(t, putAny(t.Context(), c.admin)) // over its old connection
}

func TestSecuritySettings(t *testing.T) {
	files := certs.FilesOf("certs", "n1")
	for want, security := range map[string]server.Security{
		"add --auth and TLS":    {},
		"add TLS":               {Auth: true},
		"add --auth,":           {TLS: files},
		"needs all of":          {TLS: certs.Files{CA: files.CA}, Insecure: true},
		"without --auth nobody": {AdminPassword: "long enough", Insecure: true},
		"at least 8 characters": {Auth: true, AdminPassword: "short", Insecure: true},
	} {
		wantRefusal(t, server.Config{ID: "n1", DataDir: t.TempDir(), Listen: "0.0.0.0:0", PeerListen: "127.0.0.1:0", Security: security}.Check(), want)
	}
	must(t, server.Config{ID: "n1", DataDir: t.TempDir(), Listen: "0.0.0.0:0", PeerListen: "0.0.0.0:0", Security: server.Security{TLS: files, Auth: true}}.Check())
}

func TestDataIsPrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("modes do not govern access there")
	}
	c := startSecured(t, 1)
	must(t, c.admin.Define(t.Context(), graph.Definition{Name: "names", Kind: graph.Index, Scope: graph.Label("L"), Properties: []string{"name"}}))
	write(t, c.admin, func(b *client.Batch) {
		b.AddEdge(b.PutNode("a", client.Props{"name": "A"}, "L"), "T", b.PutNode("b", nil), nil)
	})
	_, err := c.admin.Checkpoint(t.Context())
	must(t, err)
	must(t, c.leader.Stop())
	seen := map[string]bool{}
	must(t, filepath.Walk(filepath.Join(c.dir, "n1"), func(path string, info fs.FileInfo, err error) error {
		must(t, err)
		if seen[info.Name()] = true; info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has the mode %v", path, info.Mode())
		}
		if text, _ := os.ReadFile(path); strings.Contains(string(text), passwordOf("")) {
			t.Errorf("%s holds a password", path)
		}
		return nil
	}))
	if !seen["wal"] || !seen["manifest.json"] || !seen["indexes"] {
		t.Errorf("there were only %v", seen)
	}
}
