package backup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/wal"
)

// A Span is what a backup can restore: every revision from First to Last.
type Span struct {
	First, Last storage.Position
	// Torn says that the archive ends in part of a record, as it does while it is
	// being written or after a crash.
	Torn bool
	// Damage, if set, is why the archive cannot be read beyond Last.
	Damage error

	hasUsers bool // an export has none
}

func (s Span) String() string {
	if s.First.Revision == s.Last.Revision {
		return "only revision " + revisionText(s.First)
	}
	return fmt.Sprintf("revisions %s to %s", revisionText(s.First), revisionText(s.Last))
}

func revisionText(p storage.Position) string {
	if p.Revision == 0 {
		return "0"
	}
	return fmt.Sprintf("%d (%s)", p.Revision, TimeText(time.Unix(0, p.Time)))
}

// TimeText writes a commit's time exactly, as ParseTime reads it.
func TimeText(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }

// Survey checks every checksum of the backup in dir, and finds its span.
func Survey(ctx context.Context, dir string) (Span, error) {
	return survey(ctx, dir, func(storage.Commit) {})
}

func survey(ctx context.Context, dir string, visit func(storage.Commit)) (Span, error) {
	if err := exchange.CheckNotSetAside(dir); err != nil {
		return Span{}, err
	}
	if _, err := os.Stat(dir); err != nil {
		return Span{}, fmt.Errorf("there is no backup to read: %w", err)
	} else if !Exists(dir) {
		return Span{}, fmt.Errorf("%s is neither a backup nor a snapshot that Graft wrote; "+
			"if it holds a graph in another form, make such a snapshot of it with 'graft convert', and name that", dir)
	}
	info, err := storage.StatSnapshot(ctx, dir)
	if isUnsound(err) {
		return Span{}, fmt.Errorf("%w; use another copy of %s", err, dir)
	} else if err != nil {
		return Span{}, err
	}
	span := Span{First: info.Position, Last: info.Position, hasUsers: info.HasMeta}
	span.Torn, err = wal.ReadStrict(nil, archiveDir(dir), info.History, info.Index, func(record wal.Record) error {
		return errors.Join(advance(&span.Last, record, visit), ctx.Err())
	})
	if errors.Is(err, wal.ErrCorrupted) {
		span.Damage, err = err, nil
	}
	return span, err
}

// advance moves p past a record.
func advance(p *storage.Position, record wal.Record, visit func(storage.Commit)) error {
	for commit, err := range storage.Commits(record.Body) {
		if err != nil {
			return err
		}
		p.Revision, p.Time = commit.Revision, commit.Time
		visit(commit)
	}
	p.Index = record.Index
	return nil
}
