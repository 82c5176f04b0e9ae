//go:build drivers && unix

package drivers_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

const (
	bookmarkRounds = 50 // at each of two read levels

	// A member that held the stream, even packed, would be far over its limit.
	streamRows, streamRowBytes = 1_000_000, 400
	memberMemoryLimit          = 160 << 20
)

func TestDriver(t *testing.T) {
	t.Parallel()
	forEachLanguage(t, func(t *testing.T, l language) {
		cluster, env := steadyCluster(t)
		t.Run("values", func(t *testing.T) { run(t, l.suite("values"), env...) })
		t.Run("transactions", func(t *testing.T) { run(t, l.suite("transactions"), env...) })
		t.Run("bookmarks", func(t *testing.T) {
			before := readsRun(t, cluster.Followers())
			run(t, l.suite("bookmarks"), append(env, fmt.Sprint("GRAFT_ROUNDS=", bookmarkRounds))...)
			if reads := readsRun(t, cluster.Followers()) - before; reads != 2*bookmarkRounds {
				t.Errorf("the followers ran %d reads themselves, want %d", reads, 2*bookmarkRounds)
			}
		})
		t.Run("stream", func(t *testing.T) {
			run(t, l.suite("stream"), append(env, fmt.Sprint("GRAFT_ROWS=", streamRows), fmt.Sprint("GRAFT_ROW_BYTES=", streamRowBytes))...)
			for _, m := range cluster.Members {
				m.Kill()
				t.Logf("%s held at most %d MiB", m.ID, m.PeakMemory()>>20)
				if m.PeakMemory() > memberMemoryLimit {
					t.Errorf("%s went over %d MiB", m.ID, memberMemoryLimit>>20)
				}
			}
		})
	})
}

func readsRun(t *testing.T, members []*e2e.Member) (reads int) {
	for _, m := range members {
		reads += int(testkit.Scrape(t, m.Address)[`graft_queries_total{kind="read",result="ok"}`])
	}
	return reads
}

func TestPythonApplications(t *testing.T) {
	t.Parallel()
	_, env := steadyCluster(t)
	t.Run("langchain", func(t *testing.T) { run(t, pytest("libraries", "langchain"), env...) })
	t.Run("neomodel", func(t *testing.T) { run(t, pytest("libraries", "neomodel"), env...) })
	t.Run("counter", func(t *testing.T) { run(t, pytest("driver", "counter"), env...) })
}

func TestLoginOverTLS(t *testing.T) {
	t.Parallel()
	const password = "analytical engine"
	certs := filepath.Join(t.TempDir(), "certs")
	authority, passwordFile := filepath.Join(certs, "ca.crt"), filepath.Join(t.TempDir(), "password")
	must(t, os.WriteFile(passwordFile, []byte(password), 0o600))
	run(t, e2e.Command{Path: binaries.Graft, Args: []string{"certs", "n1", "n2", "n3", "--dir", certs}})

	cluster := binaries.NewCluster(t, e2e.Settings{"election-timeout": "3s", "auth": "true", "admin-password-file": passwordFile, "tls-ca": authority})
	var peers []string
	for range 3 {
		m := cluster.Add()
		peers = append(peers, m.ID+"="+m.Settings["peer-listen"])
	}
	for _, m := range cluster.Members {
		maps.Copy(m.Settings, e2e.Settings{
			"peers": strings.Join(peers, ","), "tls-cert": filepath.Join(certs, m.ID+".crt"), "tls-key": filepath.Join(certs, m.ID+".key"),
		})
		m.Start()
	}
	env := []string{"GRAFT_TLS_CA=" + authority, "GRAFT_USER=admin", "GRAFT_PASSWORD=" + password}
	for _, m := range cluster.Members {
		testkit.Eventually(t, func() error {
			query := e2e.Command{Path: binaries.Graft, Args: []string{"query", "RETURN 1", "--addr", m.Address}, Env: env}
			if result := query.Run(t); result.Status != 0 {
				return fmt.Errorf("%s does not let admin in: %s", m.ID, result.Stderr)
			}
			return nil
		})
	}

	for _, l := range languages() {
		t.Run(l.name, func(t *testing.T) {
			run(t, l.suite("login"), append(env, "GRAFT_URL=neo4j://"+cluster.Members[0].Address)...)
		})
	}
}
