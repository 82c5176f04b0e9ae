//go:build console && unix

package console_test

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

// TestBrowser starts members for the scripts in web/test, which drive Chromium.
// It needs the bundle and the modules that make test-console installs.
func TestBrowser(t *testing.T) {
	binaries, err := e2e.Build(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}

	// A cluster keeps its leader however busy the machine is.
	steady := e2e.Settings{"election-timeout": "5s"}

	t.Run("queries", func(t *testing.T) {
		t.Parallel()
		startScript(t, "queries.js", binaries.StartCluster(t, steady).Followers()[0]).Wait().Want(0)
	})

	t.Run("failover", func(t *testing.T) {
		t.Parallel()
		cluster := binaries.StartCluster(t, steady)
		serving := cluster.Leader()
		failover := startScript(t, "failover.js", serving)
		failover.Await("ready for the kill")
		// What dies must be the leader, even after an election since the page was served.
		testkit.Eventually(t, func() error {
			if cluster.Leader() == serving {
				return nil
			}
			return errors.New("the member that served the page does not lead: " + cluster.Graft("member", "transfer", serving.ID).Stderr)
		})
		serving.Kill()
		failover.Wait().Want(0)
	})

	t.Run("login", func(t *testing.T) {
		t.Parallel()
		const password = "pässword: 合言葉"
		passwordFile := filepath.Join(t.TempDir(), "password")
		if err := os.WriteFile(passwordFile, []byte(password), 0o600); err != nil {
			t.Fatal(err)
		}
		member := binaries.NewCluster(t, e2e.Settings{"election-timeout": "2s", "auth": "true", "admin-password-file": passwordFile}).Add()
		member.Settings["peers"] = member.ID + "=" + member.Settings["peer-listen"]
		member.Start()
		login := []string{"GRAFT_USER=admin", "GRAFT_PASSWORD=" + password}
		testkit.Eventually(t, func() error {
			query := e2e.Command{Path: binaries.Graft, Args: []string{"query", "RETURN 1", "--addr", member.Address}, Env: login}
			if result := query.Run(t); result.Status != 0 {
				return fmt.Errorf("admin cannot log in yet: %s", result.Stderr)
			}
			return nil
		})
		startScript(t, "login.js", member, login...).Wait().Want(0)
	})
}

func startScript(t *testing.T, name string, member *e2e.Member, env ...string) *e2e.Process {
	t.Helper()
	chromium, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil {
		t.Fatalf("install Chromium, or name its program in CHROMIUM: %v", err)
	}
	return e2e.Command{
		Path: "node",
		Args: []string{"--test-reporter=spec", filepath.Join(testkit.Root(), "internal/console/web/test", name)},
		Env:  append(env, "CHROMIUM="+chromium, "GRAFT_ADDR="+member.Address, "GRAFT_ID="+member.ID),
	}.Start(t)
}
