package base

import (
	"context"
	"errors"
	"io"
	"path/filepath"

	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/vfs"
)

// ErrInconsistent reports input that describes no possible graph.
var ErrInconsistent = errors.New("inconsistent graph")

// A Builder writes a base. Call Nodes, then Edges, then Table for each table.
// It holds a few words per node in memory; edges, but for a bit each, and
// values stream.
type Builder struct {
	ctx    context.Context
	fs     vfs.FS
	dir    string
	states []ident.State

	liveEdges []uint64 // a bit per slot
}

// isLive reports whether an element holds a slot of the table.
func (b *Builder) isLive(table Table, slot uint32) bool {
	if table == EdgeProperties {
		return int(slot/64) < len(b.liveEdges) && b.liveEdges[slot/64]>>(slot%64)&1 != 0
	}
	return uint64(slot) < uint64(len(b.states)) && b.states[slot].Live()
}

// Build replaces dir with the base that fill writes, and opens it. source
// identifies the snapshot that the data comes from.
func Build(ctx context.Context, fsys vfs.FS, dir string, source []byte, fill func(*Builder) error) (*Base, error) {
	b := &Base{}
	if err := b.build(&Builder{ctx: ctx, fs: fsys, dir: dir}, source, fill); err != nil {
		return nil, errors.Join(err, b.Close(), fsys.RemoveAll(dir))
	}
	return b, nil
}

func (b *Base) build(builder *Builder, source []byte, fill func(*Builder) error) error {
	fsys, dir := builder.fs, builder.dir
	if err := fsys.RemoveAll(dir); err != nil {
		return err
	}
	if err := fsys.MkdirAll(dir); err != nil {
		return err
	}
	if err := fill(builder); err != nil {
		return err
	}
	sums, err := b.mapFiles(fsys, dir)
	if err != nil {
		return err
	}
	if err := b.Nodes.checkKeys(builder.ctx); err != nil {
		return err
	}
	return vfs.ReplaceFile(fsys, filepath.Join(dir, stampFile), newStamp(source, sums))
}

func (b *Builder) create(name string, write func(io.Writer) error) error {
	file, err := b.fs.Create(filepath.Join(b.dir, name))
	if err != nil {
		return err
	}
	if err = write(cancellable{b.ctx, vfs.Paced(file)}); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// withMapped runs use on a file that the builder has written.
func (b *Builder) withMapped(name string, use func([]byte) error) error {
	mapping, err := b.fs.Map(filepath.Join(b.dir, name))
	if err != nil {
		return err
	}
	return errors.Join(use(mapping.Bytes()), mapping.Close())
}

type cancellable struct {
	ctx context.Context
	io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Writer.Write(p)
}
