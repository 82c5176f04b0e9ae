package storage

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"

	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/vfs"
	"github.com/graftdb/graft/storage/wal"
)

// A SnapshotInfo describes a snapshot directory that Graft wrote.
type SnapshotInfo struct {
	Position
	// HasMeta is false for an export.
	HasMeta bool
}

// StatSnapshot checks the size and checksum of each file of a snapshot.
func StatSnapshot(ctx context.Context, dir string) (SnapshotInfo, error) {
	source, err := archive.OpenSource(ctx, vfs.OS{}, dir)
	if err != nil {
		return SnapshotInfo{}, markDamage(err)
	}
	info := SnapshotInfo{Position(source.Position()), source.HasMeta()}
	return info, source.Close()
}

// CheckSnapshotFormat gives ErrUnsupported for a snapshot of a later release. It reads only
// its small files. A nil fsys is the operating system's.
func CheckSnapshotFormat(fsys vfs.FS, dir string) error {
	source, err := archive.OpenUnchecked(vfs.OrOS(fsys), dir)
	if err != nil {
		return markDamage(err)
	}
	return source.Close()
}

// SaveStream writes and syncs in dir the snapshot that a store streams. OpenExport checks it.
func SaveStream(ctx context.Context, dir string, stream io.Reader) error {
	return markDamage(archive.Spool(ctx, vfs.OS{}, dir, stream))
}

// rollForwardDeltaBytes is the delta at which RollForward starts a new base.
const rollForwardDeltaBytes = 256 << 20

// RollForward writes and syncs in dir the snapshot in from as it would be at a
// later revision, or at its own, given the log records that follow it. It then
// loads the result, which checks it and gives it its caches. The history and the metadata
// carry over, and replaying takes room in the system's temporary folder.
func RollForward(ctx context.Context, dir, from string, revision uint64, records iter.Seq2[wal.Record, error]) error {
	return rollForward(ctx, dir, from, revision, records, rollForwardDeltaBytes)
}

func rollForward(ctx context.Context, dir, from string, revision uint64, records iter.Seq2[wal.Record, error], deltaBytes int64) (err error) {
	source, err := archive.OpenSource(ctx, vfs.OS{}, from)
	if err != nil {
		return markDamage(err)
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	var hash []byte
	if source.Position().Revision == revision {
		err = source.CopyTo(ctx, vfs.OS{}, dir, source.History(), source.Index())
	} else {
		hash, err = writeReplayed(ctx, dir, from, revision, records, deltaBytes)
	}
	if err != nil {
		return markDamage(err)
	}
	loaded, err := archive.Load(ctx, vfs.OS{}, dir)
	if err != nil {
		return markDamage(err)
	}
	written := &Export{Reader: Reader{g: &loaded.Graph}, base: loaded.Base}
	defer func() { err = errors.Join(err, written.Close()) }()
	if hash == nil {
		return nil
	}
	got, err := written.Hash(ctx)
	if err == nil && !bytes.Equal(got, hash) {
		err = fmt.Errorf("%w: %s does not hold the graph that was written; check the disk", ErrDamaged, dir)
	}
	return err
}

// writeReplayed returns the hash of the graph that it wrote.
func writeReplayed(ctx context.Context, dir, from string, revision uint64, records iter.Seq2[wal.Record, error], deltaBytes int64) (hash []byte, err error) {
	e, err := OpenExport(ctx, from)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, e.Close()) }()
	owner := &cowtree.Owner{}
	for record, err := range records {
		if err == nil && e.g.DeltaBytes() > deltaBytes {
			err = e.foldDelta(ctx)
		}
		if err == nil {
			err = e.replayThrough(revision, owner, record)
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		if e.Position().Revision >= revision {
			break
		}
	}
	if reached := e.Position().Revision; reached != revision {
		return nil, fmt.Errorf("the log leads to revision %d, not %d", reached, revision)
	}
	if err := archive.Write(ctx, vfs.OS{}, dir, e.g); err != nil {
		return nil, err
	}
	return e.Hash(ctx)
}

// replayThrough applies a record, or its part up to the commit of revision.
func (e *Export) replayThrough(revision uint64, owner *cowtree.Owner, record wal.Record) error {
	if reached := e.Position().Index; record.Previous != reached {
		return fmt.Errorf("%w: log record %d follows %d, not %d", ErrDamaged, record.Index, record.Previous, reached)
	}
	for commit, err := range Commits(record.Body) {
		if err != nil {
			return err
		}
		if commit.Revision == revision {
			record.Body = record.Body[:commit.end]
			break
		}
	}
	if err := replayRecord(e.g, owner, record); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return nil
}

// foldDelta moves the export's changes out of the heap, into a new base.
func (e *Export) foldDelta(ctx context.Context) error {
	folded, err := openExport(ctx, func(scratch string) (string, error) {
		dir := filepath.Join(scratch, "snapshot")
		return dir, archive.Write(ctx, vfs.OS{}, dir, e.g)
	})
	if err != nil {
		return err
	}
	err = e.Close()
	*e = *folded
	return err
}
