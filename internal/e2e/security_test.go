//go:build unix

package e2e_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
)

// A login runs client commands over TLS, as one user or as none.
type login struct {
	t                     *testing.T
	certs, user, password string
}

func (l login) as(user, password string) login { return login{l.t, l.certs, user, password} }

func (l login) run(m *e2e.Member, args ...string) e2e.Result {
	c := graft(slices.Concat(args, []string{"--addr", m.Address, "--tls-ca", filepath.Join(l.certs, "ca.crt")})...)
	if l.user != "" {
		c.Env = []string{"GRAFT_USER=" + l.user, "GRAFT_PASSWORD=" + l.password}
	}
	return c.Run(l.t)
}

func passwordFile(t *testing.T, password string) string {
	path := filepath.Join(t.TempDir(), "password")
	must(t, os.WriteFile(path, []byte(password+"\n"), 0o600))
	return path
}

func addSecured(cluster *e2e.Cluster, certs string) *e2e.Member {
	m := cluster.Add()
	maps.Copy(m.Settings, e2e.Settings{
		"auth": "true", "tls-ca": filepath.Join(certs, "ca.crt"),
		"tls-cert": filepath.Join(certs, m.ID+".crt"), "tls-key": filepath.Join(certs, m.ID+".key"),
	})
	return m
}

func restartAll(cluster *e2e.Cluster, change func(e2e.Settings)) {
	for _, m := range cluster.Members {
		m.Signal(syscall.SIGTERM)
		m.Wait().Want(0)
	}
	for _, m := range cluster.Members {
		change(m.Settings)
		m.Start()
	}
	for _, m := range cluster.Members {
		m.Await("new leader")
	}
}

// The steps are those of docs/security.md.
func TestSecuredClusterJoinsRestoresAndRecoversItsAdmin(t *testing.T) {
	t.Parallel()
	certs, backup := filepath.Join(t.TempDir(), "certs"), filepath.Join(t.TempDir(), "backup")
	graft("certs", "n1", "n2", "--dir", certs).Run(t).Want(0)
	nobody := login{t: t, certs: certs}
	admin, ada := nobody.as("admin", "the first password"), nobody.as("ada", "analytical engine")
	wantUsersKept := func(m *e2e.Member) {
		t.Helper()
		if node := ada.run(m, "node", "get", "notes").Want(0); !strings.Contains(node, "1843") {
			t.Errorf("ada read:\n%s", node)
		}
		ada.run(m, "node", "put", "through "+m.ID).Want(0)
		ada.run(m, "user", "list").Want(1, "needs the role admin")
		ada.as("ada", "a wrong password").run(m, "node", "get", "notes").Want(1, "password is wrong")
		nobody.run(m, "node", "get", "notes").Want(1, "needs a user name")
	}

	cluster := binaries.NewCluster(t, nil)
	first, second := addSecured(cluster, certs), addSecured(cluster, certs)
	first.Settings["admin-password-file"] = passwordFile(t, admin.password)
	first.Start()
	first.Await("made the first user")
	admin.run(first, "user", "add", "ada", "--role", "writer", "--new-password-file", passwordFile(t, ada.password)).Want(0)
	ada.run(first, "node", "put", "notes", "year=1843").Want(0)
	second.Settings["join"] = first.Settings["peer-listen"]
	second.Start()
	second.Await("new leader")
	wantUsersKept(second)

	ada.run(second, "backup", backup).Want(1, "needs the role admin")
	admin.run(second, "backup", backup).Want(0)
	restored := addSecured(binaries.NewCluster(t, nil), certs)
	graft("restore", backup, "--data", restored.Dir).Run(t).Want(0)
	restored.Start()
	restored.Await("new leader")
	wantUsersKept(restored)

	renewed := admin.as("admin", "the second password")
	restartAll(cluster, func(s e2e.Settings) {
		delete(s, "auth")
		delete(s, "admin-password-file")
	})
	nobody.run(second, "user", "password", "admin", "--new-password-file", passwordFile(t, renewed.password)).Want(0)
	restartAll(cluster, func(s e2e.Settings) { s["auth"], s["admin-password-file"] = "true", passwordFile(t, admin.password) })
	for _, m := range cluster.Members {
		renewed.run(m, "user", "list").Want(0)
		admin.run(m, "user", "list").Want(1, "password is wrong")
		wantUsersKept(m)
	}
}
