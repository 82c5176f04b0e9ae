package cli

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/certs"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func TestUsersOverTLS(t *testing.T) {
	dir := t.TempDir()
	files := certs.FilesOf(dir, "n1")
	run(t, "certs", "n1=db1.example.com", "--dir", dir).wantOutput(t,
		"Wrote "+files.CA+"\nWrote "+filepath.Join(dir, "ca.key")+"\nWrote "+files.Cert+"\nWrote "+files.Key+"\n")
	run(t, "certs", "n1", "--dir", dir).wantError(t, exitFailed, "n1.crt exists")
	run(t, "certs", "n2=db2:7687", "--dir", dir).wantError(t, exitUsage, "without a port")
	run(t, "certs", "../n2", "--dir", dir).wantError(t, exitUsage, "must be 1 to 64")
	run(t, "certs", "CA", "--dir", dir).wantError(t, exitUsage, "the authority's")

	cluster, err := testcluster.Open(dir, 1, func(c *server.Config) {
		c.Security = server.Security{TLS: files, Auth: true, AdminPassword: "first secret"}
	})
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	graft := func(stdin, command string) outcome {
		var stdout, stderr strings.Builder
		status := Run(t.Context(), append(strings.Fields(command), "--addr", cluster.Members[0].Address), strings.NewReader(stdin), &stdout, &stderr)
		if strings.Contains(stdout.String()+stderr.String(), "secret") {
			t.Errorf("%s shows a password", command)
		}
		return outcome{status, stdout.String(), stderr.String()}
	}
	graft("", "status").wantError(t, exitFailed, "needs TLS", "--tls-ca")
	t.Setenv("GRAFT_TLS_CA", files.CA)
	graft("", "status").wantError(t, exitFailed, "needs a user name", "--user")
	graft("", "status --user admin").wantError(t, exitUsage, "--password-file", "GRAFT_PASSWORD")
	t.Setenv("GRAFT_USER", "admin")
	t.Setenv("GRAFT_PASSWORD", "first secret")
	testkit.Eventually(t, func() error {
		if o := graft("", "user list"); o.status != exitDone {
			return errors.New(o.stderr)
		}
		return nil
	})

	graft("", "user add ada").wantError(t, exitUsage, "--role")
	graft("secret\n", "user add ada --role reader --new-password-file -").wantError(t, exitFailed, "at least 8")
	graft("ada's secret\n", "user add ada --role reader --new-password-file -").wantOutput(t, "Added user ada (reader)\n")
	graft("ada's secret", "node put a --user ada --password-file -").wantError(t, exitFailed, "needs the role writer")
	graft("", "user set ada --role writer").wantOutput(t, "User ada has the role writer\n")
	t.Setenv("GRAFT_NEW_PASSWORD", "ada's next secret")
	graft("ada's secret", "user password ada --user ada --password-file -").wantOutput(t, "Changed the password of ada\n")
	t.Chdir(dir)
	if err := os.WriteFile("ada", []byte("ada's next secret\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	graft("", "node put a --user ada --password-file ada").wantOutput(t, "Created node a (id 1)\n")
	graft("", "user list").wantOutput(t, "NAME   ROLE\nada    writer\nadmin  admin\n")
	graft("", "user drop ada").wantOutput(t, "Dropped user ada\n")
	graft("", "user list --json").wantOutput(t, `{"users":[{"name":"admin","role":"admin"}]}`+"\n")
}

func TestPasswordFileSpellings(t *testing.T) {
	for _, text := range []string{" é ", " é \n", "\ufeff é \r\n", "\xff\xfe \x00\xe9\x00 \x00\r\x00\n\x00"} {
		if got, err := readPassword(strings.NewReader(text), "f"); got != " é " || err != nil {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "\n", "one\ntwo", "caf\xe9", strings.Repeat("x", 1025)} {
		if got, err := readPassword(strings.NewReader(text), "f"); err == nil {
			t.Errorf("%q gives %q", text, got)
		}
	}
}
