package base

import (
	"context"
	"io"
	"path/filepath"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/vfs"
)

// Save writes and syncs the files of b in dir, which exists. Open needs Stamp first.
func (b *Base) Save(ctx context.Context, fsys vfs.FS, dir string) error {
	builder, n := &Builder{ctx: ctx, fs: fsys, dir: dir, states: b.Nodes.States}, &b.Nodes
	files := map[string]func(io.Writer) error{
		nodesFile: inSections(n.keyBytes, bytesOf(n.keyEnds), bytesOf(n.keyTable), bytesOf(n.States), bytesOf(n.Free)),
		edgesFile: inSections(bytesOf(b.Edges), bytesOf(b.FreeEdges)),
		outFile:   builder.asRows(b.Rows[graph.Outgoing]),
		inFile:    builder.asRows(b.Rows[graph.Incoming]),
	}
	for table, c := range b.Tables {
		files[Table(table).file()] = inSections(c.data, bytesOf(c.chunks), bytesOf(c.byColumn), bytesOf(c.byBlock), bytesOf(c.inBlock))
	}
	for _, file := range b.files() {
		if err := builder.create(file.name, files[file.name]); err != nil {
			return err
		}
	}
	return nil
}

func inSections(sections ...[]byte) func(io.Writer) error {
	return func(file io.Writer) error {
		w := newSectionWriter(file)
		for _, section := range sections {
			w.endSection(section)
		}
		return w.finish()
	}
}

func (b *Builder) asRows(rows Rows) func(io.Writer) error {
	return func(file io.Writer) error {
		csr, err := b.newRowWriter(file, uint64(len(rows.Nodes)))
		if err != nil {
			return err
		}
		csr.Append(rows.Offsets...)
		csr.Append(rows.Nodes...)
		csr.Append(rows.Tags...)
		return csr.Close()
	}
}

// Stamp declares the files in dir to be of the snapshot that source identifies.
func Stamp(fsys vfs.FS, dir string, source []byte) error {
	var sums []byte
	for _, file := range new(Base).files() {
		mapping, err := fsys.Map(filepath.Join(dir, file.name))
		if err != nil {
			return err
		}
		data := mapping.Bytes()
		sums = append(sums, data[max(0, len(data)-checksumBytes):]...)
		if err := mapping.Close(); err != nil {
			return err
		}
	}
	return vfs.ReplaceFile(fsys, filepath.Join(dir, stampFile), newStamp(source, sums))
}
