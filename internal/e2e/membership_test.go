//go:build unix

package e2e_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// awaitVoters waits until every running member has recorded just these voters, at their present addresses.
func awaitVoters(t *testing.T, voters ...*e2e.Member) {
	t.Helper()
	var want []string
	for _, m := range voters {
		want = append(want, m.ID+"="+m.Settings["peer-listen"])
	}
	for _, m := range voters {
		testkit.Eventually(t, func() error {
			var got []string
			for _, listed := range decode[struct {
				Members []struct {
					ID    string
					Peer  string `json:"peer_addr"`
					Voter bool
				}
			}](t, m.Graft("member", "list", "--json")).Members {
				if listed.Voter {
					got = append(got, listed.ID+"="+listed.Peer)
				}
			}
			if !slices.Equal(got, want) {
				return fmt.Errorf("%s lists %v, not %v", m.ID, got, want)
			}
			return nil
		})
	}
}

func finishAndVerify(cluster *e2e.Cluster, load *counters) {
	load.t.Helper()
	load.awaitProgress()
	load.finish()
	load.check(cluster.Client())
	cluster.Leader()
	cluster.Graft("verify").Want(0)
}

func TestGrowToFiveAndShrinkToThree(t *testing.T) {
	t.Parallel()
	cluster := binaries.NewCluster(t, e2e.Settings{"raft-log-retention": "4KiB"})
	first := cluster.Add()
	first.Start()
	cluster.Leader()
	first.Graft("member", "remove", "n1").Want(1, "only voter")
	load := startCounters(t, cluster, "grow")
	for through := first; len(cluster.Members) < 5; through = cluster.Members[len(cluster.Members)-1] {
		if len(cluster.Members) == 3 { // The rest need a snapshot.
			cluster.Leader().Graft("checkpoint").Want(0)
		}
		cluster.Add().Join(through)
		load.awaitProgress()
	}
	all := cluster.Members
	awaitVoters(t, all...)

	all[1].Graft("member", "transfer", "n5").Want(0)
	for i, through := range []*e2e.Member{all[2], all[3]} { // the leader; then one through itself
		leaving := all[4-i]
		through.Graft("member", "remove", leaving.ID).Want(0)
		leaving.Wait().Want(1, "was removed", "--join")
		leaving.Command().Run(t).Want(1, "was removed", "--join")
		load.awaitProgress()
	}
	awaitVoters(t, all[:3]...)
	first.Graft("member", "remove", "n5").Want(1, `no member "n5"`)
	finishAndVerify(cluster, load)
}

func TestReplicaServesButNeverVotes(t *testing.T) {
	t.Parallel()
	cluster := binaries.NewCluster(t, nil)
	voter, replica := cluster.Add(), cluster.Add()
	voter.Start()
	replica.Settings["replica"] = "true"
	replica.Join(voter)
	replica.Kill()
	delete(replica.Settings, "replica")
	voter.Graft("node", "put", "without").Want(0)
	replica.Start()
	cluster.Leader()
	replica.Graft("node", "put", "through").Want(0)
	replica.Graft("node", "get", "without").Want(0)
	replica.Graft("member", "transfer", replica.ID).Want(1, "has no vote")
	if output := voter.Graft("status").Want(0); !strings.Contains(output, "replica") {
		t.Errorf("status printed:\n%s", output)
	}
	later := cluster.Add() // By its promotion, the replica has had time for one.
	later.Join(replica)
	awaitVoters(t, voter, later)
}

func TestReplaceADeadMember(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	load, dead, others := startCounters(t, cluster, "replace"), cluster.Leader(), cluster.Followers()
	dead.Kill()
	must(t, os.RemoveAll(dead.Dir))
	load.awaitProgress()
	others[0].Graft("member", "remove", others[1].ID).Want(1, "only 1 of 2 voters")

	delete(dead.Settings, "peers")
	dead.Settings["join"] = others[0].Settings["peer-listen"]
	dead.Command().Run(t).Want(1, "forgotten its votes", "graft member remove")
	others[1].Graft("member", "remove", dead.ID).Want(0)
	dead.Join(others[0])
	awaitVoters(t, cluster.Members...)
	finishAndVerify(cluster, load)
}

func TestRollingRestartFailsNoCall(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	load := startCounters(t, cluster, "roll")
	for _, m := range cluster.Members {
		m.Signal(syscall.SIGTERM)
		m.Wait().Want(0, "stopped")
		load.awaitProgress()
		m.Start()
		cluster.Leader()
	}
	finishAndVerify(cluster, load)
}

func TestMembersMove(t *testing.T) {
	t.Parallel()
	cluster := binaries.StartCluster(t, nil)
	load, mover := startCounters(t, cluster, "one"), cluster.Members[2]
	mover.Kill()
	mover.Move() // Everyone's --peers, its own too, still has the old address.
	mover.Settings["peer-advertise"] = mover.Settings["peer-listen"]
	mover.Start()
	awaitVoters(t, cluster.Members...)
	load.awaitProgress()

	delete(mover.Settings, "peer-advertise")
	for _, m := range cluster.Members {
		m.Kill()
		m.Move()
	}
	load.abort()
	cluster.Found()
	awaitVoters(t, cluster.Members...)
	load.check(cluster.Client())
	finishAndVerify(cluster, startCounters(t, cluster, "all"))
}

func TestGrownClusterMovesAndItsFounderIsWiped(t *testing.T) {
	t.Parallel()
	cluster := binaries.NewCluster(t, nil)
	founder := cluster.Add()
	founder.Settings["peers"] = founder.ID + "=" + founder.Settings["peer-listen"] // which is as good as none
	founder.Start()
	for range 2 {
		cluster.Add().Join(founder)
	}
	founder.Graft("node", "put", "kept").Want(0)
	for _, m := range cluster.Members {
		m.Kill()
		m.Move()
	}
	founder.Settings["peers"] = founder.ID + "=" + founder.Settings["peer-listen"]
	founder.Start()
	for _, m := range cluster.Members[1:] {
		m.Settings["join"] = founder.Settings["peer-listen"]
		m.Start()
	}
	awaitVoters(t, cluster.Members...)

	founder.Kill()
	must(t, os.RemoveAll(founder.Dir))
	cluster.Leader()
	founder.Command().Run(t).Want(1, "forgotten its votes", "graft member remove")
	cluster.Members[1].Graft("member", "remove", founder.ID).Want(0)
	founder.Command().Run(t).Want(1, "forgotten its votes") // though nobody calls on it now

	must(t, os.RemoveAll(founder.Dir))
	founder.Join(cluster.Members[1])
	founder.Graft("node", "get", "kept").Want(0)
}

func TestForeignDirectoryIsRefused(t *testing.T) {
	t.Parallel()
	var members []*e2e.Member
	for range 2 {
		cluster := binaries.NewCluster(t, nil)
		cluster.Add().Start()
		members = append(members, cluster.Leader())
	}
	members[1].Kill()
	members[1].Settings["join"] = members[0].Settings["peer-listen"]
	members[1].Command().Run(t).Want(1, "belongs to another cluster", "empty directory with --join")
}

func TestMemberThatTheLeaderCannotReachIsNotLetIn(t *testing.T) {
	t.Parallel()
	cluster := binaries.NewCluster(t, e2e.Settings{"election-timeout": "300ms"})
	founder, lost := cluster.Add(), cluster.Add()
	founder.Start()
	lost.Settings["join"], lost.Settings["peer-advertise"] = founder.Settings["peer-listen"], testcluster.Address(t)
	lost.Start()
	lost.Await("the leader cannot reach this member")
	if output := founder.Graft("member", "list").Want(0); strings.Contains(output, lost.ID) {
		t.Errorf("member list printed:\n%s", output)
	}
}

func TestMemberOutlivesAFounderThatWasWipedMeanwhile(t *testing.T) {
	t.Parallel()
	cluster := binaries.NewCluster(t, nil)
	founder, joiner := cluster.Add(), cluster.Add()
	founder.Start()
	joiner.Join(founder)
	joiner.Graft("node", "put", "kept").Want(0)
	joiner.Graft("node", "get", "kept").Want(0)
	joiner.Kill()
	founder.Kill()
	must(t, os.RemoveAll(founder.Dir))
	founder.Start()
	founder.Await("founded")
	joiner.Start()
	joiner.Await("has probably been wiped")
	joiner.Graft("node", "get", "kept", "--read", "stale").Want(0)
}
