package storage_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage"
)

const (
	crashDir          = "/data/store"
	crashSegmentBytes = 256 // two or three records
	lastCrashRecord   = 14
	streamedRecord    = 9
)

// A script is the one history that every crash test follows.
type script struct {
	hashes [lastCrashRecord + 1]string // by index
	stream []byte                      // the snapshot at streamedRecord
}

func newScript(t *testing.T) *script {
	s := &script{}
	leader := &process{script: s, disk: crashfs.New(0), replicated: true}
	check(t, leader.open())
	for index := range uint64(len(s.hashes)) {
		check(t, leader.writeTo(index))
		view := must(leader.store.View())
		s.hashes[index] = string(must(view.Hash(t.Context())))
		view.Release()
		if index == streamedRecord {
			check(t, leader.checkpoint())
			s.stream = (&fixture{Store: leader.store, t: t}).stream()
		}
	}
	check(t, leader.close())
	return s
}

// scriptedRecord makes several changes, so that half of one would show.
func scriptedRecord(tx *storage.Tx, index uint64) error {
	if err := addUser(tx, fmt.Sprint("u", index), graph.Int(int64(index))); err != nil {
		return err
	}
	if index == 1 {
		return tx.Define(onUsers("by_n", graph.Index, "n"))
	}
	from, _ := tx.Lookup(fmt.Sprint("u", index))
	to, _ := tx.Lookup("u1")
	_, err := tx.CreateEdge(from, "KNOWS", to)
	return err
}

// A process uses a store, and remembers what the store called durable.
type process struct {
	script     *script
	disk       *crashfs.FS
	replicated bool
	store      *storage.Store // nil unless open
	durable    uint64
}

// on returns the process that follows p, on the disk that p left.
func (p *process) on(disk *crashfs.FS) *process {
	return &process{script: p.script, disk: disk, replicated: p.replicated, durable: p.durable}
}

func (p *process) open() (err error) {
	opts := storage.Options{FS: p.disk, Replicated: p.replicated}
	if p.store, err = storage.Open(crashDir, opts.WithSegmentBytes(crashSegmentBytes)); err != nil || !p.replicated {
		return err
	}
	return p.store.Begin(testHistory)
}

func (p *process) close() error {
	store := p.store
	if p.store = nil; store == nil {
		return nil
	}
	err := store.Close()
	if err == nil {
		p.durable = max(p.durable, store.Position().Index)
	}
	return err
}

func (p *process) writeTo(last uint64) error {
	for index := p.store.Position().Index + 1; index <= last; index++ {
		err := (&fixture{Store: p.store, opts: storage.Options{Replicated: p.replicated}}).
			tryWrite(func(tx *storage.Tx) error { return scriptedRecord(tx, index) })
		if err != nil {
			return err
		}
		if !p.replicated {
			p.durable = index
		}
	}
	return nil
}

func (p *process) checkpoint() error {
	if !p.replicated {
		return p.store.Checkpoint(context.Background())
	}
	capture, err := p.store.Capture()
	if err != nil {
		return err
	}
	defer capture.Release()
	return p.commit(capture.Write(context.Background()))
}

// checkpointAmidCommits commits records up to first after the capture, and one
// more after each later step.
func (p *process) checkpointAmidCommits(first uint64) error {
	capture, err := p.store.Capture()
	if err != nil {
		return err
	}
	defer capture.Release()
	if err := p.writeTo(first); err != nil {
		return err
	}
	staged, err := capture.Write(context.Background())
	if err != nil {
		return err
	}
	defer staged.Discard()
	if err := p.commit(staged, p.writeTo(first+1)); err != nil {
		return err
	}
	return p.writeTo(first + 2)
}

// joinHistory gives a new store the script's history, even if it is used alone.
func (p *process) joinHistory() error {
	replica := &process{disk: p.disk, replicated: true}
	return errors.Join(replica.open(), replica.close())
}

func (p *process) install() error {
	return p.commit(p.store.Receive(context.Background(), bytes.NewReader(p.script.stream)))
}

func (p *process) commit(staged *storage.Staged, err error) error {
	if err != nil {
		return err
	}
	defer staged.Discard()
	index := staged.Position().Index
	if err := staged.Attach(fmt.Append(nil, index)); err != nil {
		return err
	}
	if err := staged.Commit(); err != nil {
		return err
	}
	p.durable = max(p.durable, index)
	return nil
}

// checkWhole compares the open store with the script.
func (p *process) checkWhole() error {
	view := must(p.store.View())
	defer view.Release()
	index := view.Position().Index
	if index < p.durable {
		return fmt.Errorf("the store is at %d, but had called %d durable", index, p.durable)
	}
	if string(must(view.Hash(context.Background()))) != p.script.hashes[index] {
		return fmt.Errorf("the graph is not that of record %d", index)
	}
	query := graph.Criteria{Scope: graph.Label("User"), Properties: []string{"n"}, Equal: []graph.Value{graph.Int(1)}}
	if first, ok := view.Lookup("u1"); ok && !slices.Equal(slices.Collect(must(view.Find(context.Background(), query))), []uint64{uint64(first)}) {
		return errors.New("the index does not find the first user")
	}
	if snapshot := p.store.Stats().Snapshot.Index; p.replicated && snapshot > 0 {
		if data, err := p.store.Attachment(snapshot); err != nil || string(data) != fmt.Sprint(snapshot) {
			return errors.Join(fmt.Errorf("snapshot %d has the attachment %q", snapshot, data), err)
		}
	}
	return nil
}

// checkTidy looks for temporary files, except those with an excused name.
func (p *process) checkTidy(excused func(path string) bool) error {
	for path := range p.disk.Contents() {
		temporary := strings.Contains(path, "staging-") || strings.Contains(path, ".tmp") || strings.Contains(path, ".damaged")
		if temporary && (excused == nil || !excused(path)) {
			return fmt.Errorf("%s was left behind", path)
		}
	}
	return nil
}

// checkRecovers opens the store, checks it, and closes it after running then.
func (p *process) checkRecovers(then func(*process) error) (err error) {
	defer func() { err = errors.Join(err, p.close()) }()
	if err := p.open(); err != nil {
		return fmt.Errorf("reopening: %w", err)
	}
	if err := errors.Join(p.checkWhole(), p.checkTidy(nil)); err != nil || then == nil {
		return err
	}
	p.durable = p.store.Position().Index // Open syncs all that it recovers
	return then(p)
}

// checkGoesOn has the store recover and run then, and cuts the power once more.
func (p *process) checkGoesOn(then func(*process) error) error {
	var next *process
	err := p.checkRecovers(func(p *process) error {
		err := then(p)
		next = p.on(p.disk.AfterPowerCut(crashfs.ForgetAll))
		return err
	})
	if err != nil {
		return err
	}
	if err := next.checkRecovers(nil); err != nil {
		return fmt.Errorf("after going on, and a power cut: %w", err)
	}
	return nil
}
