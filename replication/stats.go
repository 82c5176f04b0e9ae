package replication

import (
	"io/fs"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/graftdb/graft/storage"
)

// Stats describes a member at about one moment. Counts start when it is opened.
type Stats struct {
	Role                                 Role
	HasLeader, Stalled                   bool
	Term, LeaderChanges                  uint64
	LastIndex, CommitIndex, AppliedIndex uint64 // CommitIndex is the highest that it has heard of
	Revision, Nodes, Edges               uint64
	Checkpoints, FailedCheckpoints       uint64
	CheckpointTime                       time.Duration // of all that succeeded
	Storage                              storage.Stats
	// PeerLag gives, on the leader, how many entries of its log each other member
	// is not known to have, by id.
	PeerLag map[string]uint64
}

type counters struct {
	leaderChanges, checkpoints, failedCheckpoints atomic.Uint64
	checkpointTime                                atomic.Int64
}

// Stats returns the member's figures. It waits for neither the network nor the disk.
func (n *Node) Stats() Stats {
	d, _ := n.describe() // nil once the store is closed
	l := n.leadership.Load()
	s := Stats{
		Role: Role(d.GetRole()), HasLeader: l.leader.ID != "", Stalled: n.stalls.active(),
		Term: d.GetTerm(), LeaderChanges: n.counters.leaderChanges.Load(), AppliedIndex: d.GetIndex(), CommitIndex: d.GetIndex(),
		Revision: d.GetRevision(), Nodes: d.GetNodes(), Edges: d.GetEdges(), Storage: n.store.Stats(),
		Checkpoints: n.counters.checkpoints.Load(), FailedCheckpoints: n.counters.failedCheckpoints.Load(),
		CheckpointTime: time.Duration(n.counters.checkpointTime.Load()),
	}
	g := n.group.Load()
	if g == nil {
		return s
	}
	s.CommitIndex = max(s.CommitIndex, g.raft.CommitIndex(), g.transport.inbox.leaderCommit.Load())
	s.LastIndex = g.raft.LastIndex()
	if l.sequencer != nil {
		s.PeerLag = map[string]uint64{}
		for _, server := range g.servers() {
			if server.ID != n.server {
				s.PeerLag[memberID(server.ID)] = s.LastIndex - min(s.LastIndex, g.transport.matchOf(server.ID).Load())
			}
		}
	}
	return s
}

// DiskUse is the size of a member's files.
type DiskUse struct{ RaftLog, WAL, Snapshots int64 }

// DiskUse adds up the data directory. Snapshots takes in their caches, and all
// small files. A file that is removed meanwhile is left out.
func (n *Node) DiskUse() (use DiskUse) {
	root := n.config.Dir + string(filepath.Separator) // which follows a link to the directory
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return nil
		}
		info, err := entry.Info()
		if err != nil {
			return nil
		}
		relative, _ := filepath.Rel(root, path)
		switch top, _, _ := strings.Cut(relative, string(filepath.Separator)); top {
		case raftFile:
			use.RaftLog += info.Size()
		case walDir:
			use.WAL += info.Size()
		default:
			use.Snapshots += info.Size()
		}
		return nil
	})
	return use
}

// watchLeaders counts the terms in which this member has known a leader, and
// warns when it has long known none.
func (n *Node) watchLeaders() {
	for term := uint64(0); n.ctx.Err() == nil; {
		l := n.leadership.Load()
		if l.term > term {
			term = l.term
			n.counters.leaderChanges.Add(1)
		}
		for l.leader.ID == "" && pause(l.ctx, max(unreachableAfter, n.config.patience())) {
			if n.group.Load() != nil { // until then it says what it is waiting for
				n.throttled.Warn("there is no leader; start a majority of the members", "for", time.Since(l.since).Round(time.Second).String())
			}
		}
		<-l.ctx.Done()
	}
}
