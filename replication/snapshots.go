package replication

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"sync/atomic"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/sealed"
	"github.com/graftdb/graft/storage"
)

// A snapshotStore shows Raft the store's newest snapshot directory. Raft's
// description of it is kept as its attachment.
type snapshotStore struct {
	store *storage.Store
	meta  atomic.Pointer[raft.SnapshotMeta]
	// next is what the coming call of Create is for. Checkpoints and installs
	// take turns, and Raft starts neither by itself.
	next atomic.Pointer[snapshotJob]
}

type snapshotJob struct {
	ctx      context.Context
	received *storage.Staged // nil for a checkpoint
}

func openSnapshotStore(store *storage.Store) (*snapshotStore, error) {
	s, meta := &snapshotStore{store: store}, &raft.SnapshotMeta{}
	if index := store.Stats().Snapshot.Index; index > 0 {
		data, err := store.Attachment(index)
		if err == nil {
			meta, err = decodeAttachment(data, index)
		}
		if err != nil {
			return nil, fmt.Errorf("%s is damaged: %w", filepath.Join(store.SnapshotDir(index), "attachment"), err)
		}
	}
	s.meta.Store(meta)
	return s, nil
}

func decodeAttachment(data []byte, index uint64) (*raft.SnapshotMeta, error) {
	meta := &raft.SnapshotMeta{}
	if err := sealed.Unmarshal(data, meta); err != nil {
		return nil, err
	}
	if meta.Index != index {
		return nil, fmt.Errorf("it describes index %d", meta.Index)
	}
	return meta, nil
}

// newest returns a zero description if there is no snapshot.
func (s *snapshotStore) newest() *raft.SnapshotMeta { return s.meta.Load() }

// List leaves out older snapshots: the log may not reach back to them.
func (s *snapshotStore) List() ([]*raft.SnapshotMeta, error) {
	if meta := *s.newest(); meta.Index > 0 {
		return []*raft.SnapshotMeta{&meta}, nil
	}
	return nil, nil
}

func (s *snapshotStore) Open(id string) (*raft.SnapshotMeta, io.ReadCloser, error) {
	meta := *s.newest()
	if id != meta.ID {
		return nil, nil, fmt.Errorf("snapshot %s is not the newest", id)
	}
	stream, size, err := s.store.OpenSnapshot(meta.Index)
	if err != nil {
		return nil, nil, err
	}
	meta.Size = size
	return &meta, storedSnapshot{stream, meta.Index}, nil
}

// storedSnapshot tells FSM.Restore, by StoredIndex, that it need not be read.
type storedSnapshot struct {
	io.ReadCloser
	index uint64
}

func (s storedSnapshot) StoredIndex() uint64 { return s.index }

func (s *snapshotStore) Create(
	version raft.SnapshotVersion, index, term uint64, configuration raft.Configuration, configurationIndex uint64, _ raft.Transport,
) (raft.SnapshotSink, error) {
	job := s.next.Swap(nil)
	if job == nil {
		return nil, errors.New("nobody asked for a snapshot")
	}
	return &sink{snapshots: s, ctx: job.ctx, staged: job.received, meta: raft.SnapshotMeta{
		Version: version, ID: strconv.FormatUint(index, 10), Index: index, Term: term,
		Configuration: configuration, ConfigurationIndex: configurationIndex,
	}}, nil
}

// sink gets, by Take, a directory in place of a stream. Closing it commits the directory to the
// store, so no crash can leave Raft with a snapshot that the graph lacks.
type sink struct {
	snapshots *snapshotStore
	ctx       context.Context
	meta      raft.SnapshotMeta
	staged    *storage.Staged
}

func (s *sink) ID() string                  { return s.meta.ID }
func (s *sink) Context() context.Context    { return s.ctx }
func (s *sink) Take(staged *storage.Staged) { s.staged = staged }

func (s *sink) Write([]byte) (int, error) {
	return 0, errors.New("this sink takes a directory, not a stream")
}

func (s *sink) Cancel() error {
	if s.staged != nil {
		s.staged.Discard()
	}
	return nil
}

func (s *sink) Close() error {
	if s.staged == nil {
		return errors.New("the sink was given no snapshot")
	}
	defer s.staged.Discard()
	if index := s.staged.Position().Index; index != s.meta.Index {
		return fmt.Errorf("the snapshot labelled %d holds index %d", s.meta.Index, index)
	}
	if err := s.staged.Attach(sealed.Marshal(s.meta)); err != nil {
		return err
	}
	if err := s.staged.Commit(); err != nil {
		return err
	}
	s.snapshots.meta.Store(&s.meta)
	return nil
}
