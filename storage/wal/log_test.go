package wal_test

import (
	"bytes"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/graftdb/graft/storage/wal"
)

// A trace records what a log does to its files, as "op name" with short names.
type trace struct{ ops []string }

func (tr *trace) fs(dir string) spyFS {
	return spyFS{before: func(op, path string) error {
		name, err := filepath.Rel(dir, path)
		tr.ops = append(tr.ops, op+" "+strings.TrimLeft(strings.TrimSuffix(name, ".wal"), "0"))
		return err
	}}
}

func (tr *trace) want(t *testing.T, want string) {
	t.Helper()
	if got := strings.Join(tr.ops, ", "); got != want {
		t.Fatalf("\n got: %s\nwant: %s", got, want)
	}
	tr.ops = nil
}

func TestOrderOfWritesAndSyncs(t *testing.T) {
	var tr trace
	dir := filepath.Join(t.TempDir(), "store", "wal")
	l, _ := open(t, dir, 0, wal.Options{FS: tr.fs(dir), SegmentBytes: twoRecords})
	tr.want(t, "syncdir ../../.., syncdir ../.., syncdir .., syncdir ., syncdir ..")
	appendChain(t, l, 0, 1, 2, 3, 4, 5)
	tr.want(t, "create 1, write 1, write 1, create 3, write 3, write 3, create 5, write 5")
	check(t, l.Sync())
	tr.want(t, "sync 1, sync 3, sync 5, syncdir .")
	check(t, l.Sync())
	tr.want(t, "")
	_, err := l.DropThrough(4)
	check(t, err)
	tr.want(t, "remove 1, remove 3, syncdir .")
	appendChain(t, l, 5, 6)
	check(t, l.Close())
	tr.want(t, "write 5, sync 5")
}

func TestCutIsDurableAndTakesTheFlawLast(t *testing.T) {
	var tr trace
	dir, name := build(t, 1, 2, 3, 4, 5, 6, 7), segmentName(3)
	whole := readFiles(t, dir)
	whole.with(name, flip(whole[name], 70)).writeTo(t, dir)
	open(t, dir, 0, wal.Options{FS: tr.fs(dir)})
	tr.want(t, "remove 7, remove 5, syncdir ., truncate 3, sync 1, sync 3, syncdir ., syncdir ..")
}

func TestBodiesOfAnySize(t *testing.T) {
	dir := t.TempDir()
	bodies := [][]byte{nil, bytes.Repeat([]byte("large"), 1<<19), {0}, {}}
	l, _ := open(t, dir, 0, wal.Options{SegmentBytes: 1 << 10})
	for i, body := range bodies {
		check(t, l.Append(history, wal.Record{Index: uint64(i + 1), Previous: uint64(i), Body: body}))
	}
	var got [][]byte
	check(t, wal.Read(nil, dir, history, 0, func(r wal.Record) error {
		got = append(got, bytes.Clone(r.Body))
		return nil
	}))
	if !slices.EqualFunc(got, bodies, bytes.Equal) {
		t.Error("the bodies have changed")
	}
	wantSegments(t, dir, 1, 2, 3)
}

func TestRefusedAppendsLeaveTheLogUsable(t *testing.T) {
	dir := build(t, 1, 5)
	l, _ := open(t, dir, 0, wal.Options{})
	for _, r := range []wal.Record{record(5, 5), record(5, 6), record(6, 1), {Index: 6, Previous: 5, Body: make([]byte, wal.MaxBodyBytes+1)}} {
		if l.Append(history, r) == nil {
			t.Errorf("took record %d after %d, of %d bytes", r.Index, r.Previous, len(r.Body))
		}
	}
	appendChain(t, l, 5, 6)
	check(t, l.Close())
	check(t, l.Close())
	if _, err := l.DropThrough(9); err == nil || l.Sync() == nil || l.Append(history, record(7, 6)) == nil {
		t.Error("a closed log still works")
	}
	wantIndexes(t, read(t, dir, 0), 1, 5, 6)
}

func TestHistoryIsLearned(t *testing.T) {
	dir := t.TempDir()
	for index, want := range []uint64{0, history} {
		l, err := wal.Open(dir, 0, 0, wal.Options{}, collect(t, new([]uint64)))
		check(t, err)
		next := record(uint64(index+1), uint64(index))
		if got := l.History(); got != want || l.Append(0, next) == nil {
			t.Errorf("history is %d, want %d; or it took a record without one", got, want)
		}
		check(t, l.Append(history, next))
		if err := l.Append(history+1, record(9, 8)); !errors.Is(err, wal.ErrForeignHistory) || l.History() != history {
			t.Errorf("history is %d, and another gives %v", l.History(), err)
		}
		check(t, l.Close())
	}
}

func TestGapStartsASegment(t *testing.T) {
	dir := build(t, 1)
	l, _ := open(t, dir, 0, wal.Options{})
	appendChain(t, l, 10, 12, 13)
	wantSegments(t, dir, 1, 12)
	wantIndexes(t, read(t, dir, 0), 1)
	wantIndexes(t, read(t, dir, 10), 12, 13)
}

func TestFailureIsFinal(t *testing.T) {
	for _, failing := range []string{"create", "write", "sync", "syncdir"} {
		t.Run(failing, func(t *testing.T) {
			full, armed := errors.New("disk full"), false
			dir := build(t, 1, 2)
			l, _ := open(t, dir, 0, wal.Options{SegmentBytes: twoRecords, FS: spyFS{before: func(op, _ string) error {
				if armed && op == failing {
					armed = false
					return full
				}
				return nil
			}}})
			armed = true
			first := errors.Join(l.Append(history, record(3, 2)), l.Sync())
			for _, err := range []error{first, l.Append(history, record(4, 3)), l.Sync(), l.Close()} {
				if !errors.Is(err, full) {
					t.Errorf("got %v", err)
				}
			}
			written := []uint64{1, 2}
			if strings.HasPrefix(failing, "sync") {
				written = append(written, 3)
			}
			wantCut(t, dir, 0, true, written)
		})
	}
}

func TestFailedDropCanBeRepeated(t *testing.T) {
	dir, busy := build(t, 1, 2, 3, 4), errors.New("busy")
	l, _ := open(t, dir, 0, wal.Options{FS: spyFS{before: func(op, path string) error {
		if op == "remove" && filepath.Base(path) == segmentName(3) {
			return busy
		}
		return nil
	}}})
	if n, err := l.DropThrough(4); n != twoRecords || err == nil {
		t.Fatalf("dropped %d bytes: %v", n, err)
	}
	appendChain(t, l, 4, 5)
	busy = nil
	if n, err := l.DropThrough(4); n != twoRecords || err != nil {
		t.Fatalf("dropped %d bytes: %v", n, err)
	}
	wantSegments(t, dir, 5)
}

// An Append that waited for the disk would deadlock here.
func TestAppendGoesOnDuringSyncAndDrop(t *testing.T) {
	dir := t.TempDir()
	var l *wal.Log
	var tr trace
	last, meddling := uint64(3), false
	l, _ = open(t, dir, 0, wal.Options{SegmentBytes: twoRecords, FS: spyFS{before: func(op, path string) error {
		if meddling && op != "create" && op != "write" {
			appendChain(t, l, last, last+1)
			last++
		}
		return tr.fs(dir).before(op, path)
	}}})
	appendChain(t, l, 0, 1, 2, 3)
	meddling = true
	check(t, l.Sync())
	_, err := l.DropThrough(2)
	check(t, err)
	meddling, tr.ops = false, nil
	check(t, l.Sync())
	tr.want(t, "sync 3, sync 5, sync 7, syncdir .")
	wantIndexes(t, read(t, dir, 2), 3, 4, 5, 6, 7, 8)
}

func TestAppendsRaceSyncDropAndRead(t *testing.T) {
	const total, kept = 2000, 100
	dir := t.TempDir()
	l, _ := open(t, dir, 0, wal.Options{FS: spyFS{}, SegmentBytes: 4 * twoRecords})
	var appended atomic.Uint64
	var workers sync.WaitGroup
	appendSeen := make(chan struct{}, 4)
	drop := func() error { _, err := l.DropThrough(min(appended.Load(), total-kept)); return err }
	follow := func() error { return wal.Read(nil, dir, history, appended.Load()-1, collect(t, new([]uint64))) }
	for _, work := range []func() error{l.Sync, l.Sync, drop, drop, follow} {
		workers.Go(func() {
			for range appendSeen {
				if err := work(); err != nil {
					t.Error(err)
				}
			}
		})
	}
	var want []uint64
	for index := uint64(1); index <= total; index++ {
		if err := l.Append(history, record(index, index-1)); err != nil {
			t.Error(err)
		}
		appended.Store(index)
		appendSeen <- struct{}{}
		want = append(want, index)
	}
	close(appendSeen)
	workers.Wait()
	check(t, l.Close())
	_, replayed := open(t, dir, total-kept, wal.Options{Strict: true})
	wantIndexes(t, replayed, want[total-kept:]...)
}

// The model is the indexes in each segment, and the position of the snapshot.
func TestAgainstModel(t *testing.T) {
	steps := rapid.Custom(func(t *rapid.T) [2]uint64 {
		return [2]uint64{rapid.Uint64Range(0, 5).Draw(t, "op"), rapid.Uint64Range(0, 12).Draw(t, "n")}
	})
	for seed := range 60 {
		dir, opts := t.TempDir(), wal.Options{FS: spyFS{}, SegmentBytes: twoRecords, Strict: true}
		l, _ := open(t, dir, 0, opts)
		var segments [][]uint64
		var snapshot, last uint64
		for _, step := range rapid.SliceOfN(steps, 40, 40).Example(seed) {
			switch op, n := step[0], step[1]; op {
			case 0: // install a snapshot from beyond the log
				last += n
				snapshot = last
			case 1:
				through, want := snapshot-min(n, snapshot), 0
				for len(segments) > 0 && slices.Max(segments[0]) <= through {
					want, segments = want+headerBytes+frameBytes*len(segments[0]), segments[1:]
				}
				if got, err := l.DropThrough(through); err != nil || got != int64(want) {
					t.Fatalf("seed %d: DropThrough(%d) = %d, %v; want %d", seed, through, got, err, want)
				}
			case 2:
				check(t, l.Close())
				var replayed []uint64
				l, replayed = open(t, dir, snapshot, opts)
				wantIndexes(t, replayed, slices.DeleteFunc(slices.Concat(segments...), func(i uint64) bool { return i <= snapshot })...)
			default:
				index := last + 1 + n%3
				appendChain(t, l, last, index)
				if end := len(segments) - 1; end >= 0 && slices.Equal(segments[end], []uint64{last}) {
					segments[end] = append(segments[end], index)
				} else {
					segments = append(segments, []uint64{index})
				}
				last = index
			}
		}
		var firsts []uint64
		for _, s := range segments {
			firsts = append(firsts, s[0])
		}
		wantSegments(t, dir, firsts...)
	}
}
