package storage_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

const backupDir = "/backup"

// newRestorer returns a process whose disk holds only a snapshot at streamedRecord.
func newRestorer(t *testing.T) *process {
	p := &process{script: newScript(t), disk: crashfs.New(1)}
	check(t, vfs.MakeDir(p.disk, backupDir+"/graft"))
	for name, contents := range filesOfStream(p.script.stream) {
		check(t, vfs.ReplaceFile(p.disk, backupDir+"/"+name, []byte(contents)))
	}
	return p
}

func (p *process) restore() error {
	err := storage.Restore(context.Background(), crashDir, backupDir, storage.RestoreOptions{FS: p.disk})
	if err == nil {
		p.durable = streamedRecord
	}
	return err
}

// restorePoints is crashPoints for a restore, with the operations between them.
func restorePoints(t *testing.T, p *process) (points []*process, ops []crashfs.Op) {
	p.disk.Intercept(func(op crashfs.Op) error {
		points, ops = append(points, p.on(p.disk.AfterKill())), append(ops, op)
		return nil
	})
	check(t, p.restore())
	return append(points, p.on(p.disk.AfterKill())), ops
}

// under returns the files and folders in dir.
func (p *process) under(dir string) map[string]string {
	contents := p.disk.Contents()
	maps.DeleteFunc(contents, func(name, _ string) bool { return !strings.HasPrefix(name, dir+"/") || name == dir+"/" })
	return contents
}

// checkRestoreEnds accepts a directory that is still empty, refused or whole. It
// repeats the restore if need be, and then uses the store.
func (p *process) checkRestoreEnds() error {
	left := p.under(crashDir)
	delete(left, crashDir+"/lock")
	unfinished := len(left) == 0
	if !unfinished {
		probe := p.on(p.disk.AfterKill())
		err := errors.Join(probe.open(), probe.close())
		if unfinished = errors.Is(err, storage.ErrUnfinishedRestore); err != nil && !unfinished {
			return err
		}
	}
	if unfinished && p.durable > 0 {
		return errors.New("a restore that had succeeded is unfinished")
	}
	if unfinished {
		if err := p.restore(); err != nil {
			return fmt.Errorf("restoring again: %w", err)
		}
		p = p.on(p.disk.AfterPowerCut(crashfs.ForgetAll))
	}
	p.durable = streamedRecord
	return p.checkGoesOn(writeTo(streamedRecord + 1))
}

// eachRestore gives sweep processes that are about to restore: into nothing, and
// over an attempt that was cut just before its end.
func eachRestore(t *testing.T, sweep func(t *testing.T, start func() *process)) {
	t.Parallel()
	fresh := newRestorer(t)
	points, ops := restorePoints(t, fresh.on(fresh.disk.AfterKill()))
	unmark := len(ops) - 1
	for ops[unmark].Kind != crashfs.Remove {
		unmark--
	}
	for name, p := range map[string]*process{"first": fresh, "repeated": points[unmark]} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sweep(t, func() *process { return p.on(p.disk.AfterKill()) })
		})
	}
}

func TestPowerCutAtEveryOperationOfRestore(t *testing.T) {
	eachRestore(t, func(t *testing.T, start func() *process) {
		points, _ := restorePoints(t, start())
		seen := seenDisks{}
		for n, point := range points {
			for _, loss := range lossesAt(n) {
				if p := point.on(point.disk.AfterPowerCut(loss)); seen.isNew(p) {
					if err := p.checkRestoreEnds(); err != nil {
						t.Fatalf("a power cut %s at operation %d: %v", loss, n, err)
					}
				}
			}
			if seen.isNew(point, point.disk.AfterPowerCut(crashfs.ForgetAll)) {
				if err := point.checkRestoreEnds(); err != nil {
					t.Fatalf("a kill at operation %d: %v", n, err)
				}
			}
		}
		t.Logf("%d cut points, %d different disks", len(points), len(seen))
	})
}

func TestFaultAtEveryOperationOfRestore(t *testing.T) {
	eachRestore(t, func(t *testing.T, start func() *process) {
		_, ops := restorePoints(t, start())
		backup, seen := start().under(backupDir), seenDisks{}
		faults := eachFault(ops, func(n int, hook func(crashfs.Op) error, cause error) {
			p := start()
			p.disk.Intercept(hook)
			err := p.restore()
			if errors.Is(err, cause) {
				err = nil
			}
			p.disk.Intercept(nil)
			if err = errors.Join(err, p.checkTidy(nil)); !maps.Equal(backup, p.under(backupDir)) {
				err = errors.New("the source has changed")
			}
			if cut := p.on(p.disk.AfterPowerCut(crashfs.ForgetAll)); err == nil && seen.isNew(p, cut.disk) {
				err = errors.Join(cut.checkRestoreEnds(), p.checkRestoreEnds())
			}
			if err != nil {
				t.Fatalf("%q at operation %d %v: %v", cause, n, ops[n], err)
			}
		})
		t.Logf("%d faults", faults)
	})
}
