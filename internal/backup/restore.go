package backup

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/graftdb/graft/storage"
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
// that founds a cluster from a backup, which it only reads.
func Restore(ctx context.Context, backup, dataDir string, target Target) (r Restored, err error) {
	if err := CheckVacant(dataDir); err != nil {
		return r, err
	}
	if r, err = resolve(ctx, backup, target); err != nil {
		return r, err
	}
	return r, WriteSeed(ctx, dataDir, func(dir string) error {
		return storage.RollForward(ctx, dir, backup, r.Revision, archived(backup, r.Span.First))
	})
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
