package server

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/graftdb/graft/replication"
)

// A nodeCollector reads a node's figures at each scrape.
type nodeCollector struct{ node *replication.Node }

// Describe names nothing, because some metrics exist only on a leader.
func (nodeCollector) Describe(chan<- *prometheus.Desc) {}

func (c nodeCollector) Collect(to chan<- prometheus.Metric) {
	single := func(kind prometheus.ValueType) func(name, help string, value float64) {
		return func(name, help string, value float64) {
			to <- prometheus.MustNewConstMetric(prometheus.NewDesc("graft_"+name, help, nil, nil), kind, value)
		}
	}
	gauge, counter := single(prometheus.GaugeValue), single(prometheus.CounterValue)
	gauges := func(name, help, label string, values map[string]float64) {
		desc := prometheus.NewDesc("graft_"+name, help, []string{label}, nil)
		for labelled, value := range values {
			to <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labelled)
		}
	}
	s, disk := c.node.Stats(), c.node.DiskUse()

	roles, lags := map[string]float64{}, map[string]float64{}
	for _, role := range []replication.Role{replication.RoleLeader, replication.RoleFollower, replication.RoleCandidate, replication.RoleReplica} {
		roles[string(role)] = oneIf(role == s.Role)
	}
	for member, lag := range s.PeerLag {
		lags[member] = float64(lag)
	}
	gauge("ready", "1 if the member knows a leader and has nearly caught up.", oneIf(c.node.Ready()))
	gauges("raft_role", "1 for the member's role.", "role", roles)
	gauge("raft_has_leader", "1 if the member knows a leader.", oneIf(s.HasLeader))
	gauge("raft_term", "The member's Raft term.", float64(s.Term))
	counter("raft_leader_changes_total", "Terms in which the member has known a leader.", float64(s.LeaderChanges))
	gauge("raft_last_index", "The last entry in the member's Raft log.", float64(s.LastIndex))
	gauge("raft_commit_index", "The last entry that the member knows to be committed.", float64(s.CommitIndex))
	gauge("raft_applied_index", "The last entry applied to the member's graph.", float64(s.AppliedIndex))
	gauge("apply_lag_entries", "Entries known to be committed, and not yet applied here.", float64(s.CommitIndex-s.AppliedIndex))
	gauges("replication_lag_entries", "On the leader: entries of its log that a member is not known to have.", "member", lags)

	gauge("revision", "The revision of the member's graph.", float64(s.Revision))
	gauge("nodes", "Nodes in the graph.", float64(s.Nodes))
	gauge("edges", "Edges in the graph.", float64(s.Edges))
	gauge("delta_bytes", "Estimated heap of the changes since the last checkpoint.", float64(s.Storage.DeltaBytes))
	gauge("wal_since_checkpoint_bytes", "Bytes logged since the last checkpoint.", float64(s.Storage.LogBytes))
	gauges("disk_bytes", "Size of the member's files.", "part", map[string]float64{
		"raft_log": float64(disk.RaftLog), "wal": float64(disk.WAL), "snapshots": float64(disk.Snapshots),
	})
	gauge("disk_stalled", "1 while the member gives way because a write to its disk is overdue.", oneIf(s.Stalled))

	to <- prometheus.MustNewConstSummary(prometheus.NewDesc("graft_checkpoint_duration_seconds", "Checkpoints that succeeded, and their time.", nil, nil),
		s.Checkpoints, s.CheckpointTime.Seconds(), nil)
	counter("checkpoint_failures_total", "Checkpoints that failed.", float64(s.FailedCheckpoints))
	gauge("checkpoint_revision", "The revision of the newest snapshot.", float64(s.Storage.Snapshot.Revision))
	gauge("checkpoint_bytes", "Size of the newest snapshot, without its caches.", float64(s.Storage.SnapshotBytes))
	gauge("checkpoint_longest_pause_seconds", "The longest that a checkpoint has held up writes.", s.Storage.LongestPause.Seconds())
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
