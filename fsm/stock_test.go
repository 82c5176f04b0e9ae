package fsm_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/testkit"
)

func startStockRaft(t *testing.T, id raft.ServerID, r *replica) (*raft.Raft, *raft.InmemTransport) {
	config := raft.DefaultConfig()
	config.LocalID, config.Logger, config.TrailingLogs = id, hclog.NewNullLogger(), 0
	config.HeartbeatTimeout, config.ElectionTimeout, config.LeaderLeaseTimeout = 50*time.Millisecond, 50*time.Millisecond, 50*time.Millisecond
	log := raft.NewInmemStore()
	_, transport := raft.NewInmemTransportWithTimeout(raft.ServerAddress(id), 5*time.Second)
	node := must(raft.NewRaft(config, r, log, log, must(raft.NewFileSnapshotStoreWithLogger(t.TempDir(), 1, config.Logger)), transport))
	t.Cleanup(func() { check(t, node.Shutdown().Error()) })
	return node, transport
}

func TestSnapshotsTravelThroughStockRaft(t *testing.T) {
	first, second := newReplica(t), newReplica(t)
	_, secondTransport := startStockRaft(t, "second", second)
	leader, transport := startStockRaft(t, "first", first)
	transport.Connect("second", secondTransport)
	check(t, leader.BootstrapCluster(raft.Configuration{Servers: []raft.Server{{ID: "first", Address: "first"}}}).Error())
	testkit.Eventually(t, func() error { return leader.Barrier(0).Error() })

	check(t, leader.Apply(first.creating("compacted", 1)[0], 0).Error())
	check(t, leader.Snapshot().Error())
	check(t, leader.AddNonvoter("second", "second", 0, 0).Error())
	check(t, leader.Apply(first.creating("appended", 1)[0], 0).Error())

	testkit.Eventually(t, func() error {
		if got, want := second.store.Position(), first.store.Position(); got != want {
			return fmt.Errorf("at %+v, want %+v", got, want)
		}
		return nil
	})
	second.wantKeys("compacted appended")
	if revision := second.store.Stats().Snapshot.Revision; revision != 1 {
		t.Fatalf("the second member's snapshot is of revision %d, want the leader's, of 1", revision)
	}
}
