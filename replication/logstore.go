package replication

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/replication/internal/raftlog"
)

// bootstrapLog starts a log with the first membership. With none it holds only a
// term, and the member learns all else from a leader.
func bootstrapLog(dir string, config *raft.Config, configuration raft.Configuration) error {
	bolt, err := raftlog.Create(filepath.Join(dir, raftFile))
	if err != nil {
		return err
	}
	if len(configuration.Servers) == 0 {
		err = bolt.SetUint64([]byte(termKey), 1)
	} else {
		err = raft.BootstrapCluster(config, bolt, bolt, raft.NewDiscardSnapshotStore(), nil, configuration)
	}
	return errors.Join(err, bolt.Close())
}

// A logStore is Raft's log: bolt behind a cache.
type logStore struct {
	*raft.LogCache
	bolt      *raftlog.Store
	snapshots *snapshotStore
	dog       watchdog

	// An install empties the log, but Raft goes on believing in its old last
	// index, and rejects every append that it cannot compare with entries up to
	// there. GetLog gives it entries of term 0, which it then overwrites.
	forgottenThrough atomic.Uint64

	failure atomic.Pointer[error] // after which nothing is written

	mayOverlap func([]*raft.Log) bool
	overlapped atomic.Pointer[overlappedAppend] // nil if all is durable
	appends    chan *overlappedAppend
	appender   sync.WaitGroup
}

func (n *Node) openLogStore(snapshots *snapshotStore) (*logStore, error) {
	bolt, err := raftlog.Open(filepath.Join(n.config.Dir, raftFile), n.warnOfStorage)
	if err != nil {
		return nil, err
	}
	var disk raft.LogStore = bolt
	if n.config.wrapLog != nil {
		disk = n.config.wrapLog(disk)
	}
	cache, err := raft.NewLogCache(128, disk)
	if err != nil {
		return nil, errors.Join(err, bolt.Close())
	}
	s := &logStore{LogCache: cache, bolt: bolt, snapshots: snapshots, dog: n.watchdog(), mayOverlap: n.mayOverlap, appends: make(chan *overlappedAppend, 1)}
	s.appender.Go(s.runAppends)
	return s, nil
}

// close needs Raft to have stopped.
func (s *logStore) close() error {
	close(s.appends)
	s.appender.Wait()
	return s.bolt.Close()
}

// IsMonotonic makes Raft empty the log on an install. It would otherwise keep
// uncommitted entries from before the snapshot, and one day send them to a peer.
func (s *logStore) IsMonotonic() bool { return true }

func (s *logStore) GetLog(index uint64, log *raft.Log) error {
	if entry := s.overlapped.Load().entry(index); entry != nil {
		*log = *entry
		return nil
	}
	err := s.LogCache.GetLog(index, log)
	if errors.Is(err, raftlog.ErrDamaged) {
		return s.stopOn(err)
	}
	if errors.Is(err, raft.ErrLogNotFound) && index > s.snapshots.newest().Index && index <= s.forgottenThrough.Load() {
		*log = raft.Log{Index: index, Type: raft.LogNoop}
		return nil
	}
	return err
}

// covers reports whether the log or the snapshot has the given committed entry.
func (s *logStore) covers(index, term uint64) bool {
	var log raft.Log
	return index <= s.snapshots.newest().Index || (s.GetLog(index, &log) == nil && log.Term == term)
}

func (s *logStore) StoreLog(log *raft.Log) error { return s.StoreLogs([]*raft.Log{log}) }

func (s *logStore) StoreLogs(logs []*raft.Log) error {
	s.forgottenThrough.Store(0)
	if s.mayOverlap(logs) {
		return s.beginAppend(logs)
	}
	return s.write(func() error { return s.LogCache.StoreLogs(logs) })
}

func (s *logStore) write(change func() error) error {
	if err := s.settle(context.Background()); err != nil {
		return err
	}
	return s.writeNow(change)
}

func (s *logStore) writeNow(change func() error) error {
	if err := s.failure.Load(); err != nil {
		return *err
	}
	defer s.dog.watch(raftFile)()
	return s.stopOn(change())
}

// stopOn stops the member, which could otherwise keep winning elections that it
// cannot serve.
func (s *logStore) stopOn(err error) error {
	if err != nil {
		s.failure.CompareAndSwap(nil, &err)
		s.dog.fail(err)
	}
	return err
}

// stableStore is Raft's term and vote, which fail as the log does.
type stableStore struct {
	raft.StableStore
	log *logStore
}

const termKey = "CurrentTerm"

func (s stableStore) Set(key, value []byte) error {
	return s.log.write(func() error { return s.StableStore.Set(key, value) })
}

// SetUint64 hides a failure to save the term, at which Raft would panic. The
// member is stopping by then, and can store no vote or entry in that term.
func (s stableStore) SetUint64(key []byte, value uint64) error {
	err := s.log.write(func() error { return s.StableStore.SetUint64(key, value) })
	if string(key) == termKey {
		return nil
	}
	return err
}

// DeleteRange compacts in small transactions, since each holds up appends. A
// range that reaches the end goes at once, so that no crash leaves a hole.
func (s *logStore) DeleteRange(first, last uint64) error {
	const step = 2048
	end, err := s.LastIndex()
	for ; err == nil && first > 0 && last < end && last-first >= step; first += step {
		err = s.write(func() error { return s.LogCache.DeleteRange(first, first+step-1) })
	}
	if err == nil {
		err = s.write(func() error { return s.LogCache.DeleteRange(first, last) })
	}
	return err
}

// countWithin returns how many of the last entries fit in budget bytes; at least
// one. If all do, it adds as many more of the same size as there is room for.
func (s *logStore) countWithin(budget int64) uint64 {
	const overhead = 128
	index, _ := s.LastIndex()
	var count, used int64
	for ; index > 0; index-- {
		var log raft.Log
		if s.LogCache.GetLog(index, &log) != nil {
			break
		}
		if used += int64(len(log.Data)) + overhead; used > budget {
			return uint64(max(count, 1))
		}
		count++
	}
	if count == 0 {
		return 1
	}
	return uint64(count + (budget-used)/(used/count))
}

// reconcile checks at boot that the log, the snapshot and the store belong
// together, and finishes an install that was interrupted.
func (s *logStore) reconcile(applied uint64) error {
	first, errFirst := s.FirstIndex()
	last, errLast := s.LastIndex()
	if err := errors.Join(errFirst, errLast); err != nil {
		return err
	}
	floor := s.snapshots.newest()
	if term, err := s.bolt.GetUint64([]byte(termKey)); err != nil || term == 0 {
		return errors.New("it holds no term, so the member has forgotten its votes")
	}
	if first > floor.Index+1 {
		return fmt.Errorf("it starts at entry %d, but the newest snapshot ends at %d", first, floor.Index)
	}
	if applied > max(last, floor.Index) {
		return fmt.Errorf("it ends at entry %d, but the graph has applied %d", last, applied)
	}
	if first == 0 || first > floor.Index {
		return nil
	}
	var log raft.Log
	if err := s.bolt.GetLog(floor.Index, &log); errors.Is(err, raft.ErrLogNotFound) || (err == nil && log.Term != floor.Term) {
		return s.LogCache.DeleteRange(first, last)
	} else if err != nil {
		return err
	}
	return nil
}
