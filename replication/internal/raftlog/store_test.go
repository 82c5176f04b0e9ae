package raftlog

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A model is a store beside what it should hold.
type model struct {
	*Store
	t       testing.TB
	path    string
	entries []*raft.Log
	term    uint64
	next    uint64
}

func newModel(t testing.TB) *model {
	m := &model{t: t, path: filepath.Join(t.TempDir(), "raft.db"), next: 1}
	m.Store = must(Create(m.path))
	t.Cleanup(func() { _ = m.Close() })
	m.vote()
	return m
}

func (m *model) vote() {
	m.term++
	check(m.t, errors.Join(m.SetUint64([]byte("term"), m.term), m.Set([]byte("vote"), fmt.Append(nil, "n", m.term))))
}

func (m *model) add(sizes ...int) {
	for _, size := range sizes {
		log := &raft.Log{Index: m.next, Term: m.term, Type: raft.LogType(m.next % 3), AppendedAt: time.Unix(1e9, int64(m.next))}
		if log.Data = bytes.Repeat([]byte{byte(m.next)}, size); m.next%4 == 0 {
			log.Extensions = []byte("extension")
		}
		m.entries, m.next = append(m.entries, log), m.next+1
	}
	check(m.t, m.StoreLogs(m.entries[len(m.entries)-len(sizes):]))
}

func (m *model) compact(count int) {
	check(m.t, m.DeleteRange(m.entries[0].Index, m.entries[count-1].Index))
	m.entries = m.entries[count:]
}

func (m *model) truncate(count int) {
	keep := len(m.entries) - count
	check(m.t, m.DeleteRange(m.entries[keep].Index, m.next-1))
	m.entries, m.next = m.entries[:keep], m.entries[keep].Index
}

func (m *model) reopen() {
	check(m.t, m.Close())
	m.Store = must(Open(m.path, func(err error) { m.t.Error(err) }))
}

// image is the file as a kill would leave it.
func (m *model) image() []byte { return must(os.ReadFile(m.path)) }

func sameEntry(a, b *raft.Log) bool {
	return a.Index == b.Index && a.Term == b.Term && a.Type == b.Type && a.AppendedAt.Equal(b.AppendedAt) &&
		bytes.Equal(a.Data, b.Data) && bytes.Equal(a.Extensions, b.Extensions)
}

func (m *model) differsFrom(s *Store) error {
	var first, last uint64
	if len(m.entries) > 0 {
		first, last = m.entries[0].Index, m.next-1
	}
	if gotFirst, gotLast := must(s.FirstIndex()), must(s.LastIndex()); gotFirst != first || gotLast != last {
		return fmt.Errorf("entries %d to %d, want %d to %d", gotFirst, gotLast, first, last)
	}
	for _, want := range m.entries {
		var got raft.Log
		if err := s.GetLog(want.Index, &got); err != nil || !sameEntry(&got, want) {
			return errors.Join(fmt.Errorf("entry %d differs", want.Index), err)
		}
	}
	if err := s.GetLog(last+1, &raft.Log{}); !errors.Is(err, raft.ErrLogNotFound) {
		return errors.Join(errors.New("there is an entry after the last"), err)
	}
	term, errTerm := s.GetUint64([]byte("term"))
	vote, errVote := s.Get([]byte("vote"))
	if term != m.term || string(vote) != fmt.Sprint("n", m.term) {
		return errors.Join(fmt.Errorf("term %d and vote %q, want term %d", term, vote, m.term), errTerm, errVote)
	}
	return nil
}

// openImage reports how a file of these bytes differs from the model.
func (m *model) openImage(image []byte, warn func(error)) error {
	path := m.path + ".copy"
	check(m.t, os.WriteFile(path, image, 0o600))
	s, err := Open(path, warn)
	if err != nil {
		return err
	}
	return errors.Join(m.differsFrom(s), s.Close())
}

func inspectImage(image []byte) (*contents, error) {
	return inspect(bytes.NewReader(image), int64(len(image)))
}

func TestSoundFileIsNeverRefused(t *testing.T) {
	t.Parallel()
	m, random := newModel(t), rand.New(rand.NewPCG(1, 2))
	for step := range 300 {
		switch choice := random.IntN(12); {
		case choice == 0:
			m.vote()
		case choice == 1:
			m.reopen()
		case choice == 2 && len(m.entries) > 0:
			m.compact(1 + random.IntN(len(m.entries)))
		case choice == 3 && len(m.entries) > 0:
			m.truncate(1 + random.IntN(len(m.entries)))
		case choice == 4 && len(m.entries) > 0 && step%3 == 0: // an install
			m.compact(len(m.entries))
			m.next += 100
		case choice == 5 && step%5 == 0: // three levels of pages
			m.add(slices.Repeat([]int{1500}, 400)...)
		default:
			m.add(random.IntN(50), random.IntN(1<<random.IntN(15)))
		}
		found, err := inspectImage(m.image())
		if err != nil || found.log != *m.log.Load() {
			t.Fatalf("step %d: %+v, %v", step, found, err)
		}
	}
	m.reopen()
	check(t, m.differsFrom(m.Store))
}

// A transaction writes its pages, syncs, and then writes one meta page.
func TestPowerCutBeforeMetaPageLosesOnlyThatTransaction(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	m.add(slices.Repeat([]int{300}, 40)...)
	metas := 2 * os.Getpagesize()
	for name, write := range map[string]func(){
		"append": func() { m.add(5000, 10) },
		"vote":   func() { check(t, m.Set([]byte("other"), nil)) },
	} {
		before, old := *m, m.image()
		write()
		if err := before.openImage(append(old[:metas], m.image()[metas:]...), nil); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestCrashBetweenTwoTransactionsIsAccepted(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	m.add(2000, 2000, 2000)
	check(t, m.writeRecord(m.values, extent{})) // a deletion is announced, and never made
	check(t, m.Close())
	for range 3 { // then each start ends inside Open
		check(t, m.openImage(m.image(), nil))
		check(t, must(raftboltdb.New(raftboltdb.Options{Path: m.path, BoltOptions: &bbolt.Options{NoFreelistSync: true}})).Close())
	}
	m.Store = must(Open(m.path, nil))
	m.add(10)
	check(t, m.openImage(m.image(), nil))
}

func TestGapsAreRefused(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	m.add(1, 2, 3)
	for _, err := range []error{m.StoreLog(&raft.Log{Index: 5}), m.StoreLog(&raft.Log{Index: 3}), m.DeleteRange(2, 2)} {
		if err == nil || !strings.Contains(err.Error(), m.path) {
			t.Errorf("got %v", err)
		}
	}
	check(t, m.openImage(m.image(), nil))
}

func TestReadsDuringCompactionFindNoDamage(t *testing.T) {
	t.Parallel()
	m, done := newModel(t), make(chan error)
	m.add(slices.Repeat([]int{100}, 50)...)
	go func() {
		var err error
		for first := uint64(1); first != 0 && !errors.Is(err, ErrDamaged); first = must(m.FirstIndex()) {
			err = m.GetLog(first, &raft.Log{})
		}
		done <- err
	}()
	for range 50 {
		m.compact(1)
	}
	if err := <-done; errors.Is(err, ErrDamaged) {
		t.Fatal(err)
	}
}

// BenchmarkAppend compares a Store with the raft-boltdb inside it, in turns.
func BenchmarkAppend(b *testing.B) {
	stores := [2]raft.LogStore{newModel(b).bolt, newModel(b).Store}
	var spent [2]time.Duration
	log := raft.Log{Term: 1, Data: make([]byte, 1024)}
	for b.Loop() {
		log.Index++
		for i, store := range stores {
			start := time.Now()
			check(b, store.StoreLog(&log))
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "checked/plain")
}
