package storage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

// ExportOptions adjusts Reader.Export.
type ExportOptions struct {
	// WeightSize, if it is 1, 2, 4 or 8, gives csr.bin weights of so many bytes.
	WeightSize uint8
	// Weight returns the bits of an edge's weight.
	Weight func(graph.EdgeID) uint64
	// BeforeSwap, if set, is called once the snapshot is written. Its error leaves dir as it was.
	BeforeSwap func() error
}

// Export writes the graph and its schema, but not the store's metadata, as a
// snapshot directory. It replaces dir in one step, by way of dir.tmp and dir.bak.
func (r Reader) Export(ctx context.Context, dir string, opts ExportOptions) error {
	return snapshot.Publish(ctx, nil, dir, func(staging string) error {
		err := archive.Export(ctx, staging, r.withoutMeta(), archive.Weights{Size: opts.WeightSize, Of: opts.Weight})
		if err != nil || opts.BeforeSwap == nil {
			return err
		}
		return opts.BeforeSwap()
	})
}

func (r Reader) withoutMeta() *state.Graph {
	g := *r.g
	g.Meta = state.Meta{}
	return &g
}

// Stream is Export to a stream for OpenExportStream. It first writes the whole
// snapshot in the store's directory, where it takes space until the stream is
// closed. Callers take turns at that.
func (s *Store) Stream(ctx context.Context, r Reader) (io.ReadCloser, error) {
	return s.stream(ctx, r.withoutMeta())
}

// StreamBackup is Stream with the metadata, for SaveStream.
func (s *Store) StreamBackup(ctx context.Context, r Reader) (io.ReadCloser, error) {
	return s.stream(ctx, r.g)
}

func (s *Store) stream(ctx context.Context, g *state.Graph) (io.ReadCloser, error) {
	select {
	case s.exporting <- struct{}{}:
		defer func() { <-s.exporting }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	dir := s.shelf.stagingPath()
	defer func() { s.warn(s.fs.RemoveAll(dir)) }()
	if err := archive.Write(ctx, s.fs, dir, g); err != nil {
		return nil, err
	}
	stream, _, err := openStream(s.fs, dir)
	return stream, err
}

// An Export is a graph that belongs to no store: an open snapshot, or what a
// Builder made. It is safe for concurrent reading.
type Export struct {
	Reader
	base    *base.Base
	scratch string
}

// OpenExport opens a snapshot directory that Graft wrote, as an export or as a
// checkpoint. It checks every file and changes none: the caches that it builds
// go in the system's temporary folder, until Close.
func OpenExport(ctx context.Context, dir string) (*Export, error) {
	return openExport(ctx, func(string) (string, error) { return dir, nil })
}

// OpenExportStream is OpenExport for what Store.Stream sends. The snapshot too
// goes in the temporary folder.
func OpenExportStream(ctx context.Context, stream io.Reader) (*Export, error) {
	return openExport(ctx, func(scratch string) (string, error) {
		dir := filepath.Join(scratch, "snapshot")
		return dir, archive.Spool(ctx, vfs.OS{}, dir, stream)
	})
}

func openExport(ctx context.Context, fetch func(scratch string) (dir string, err error)) (*Export, error) {
	scratch, err := os.MkdirTemp("", "graft-")
	if err != nil {
		return nil, err
	}
	var loaded *archive.Loaded
	dir, err := fetch(scratch)
	if err == nil {
		loaded, err = archive.LoadWithCaches(ctx, vfs.OS{}, dir, scratch)
	}
	if err != nil {
		return nil, errors.Join(markDamage(err), os.RemoveAll(scratch))
	}
	return &Export{Reader: Reader{g: &loaded.Graph}, base: loaded.Base, scratch: scratch}, nil
}

func markDamage(err error) error {
	if archive.IsDamage(err) {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return err
}

// WriteSeed writes and syncs in dir the graph and its schema, for Store.Seed: a snapshot
// that comes with its caches.
func (e *Export) WriteSeed(ctx context.Context, dir string) error {
	return archive.WriteSeed(ctx, dir, e.withoutMeta(), e.base)
}

// Close ends the export, and every iterator made from it.
func (e *Export) Close() error {
	if e.g == nil {
		return nil
	}
	e.g = nil
	return errors.Join(e.base.Close(), os.RemoveAll(e.scratch))
}
