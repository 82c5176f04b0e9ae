package raftlog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"

	"github.com/graftdb/graft/internal/sealed"
)

// A Store is a raft.LogStore and a raft.StableStore, safe for concurrent use.
// Its log has no gaps: it grows at the end, and shrinks at either end.
type Store struct {
	file *os.File // for reading the meta pages
	bolt *raftboltdb.BoltStore
	log  atomic.Pointer[extent]

	mu     sync.Mutex // held while writing
	tx     uint64     // the last transaction committed
	values map[string][]byte
	broken error // why the file's state is no longer known
}

// Close releases the file.
func (s *Store) Close() error { return errors.Join(s.bolt.Close(), s.file.Close()) }

// FirstIndex implements raft.LogStore.
func (s *Store) FirstIndex() (uint64, error) { return s.log.Load().First, nil }

// LastIndex implements raft.LogStore.
func (s *Store) LastIndex() (uint64, error) { return s.log.Load().Last, nil }

// GetLog implements raft.LogStore. It fails with raft.ErrLogNotFound or ErrDamaged.
func (s *Store) GetLog(index uint64, log *raft.Log) error {
	if !s.log.Load().holds(index) {
		return raft.ErrLogNotFound
	}
	if _, err := s.read(index, log); err == nil {
		return nil
	}
	s.mu.Lock() // a deletion may be under way
	defer s.mu.Unlock()
	if !s.log.Load().holds(index) {
		return raft.ErrLogNotFound
	}
	_, err := s.read(index, log)
	return err
}

// read returns an entry that must be there.
func (s *Store) read(index uint64, log *raft.Log) (envelope, error) {
	var stored raft.Log
	if err := survive(func() error { return s.bolt.GetLog(index, &stored) }); err != nil {
		// Not wrapped: a lost entry must not pass for a compacted one.
		return envelope{}, damaged(s.file.Name(), fmt.Errorf("entry %d: %s", index, err.Error()))
	}
	e, err := unwrap(&stored, index)
	if err != nil {
		return envelope{}, damaged(s.file.Name(), err)
	}
	*log = stored
	return e, nil
}

// survive returns as an error the panic or fault with which bbolt meets a page
// that was damaged after Open. One that bbolt meets while it undoes a failed commit
// is on a goroutine of its own, and ends the process.
func survive(use func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("bad page: %v", cause)
		}
	}()
	return use()
}

// StoreLog implements raft.LogStore.
func (s *Store) StoreLog(log *raft.Log) error { return s.StoreLogs([]*raft.Log{log}) }

// StoreLogs implements raft.LogStore, with one transaction.
func (s *Store) StoreLogs(logs []*raft.Log) error {
	if len(logs) == 0 {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	next, stored := *s.log.Load(), make([]*raft.Log, len(logs))
	for i, log := range logs {
		if log.Index == 0 || (next.First != 0 && log.Index != next.Last+1) {
			return fmt.Errorf("writing %s: entry %d cannot follow entry %d", s.file.Name(), log.Index, next.Last)
		}
		if next.Last = log.Index; next.First == 0 {
			next.First = log.Index
		}
		stored[i], next.Checksum = wrap(*log, s.tx+1, next.Checksum)
	}
	return s.commit(next, func() error { return s.bolt.StoreLogs(stored) })
}

// DeleteRange implements raft.LogStore. It takes two transactions: the first
// records what the second will leave.
func (s *Store) DeleteRange(first, last uint64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := *s.log.Load()
	switch {
	case next.First == 0 || first > last || first > next.Last || last < next.First:
		return nil
	case first <= next.First && last >= next.Last:
		next = extent{}
	case first <= next.First:
		next.First = last + 1
	case last >= next.Last:
		e, err := s.read(first-1, &raft.Log{})
		if err != nil {
			return err
		}
		next.Last, next.Checksum = first-1, e.checksum
	default:
		return fmt.Errorf("writing %s: deleting entries %d to %d would leave a gap", s.file.Name(), first, last)
	}
	if err := s.writeRecord(s.values, next); err != nil {
		return err
	}
	err := s.commit(next, func() error { return s.bolt.DeleteRange(first, last) })
	if err != nil && s.broken == nil && s.writeRecord(s.values, *s.log.Load()) != nil {
		s.broken = err // the record still announces the deletion
	}
	return err
}

// commit runs one transaction, which leaves the log as next.
func (s *Store) commit(next extent, transact func() error) error {
	if s.broken != nil {
		return s.broken
	}
	if err := survive(transact); err != nil {
		err = fmt.Errorf("writing %s: %w", s.file.Name(), err)
		if newest, _, errMeta := readMetas(s.file); errMeta != nil || newest.tx != s.tx {
			s.broken = err
		}
		return err
	}
	s.tx++
	s.log.Store(&next)
	return nil
}

func (s *Store) writeRecord(values map[string][]byte, next extent) error {
	log := *s.log.Load()
	data := sealed.Marshal(record{Tx: s.tx + 1, Log: log, Next: next, Values: values})
	err := s.commit(log, func() error { return s.bolt.Set([]byte(recordKey), data) })
	if err == nil {
		s.values = values
	}
	return err
}

// Raft stores a vote's term, and then its candidate. A crash in between must not
// leave an earlier candidate with a vote in this term.
const voteTermKey, candidateKey = "LastVoteTerm", "LastVoteCand"

// Set implements raft.StableStore. The key must be UTF-8, as Raft's are.
func (s *Store) Set(key, value []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	values := map[string][]byte{}
	maps.Copy(values, s.values)
	if values[string(key)] = slices.Clone(value); string(key) == voteTermKey {
		delete(values, candidateKey)
	}
	return s.writeRecord(values, *s.log.Load())
}

// Get implements raft.StableStore.
func (s *Store) Get(key []byte) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	value, ok := s.values[string(key)]
	if !ok {
		return nil, raftboltdb.ErrKeyNotFound // Raft compares its text
	}
	return slices.Clone(value), nil
}

// SetUint64 implements raft.StableStore.
func (s *Store) SetUint64(key []byte, value uint64) error {
	return s.Set(key, binary.BigEndian.AppendUint64(nil, value))
}

// GetUint64 implements raft.StableStore.
func (s *Store) GetUint64(key []byte) (uint64, error) {
	value, err := s.Get(key)
	if err != nil {
		return 0, err
	}
	if len(value) != 8 {
		return 0, fmt.Errorf("%s in %s is not a number", key, s.file.Name())
	}
	return binary.BigEndian.Uint64(value), nil
}
