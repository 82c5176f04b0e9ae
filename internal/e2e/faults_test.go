//go:build unix

package e2e_test

import (
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
)

func TestTerminatedLeaderHandsOver(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	load, leader, followers := startCounters(t, cluster, "handover"), cluster.Leader(), cluster.Followers()
	leader.Signal(syscall.SIGTERM)
	leader.Wait().Want(0, "stopped")
	load.awaitProgress()
	load.finish()
	load.check(cluster.Client())
	// A leader that merely vanished would never have heard of its successor.
	_, sinceLeading, _ := strings.Cut(leader.Stderr(), "new leader: member="+leader.ID)
	if !strings.Contains(sinceLeading, "member="+followers[0].ID) && !strings.Contains(sinceLeading, "member="+followers[1].ID) {
		t.Error("the leader stopped before it had a successor")
	}
}

func TestFrozenLeaderHangsNoClient(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	load, leader, follower := startCounters(t, cluster, "freeze"), cluster.Leader(), cluster.Followers()[0]
	leader.Signal(syscall.SIGSTOP)
	load.awaitProgress()
	follower.Graft("verify").Want(1, "not every member gave a hash")
	cluster.Graft("node", "put", "meanwhile").Want(0)

	leader.Signal(syscall.SIGCONT)
	leader.Graft("node", "get", "meanwhile").Want(0) // It may still believe that it leads.
	load.awaitProgress()
	load.finish()
	load.check(cluster.Client())
	cluster.Leader()
	cluster.Graft("verify").Want(0)
}

func TestMissingQuorum(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	cluster.Graft("node", "put", "kept").Want(0)
	survivor := cluster.Leader()
	for _, m := range cluster.Followers() {
		m.Kill()
	}
	survivor.AwaitStatus(func(status client.MemberStatus) bool { return !status.Ready })
	wantNoQuorum(t, survivor)
	survivor.Graft("node", "get", "kept", "--read", "stale").Want(0)
	if output := cluster.Graft("status").Want(0); strings.Count(output, "unreachable") != 2 {
		t.Errorf("status printed:\n%s", output)
	}
}

// wantNoQuorum demands a refusal by the member itself, not one for lack of time.
func wantNoQuorum(t *testing.T, m *e2e.Member) {
	t.Helper()
	m.Graft("node", "put", "refused", "--timeout", "15s").Want(1, "graft: no quorum", "start a majority", "was not committed", "graft status")
	m.Graft("node", "get", "refused", "--timeout", "15s").Want(1, "graft: no quorum", "or read with the stale level", "--read stale")
}
