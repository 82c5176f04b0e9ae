package base

import (
	"context"
	"io"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/storage/vfs"
)

// Save writes and syncs the files of b in dir, which exists. Open needs Stamp first.
func (b *Base) Save(ctx context.Context, fsys vfs.FS, dir string) error {
	group, ctx := errgroup.WithContext(ctx)
	builder := &Builder{ctx: ctx, fs: fsys, dir: dir, states: b.Nodes.States}
	save := func(name string, sections ...[]byte) {
		group.Go(func() error {
			return builder.create(name, func(file io.Writer) error {
				w := newSectionWriter(file)
				for _, section := range sections {
					w.endSection(section)
				}
				return w.finish()
			})
		})
	}
	n := &b.Nodes
	save(nodesFile, n.keyBytes, bytesOf(n.keyEnds), bytesOf(n.keyTable), bytesOf(n.States), bytesOf(n.Free))
	save(edgesFile, bytesOf(b.Edges), bytesOf(b.FreeEdges))
	for table, c := range b.Tables {
		save(Table(table).file(), c.data, bytesOf(c.chunks), bytesOf(c.byColumn), bytesOf(c.byBlock), bytesOf(c.inBlock))
	}
	for direction, name := range []string{outFile, inFile} {
		rows := &b.Rows[direction]
		group.Go(func() error {
			return builder.create(name, func(file io.Writer) error {
				csr, err := builder.newRowWriter(file, uint64(len(rows.Nodes)))
				if err != nil {
					return err
				}
				csr.Append(rows.Offsets...)
				csr.Append(rows.Nodes...)
				csr.Append(rows.Tags...)
				return csr.Close()
			})
		})
	}
	return group.Wait()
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
