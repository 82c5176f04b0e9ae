package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/wal"
)

// FollowOptions holds what Follow reports through. Each may be nil.
type FollowOptions struct {
	// Started is told where the archive stands, once a member has accepted it.
	Started func(Span)
	// Warn is told of a torn tail that was cut off, and of each long outage.
	Warn func(error)
}

// Follow appends the cluster's changes to the archive of the backup in dir, from
// wherever that ends, and syncs them as they come. It ends only with an error,
// such as that of ctx, and returns what the backup then holds.
func Follow(ctx context.Context, c *client.Client, dir string, opts FollowOptions) (span Span, err error) {
	seen, statErr := os.Stat(dir)
	if span, err = Survey(ctx, dir); err != nil || statErr != nil {
		return span, cmp.Or(err, statErr)
	}
	if err := checkFollowable(dir, span); err != nil {
		return span, err
	}
	lock, err := lockBackup(dir, seen)
	if err != nil {
		return span, err
	}
	defer func() { _ = lock.Close() }()
	log, err := wal.Open(archiveDir(dir), span.Last.History, span.Last.Index, wal.Options{Strict: true, Warn: opts.Warn}, func(r wal.Record) error {
		return advance(&span.Last, r, func(storage.Commit) {}) // appended before the lock was taken
	})
	if err != nil {
		return span, err
	}
	defer func() { _ = log.Close() }() // all that counts has been synced
	if err := log.SyncBatch(); err != nil {
		return span, err
	}
	span.Torn = false
	for records, err := range c.Archive(ctx, client.ArchiveOptions{History: span.Last.History, AfterIndex: span.Last.Index, Stalled: opts.Warn}) {
		if err != nil {
			return span, explainEnd(err, dir, span)
		}
		if opts.Started != nil {
			opts.Started(span)
			opts.Started = nil
		}
		reached, err := appendSynced(log, span.Last, records)
		if err != nil {
			return span, fmt.Errorf("%w; %s holds %v", err, dir, span)
		}
		span.Last = reached
	}
	return span, errors.New("the archive's stream ended")
}

func checkFollowable(dir string, span Span) error {
	if span.Damage != nil {
		return fmt.Errorf("the archive cannot be carried on: %w. %s still restores %v; take a new backup in another folder", span.Damage, dir, span)
	}
	if !span.hasUsers {
		return fmt.Errorf("%s is an export, which lacks what a backup's archive builds on; choose a new folder", dir)
	}
	if _, err := os.Stat(archiveDir(dir)); errors.Is(err, fs.ErrNotExist) {
		return checkWritable(archiveDir(dir))
	}
	return nil
}

func appendSynced(log *wal.Log, reached storage.Position, records []client.LogRecord) (storage.Position, error) {
	for _, r := range records {
		if r.Previous != reached.Index {
			return reached, fmt.Errorf("the member sent log record %d, which follows %d and not %d", r.Index, r.Previous, reached.Index)
		}
		if err := advance(&reached, wal.Record(r), func(storage.Commit) {}); err != nil {
			return reached, err
		}
		if err := log.Append(reached.History, wal.Record(r)); err != nil {
			return reached, err
		}
	}
	return reached, log.SyncBatch()
}

func explainEnd(err error, dir string, span Span) error {
	switch {
	case errors.Is(err, client.ErrTooOld):
		return fmt.Errorf("there is a gap: the cluster no longer has the changes after revision %d (%w). %s still restores %v. "+
			"Take a new backup in another folder, and raise the members' --feed-retention to outlast such a pause", span.Last.Revision, err, dir, span)
	case errors.Is(err, client.ErrForeignHistory):
		return fmt.Errorf("%s cannot follow this cluster: %w; take a new backup in another folder", dir, err)
	default:
		return err
	}
}
