package wal_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage/wal"
)

func TestAnUnsyncedBatchIsATornTail(t *testing.T) {
	const dir, batch = "/changes", 7
	for seed := range uint64(200) {
		disk, kept := crashfs.New(seed), []uint64(nil)
		for range 3 {
			opts := wal.Options{FS: disk, SegmentBytes: headerBytes + 4*frameBytes, Strict: true}
			l, replayed := open(t, dir, 0, opts)
			wantIndexes(t, replayed, kept...)
			last := uint64(len(kept))
			for range 2 {
				check(t, l.SyncBatch())
				for range batch {
					appendChain(t, l, last, last+1)
					last++
				}
			}
			disk, kept = disk.AfterPowerCut(crashfs.Tear), nil
			_, err := wal.ReadStrict(disk, dir, history, 0, collect(t, &kept))
			if err != nil || uint64(len(kept)) < last-batch {
				t.Fatalf("seed %d: %d records were synced, and %d are read with %v", seed, last-batch, len(kept), err)
			}
		}
	}
}

func TestDamageToASyncedBatchIsRefused(t *testing.T) {
	dir := t.TempDir()
	l, _ := open(t, dir, 0, wal.Options{Strict: true})
	check(t, l.SyncBatch())
	appendChain(t, l, 0, 1, 2, 3)
	check(t, errors.Join(l.SyncBatch(), l.Close()))
	all := readFiles(t, dir)
	damaged := []byte(all[segmentName(1)])
	damaged[headerBytes+2*frameBytes-1]++
	all.with(segmentName(1), string(damaged)).writeTo(t, dir)
	_, readErr := wal.ReadStrict(nil, dir, history, 0, collect(t, new([]uint64)))
	_, openErr := wal.Open(dir, history, 0, wal.Options{Strict: true}, collect(t, new([]uint64)))
	if !errors.Is(readErr, wal.ErrCorrupted) || !errors.Is(openErr, wal.ErrCorrupted) {
		t.Fatalf("got %v and %v", readErr, openErr)
	}
}

func TestAFrameFinishedDuringAStrictReadIsNoDamage(t *testing.T) {
	dir := build(t, 1, 2)
	path, whole := filepath.Join(dir, segmentName(1)), readFiles(t, dir)[segmentName(1)]
	check(t, os.Truncate(path, int64(len(whole)-3)))
	var indexes []uint64
	torn, err := wal.ReadStrict(nil, dir, history, 0, func(r wal.Record) error {
		indexes = append(indexes, r.Index)
		return os.WriteFile(path, []byte(whole), 0o600)
	})
	if !torn || err != nil {
		t.Fatalf("got %v, %v", torn, err)
	}
	wantIndexes(t, indexes, 1)
}
