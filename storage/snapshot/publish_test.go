package snapshot_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

const (
	published  = "/data/snap"
	noSnapshot = ""
)

// publish writes a snapshot that can be told from others by its edition.
func publish(ctx context.Context, fsys vfs.FS, dir, edition string) error {
	return snapshot.Publish(ctx, fsys, dir, func(staging string) error {
		w := snapshot.NewWriter(ctx, fsys, staging)
		sample().writeTo(w)
		w.Extra("graft/edition", func(out io.Writer) error { _, err := io.WriteString(out, edition); return err })
		return w.Finish(snapshot.Manifest{})
	})
}

// editionIn checks the whole snapshot in dir, and returns its edition.
func editionIn(t *testing.T, fsys vfs.FS, dir string) string {
	t.Helper()
	if _, err := vfs.OrOS(fsys).ReadDir(dir); errors.Is(err, fs.ErrNotExist) {
		return noSnapshot
	}
	check(t, load(fsys, dir))
	r, err := snapshot.Open(fsys, dir)
	check(t, err)
	defer r.Close()
	edition, err := r.File("graft/edition")
	check(t, err)
	return string(edition)
}

func has(disk *crashfs.FS, dir string) bool { _, found := disk.Contents()[dir+"/"]; return found }

func diskWith(t *testing.T, edition string) *crashfs.FS {
	disk := crashfs.New(1)
	if edition != noSnapshot {
		check(t, publish(t.Context(), disk, published, edition))
	}
	return disk
}

// wantAfterPowerCuts cuts the power in every way, and recovers.
func wantAfterPowerCuts(t *testing.T, disk *crashfs.FS, editions ...string) {
	t.Helper()
	for _, loss := range []crashfs.Loss{crashfs.ForgetAll, crashfs.ForgetData, crashfs.Tear, crashfs.Tear, crashfs.Tear, crashfs.Tear} {
		after := disk.AfterPowerCut(loss)
		check(t, snapshot.Recover(after, published))
		if got := editionIn(t, after, published); !slices.Contains(editions, got) || has(after, published+".tmp") {
			t.Fatalf("%s left %q, want one of %q and no temporary", loss, got, editions)
		}
	}
}

func cutAtEveryOperation(t *testing.T, disk *crashfs.FS, editions ...string) {
	disk.Intercept(func(crashfs.Op) error { wantAfterPowerCuts(t, disk, editions...); return nil })
}

func TestPublishSurvivesAPowerCutAtEveryOperation(t *testing.T) {
	for _, old := range []string{noSnapshot, "old"} {
		disk := diskWith(t, old)
		cutAtEveryOperation(t, disk, old, "new")
		check(t, publish(t.Context(), disk, published, "new"))
		wantAfterPowerCuts(t, disk, "new")
	}
}

func TestPublishAfterAKilledOne(t *testing.T) {
	disk := diskWith(t, "old")
	var killed []*crashfs.FS
	disk.Intercept(func(op crashfs.Op) error {
		if !strings.HasPrefix(op.Path, published+".tmp/") {
			killed = append(killed, disk.AfterKill())
		}
		return nil
	})
	check(t, publish(t.Context(), disk, published, "killed"))
	for _, next := range killed {
		cutAtEveryOperation(t, next, "old", "killed", "new")
		check(t, publish(t.Context(), next, published, "new"))
		wantAfterPowerCuts(t, next, "new")
	}
}

func TestPublishSurvivesAFaultAtEveryOperation(t *testing.T) {
	for _, old := range []string{noSnapshot, "old"} {
		operations, healthy := 0, diskWith(t, old)
		healthy.Intercept(func(crashfs.Op) error { operations++; return nil })
		check(t, publish(t.Context(), healthy, published, "new"))
		for n := range operations {
			removesBackup := n == operations-1

			disk := diskWith(t, old)
			disk.Intercept(crashfs.IOErrorAt(n))
			err := publish(t.Context(), disk, published, "new")
			disk.Intercept(nil)
			want := old
			if removesBackup {
				want = "new"
			}
			if got := editionIn(t, disk, published); err == nil || got != want || has(disk, published+".tmp") || has(disk, published+".bak") && !removesBackup {
				t.Fatalf("an I/O error at %d gave %v and left %q, want %q and no temporary", n, err, got, want)
			}
			wantAfterPowerCuts(t, disk, want)

			disk = diskWith(t, old)
			disk.Intercept(crashfs.FullFrom(n))
			if err := publish(t.Context(), disk, published, "new"); (err == nil) != removesBackup || has(disk, published+".tmp") {
				t.Fatalf("a disk full from %d gave %v, or left a temporary", n, err)
			}
			wantAfterPowerCuts(t, disk, old, "new")
		}
	}
}

func TestPublishCancelledAtEveryOperationBeforeTheSwap(t *testing.T) {
	for n, finished := 0, false; !finished; n++ {
		disk, seen := diskWith(t, "old"), 0
		before := disk.Contents()
		ctx, cancel := context.WithCancel(t.Context())
		disk.Intercept(func(op crashfs.Op) error {
			if seen++; seen == n+1 {
				cancel()
				finished = op == crashfs.Op{Kind: crashfs.ReadDir, Path: published + ".tmp"}
			}
			return nil
		})
		err := publish(ctx, disk, published, "new")
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelling at operation %d gave %v", n, err)
		}
		wantEqual(t, disk.Contents(), before)
	}
}

func TestPublishOnARealDisk(t *testing.T) {
	parent := filepath.Join(t.TempDir(), "not", "yet")
	dir := filepath.Join(parent, "snap")
	check(t, snapshot.Recover(nil, dir))
	check(t, publish(t.Context(), nil, dir+"/", "old"))
	reader := open(t, dir)
	mapped, err := reader.File("graft/edition")
	check(t, err)
	check(t, publish(t.Context(), nil, dir+"/", "new"))
	wantEqual(t, string(mapped), "old")

	wantError(t, snapshot.Publish(t.Context(), nil, dir, func(string) error { return nil }), snapshot.ErrInvalidInput)
	wantError(t, snapshot.Publish(t.Context(), nil, dir, func(string) error { return io.EOF }), io.EOF)
	wantEqual(t, editionIn(t, nil, dir), "new")
	left, err := filepath.Glob(filepath.Join(parent, "*"))
	check(t, err)
	wantEqual(t, left, []string{dir})

	check(t, os.Rename(dir, dir+".bak"))
	check(t, os.MkdirAll(filepath.Join(dir, "stranger"), 0o700))
	wantError(t, snapshot.Recover(nil, dir), fs.ErrExist)
	check(t, os.Remove(filepath.Join(dir, "stranger")))
	check(t, snapshot.Recover(nil, dir+"/"))
	wantEqual(t, editionIn(t, nil, dir), "new")
}

func TestPublishNeedsADirectoryName(t *testing.T) {
	for _, dir := range []string{"", ".", "..", "/", "a/.."} {
		wantError(t, publish(t.Context(), crashfs.New(1), dir, "new"), fs.ErrInvalid)
	}
}
