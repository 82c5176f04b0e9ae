package fsm

import (
	"context"
	"errors"
	"io"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/storage"
)

// ErrReplaying reports that the store has recovered more than Raft has yet
// delivered since the start. Raft would label a snapshot with the wrong index.
var ErrReplaying = errors.New("the member is still catching up after its restart")

// A directorySink is a snapshot sink that takes the directory itself, where any
// other is sent a stream. It commits or discards what it is given.
type directorySink interface {
	raft.SnapshotSink
	// Context ends when the snapshot is no longer wanted.
	Context() context.Context
	Take(*storage.Staged)
}

// A storedSnapshot is a snapshot stream that comes from the state machine's own
// store, which therefore has no need to read it.
type storedSnapshot interface {
	io.ReadCloser
	StoredIndex() uint64
}

// CanSnapshot reports why Snapshot would now be refused, if it would.
func (f *FSM) CanSnapshot() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.halted == nil && f.store.Position().Index > f.delivered.Load() {
		return ErrReplaying
	}
	return f.halted
}

// Snapshot implements raft.FSM. It takes constant time.
func (f *FSM) Snapshot() (raft.FSMSnapshot, error) {
	if err := f.CanSnapshot(); err != nil {
		return nil, err
	}
	capture, err := f.store.Capture()
	if err != nil {
		return nil, err
	}
	return snapshot{capture}, nil
}

type snapshot struct{ *storage.Capture }

// Persist leaves closing or cancelling the sink to Raft.
func (s snapshot) Persist(sink raft.SnapshotSink) error {
	if directory, ok := sink.(directorySink); ok {
		staged, err := s.Write(directory.Context())
		if err == nil {
			directory.Take(staged)
		}
		return err
	}
	staged, err := s.Write(context.Background())
	if err != nil {
		return err
	}
	defer staged.Discard()
	stream, _, err := staged.Open()
	if err != nil {
		return err
	}
	_, err = io.Copy(sink, stream)
	if err = errors.Join(err, stream.Close()); err != nil {
		return err
	}
	return staged.Commit()
}

// Restore implements raft.FSM. A store that is ahead of the snapshot stays where
// it is: all that it holds is committed, and it ignores entries it has applied.
// One that is then of a later cluster version halts.
func (f *FSM) Restore(stream io.ReadCloser) error {
	if err := f.takeIn(stream); err != nil {
		return err
	}
	err := f.CheckVersion()
	f.mu.Lock()
	defer f.mu.Unlock()
	if errors.Is(err, storage.ErrUnsupported) && f.halted == nil {
		f.halted = err
		f.onHalt(err)
	}
	return err
}

func (f *FSM) takeIn(stream io.ReadCloser) error {
	source := stream
	if wrapper, ok := stream.(raft.ReadCloserWrapper); ok {
		source = wrapper.WrappedReadCloser()
	}
	if stored, ok := source.(storedSnapshot); ok {
		f.delivered.Store(stored.StoredIndex())
		return nil
	}
	staged, err := f.store.Receive(context.Background(), stream)
	if err != nil {
		return err
	}
	index := staged.Position().Index
	if err := staged.Commit(); err != nil && !errors.Is(err, storage.ErrSuperseded) {
		return err
	}
	f.delivered.Store(index)
	return nil
}
