package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
	"github.com/graftdb/graft/storage/wal"
)

// A Target is where a restore stops. With neither field set, that is the end of the archive.
type Target struct {
	Revision *uint64
	// Time selects the last revision committed at or before it.
	Time *time.Time
}

// Restored says what a restore did.
type Restored struct {
	Revision uint64
	Time     time.Time // of its commit
	Span     Span      // of the backup
}

// Restore makes dataDir, which must be new or empty, the directory of a member
// that founds a cluster from the backup in dir. It only reads the backup.
func Restore(ctx context.Context, dir, dataDir string, target Target) (r Restored, err error) {
	if err := checkVacant(dataDir); err != nil {
		return r, err
	}
	if r, err = resolve(ctx, dir, target); err != nil {
		return r, err
	}
	if err := vfs.MakeDir(vfs.OS{}, dataDir); err != nil {
		return r, err
	}
	lock, err := vfs.OS{}.Lock(filepath.Join(dataDir, "lock"))
	if errors.Is(err, vfs.ErrLocked) {
		return r, fmt.Errorf("%s is in use by another process; restore into a new directory", dataDir)
	} else if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if err := checkVacant(dataDir); err != nil {
		return r, err
	}
	return r, snapshot.Publish(ctx, nil, replication.SeedDir(dataDir), func(staging string) error {
		return storage.RollForward(ctx, staging, dir, r.Revision, archived(dir, r.Span.First))
	})
}

// checkVacant accepts only what an unfinished restore leaves, and a member that
// then refused to start.
func checkVacant(dataDir string) error {
	entries, err := os.ReadDir(dataDir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; name a new or empty directory with --data", err)
	}
	harmless, staging := []string{"lock", "lost+found"}, replication.SeedDir(dataDir)+".tmp"
	if _, err := os.Stat(staging); err == nil {
		harmless = append(harmless, filepath.Base(staging), "member.json", "snapshots", "wal")
	}
	for _, entry := range entries {
		if !slices.Contains(harmless, entry.Name()) {
			return fmt.Errorf("%s %w (it holds %s), and a restore overwrites nothing; name a new directory with --data",
				dataDir, storage.ErrNotEmpty, entry.Name())
		}
	}
	return nil
}

// resolve finds the revision that target stands for.
func resolve(ctx context.Context, dir string, target Target) (Restored, error) {
	var found *Restored
	span, err := survey(ctx, dir, func(c storage.Commit) {
		at := time.Unix(0, c.Time)
		if (target.Revision == nil || c.Revision <= *target.Revision) && (target.Time == nil || !at.After(*target.Time)) {
			found = &Restored{Revision: c.Revision, Time: at}
		}
	})
	if err != nil {
		return Restored{}, err
	}
	if found == nil {
		found = &Restored{Revision: span.First.Revision, Time: time.Unix(0, span.First.Time)}
	}
	found.Span = span
	return *found, target.checkWithin(span, dir)
}

func (t Target) checkWithin(span Span, dir string) error {
	name, early, late := "", false, span.Damage != nil
	if t.Revision != nil {
		name, early, late = fmt.Sprint("revision ", *t.Revision), *t.Revision < span.First.Revision, *t.Revision > span.Last.Revision
	} else if t.Time != nil {
		name, early, late = TimeText(*t.Time), t.Time.Before(time.Unix(0, span.First.Time)), t.Time.After(time.Unix(0, span.Last.Time))
	}
	switch {
	case early:
		return fmt.Errorf("%s is before the snapshot: %s holds %v; use an older backup", name, dir, span)
	case late && span.Damage != nil:
		return fmt.Errorf("the archive is damaged: %w. %s still holds %v; use another copy, or restore those with --to-revision %d",
			span.Damage, dir, span, span.Last.Revision)
	case late:
		return fmt.Errorf("%s is beyond the end of the backup: %s holds %v; leave the target out to restore all of that", name, dir, span)
	default:
		return nil
	}
}

var errEnough = errors.New("no more records are wanted")

// archived yields the records after the snapshot, each valid until the next.
func archived(dir string, after storage.Position) iter.Seq2[wal.Record, error] {
	return func(yield func(wal.Record, error) bool) {
		err := wal.Read(nil, archiveDir(dir), after.History, after.Index, func(record wal.Record) error {
			if !yield(record, nil) {
				return errEnough
			}
			return nil
		})
		if err != nil && !errors.Is(err, errEnough) {
			yield(wal.Record{}, err)
		}
	}
}
