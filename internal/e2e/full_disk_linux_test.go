package e2e_test

import (
	"strings"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
)

// The shell's limit on file size makes the kernel refuse to grow the Raft log, as a full disk would.
func TestLeaderThatCannotGrowItsRaftLogExitsAndTheOthersCarryOn(t *testing.T) {
	cluster := binaries.StartCluster(t, nil)
	m := cluster.Members[0]
	m.Kill()
	usual := m.Command()
	m.Process = e2e.Command{Path: "sh", Args: append([]string{"-c", `ulimit -f 4096 && exec "$@"`, "sh", usual.Path}, usual.Args...)}.Start(t)
	m.ShowOnFailure()
	cluster.Leader()
	cluster.Graft("member", "transfer", m.ID).Want(0)

	load, c := startCounters(t, cluster, "full"), cluster.Client()
	var b client.Batch
	b.PutNode("large", client.Props{"text": strings.Repeat("x", 5<<20)})
	_, err := c.Write(t.Context(), &b)
	must(t, err)
	m.Wait().Want(1, "raft.db", "file too large")
	load.awaitProgress()
	m.Start()
	cluster.Leader()
	load.finish()
	load.check(c)
	cluster.Graft("verify").Want(0)
}
