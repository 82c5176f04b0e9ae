//go:build unix

package e2e_test

import (
	"encoding/json"
	"io"
	"net"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
)

func TestLogIsQuietWhenAllIsWell(t *testing.T) {
	cluster := binaries.StartCluster(t, e2e.Settings{"log-format": "json", "election-timeout": "2s"})
	load := startCounters(t, cluster, "quiet")
	var logs []string
	for _, m := range cluster.Members {
		for _, unfinished := range []string{"", "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", "GET /metr"} {
			conn, err := net.Dial("tcp", m.Address)
			must(t, err)
			_, err = io.WriteString(conn, unfinished)
			must(t, err)
			must(t, conn.Close())
		}
		m.Graft("checkpoint").Want(0)
		m.Signal(syscall.SIGTERM)
		m.Wait().Want(0, "checkpoint done", "stopped")
		logs = append(logs, m.Stderr())
		load.awaitProgress()
		m.Start()
		cluster.Leader()
	}
	load.abort()
	for _, m := range cluster.Members {
		logs = append(logs, m.Stderr())
	}
	for line := range strings.Lines(strings.Join(logs, "")) {
		var entry map[string]any
		if err := json.Unmarshal([]byte(line), &entry); err != nil || entry["@level"] != "info" {
			t.Errorf("logged: %s", line)
		}
	}
}
