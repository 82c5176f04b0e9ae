package index

import (
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"strconv"

	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/vfs"
)

// Build replaces the file at path with an index of entries, which may come in
// any order and need stay valid only until the next, and opens it. It sorts in
// bounded memory, through scratch files whose names begin with path.
func Build(ctx context.Context, fsys vfs.FS, path string, stamp []byte, entries iter.Seq[Entry]) (*File, error) {
	return builder{ctx, fsys, path, defaultRunBytes}.build(stamp, entries)
}

type builder struct {
	ctx      context.Context
	fs       vfs.FS
	path     string
	runBytes int
}

func (b builder) build(stamp []byte, entries iter.Seq[Entry]) (*File, error) {
	// Removed first, since truncating a file that is still mapped would break its readers.
	if err := b.fs.RemoveAll(b.path); err != nil {
		return nil, err
	}
	err := b.create(b.path, func(out *writer) error {
		out.write(append([]byte(magic), stamp...))
		lengths, err := b.writeLevels(out, entries)
		if err != nil {
			return err
		}
		for _, length := range lengths {
			out.write(binary.LittleEndian.AppendUint64(nil, length))
		}
		out.write([]byte{byte(len(lengths))})
		out.flush()
		out.write(binary.LittleEndian.AppendUint32(nil, out.checksum))
		if out.flush(); out.err != nil {
			return out.err
		}
		return out.file.Sync()
	})
	if err == nil {
		err = b.removeScratch()
	}
	if err != nil {
		return nil, errors.Join(err, b.removeScratch(), b.fs.RemoveAll(b.path))
	}
	return Open(b.fs, b.path, stamp)
}

func (b builder) removeScratch() error {
	return errors.Join(b.fs.RemoveAll(b.scratch(0)), b.fs.RemoveAll(b.scratch(1)))
}

// scratch names the file that holds a level's entries until they are written.
// Only two are needed at a time.
func (b builder) scratch(level int) string { return b.path + ".tmp" + strconv.Itoa(level%2) }

// writeLevels returns the length of each level.
func (b builder) writeLevels(out *writer, entries iter.Seq[Entry]) (lengths []uint64, err error) {
	var runs []int
	err = b.create(b.scratch(0), func(w *writer) error {
		runs = writeRuns(w, entries, b.runBytes)
		return nil
	})
	for level, top := 0, false; err == nil && !top; level++ {
		var source vfs.Mapping
		if source, err = b.fs.Map(b.scratch(level)); err != nil {
			break
		}
		err = b.create(b.scratch(level+1), func(fences *writer) error {
			start := out.length
			top = writeLevel(out, fences, merged(codec.Borrow(source.Bytes()), runs)) <= blockEntries
			lengths, runs = append(lengths, out.length-start), []int{int(fences.length)}
			return out.err
		})
		err = errors.Join(err, source.Close())
	}
	return lengths, err
}

// writeLevel writes entries to out, and the first of each block to fences.
func writeLevel(out, fences *writer, entries iter.Seq[Entry]) (count int) {
	start := out.length
	for entry := range entries {
		if count%blockEntries == 0 {
			fences.writeEntry(Entry{entry.Key, out.length - start})
		}
		if out.writeEntry(entry); out.err != nil || fences.err != nil {
			break
		}
		count++
	}
	return count
}

func (b builder) create(path string, fill func(*writer) error) error {
	file, err := b.fs.Create(path)
	if err != nil {
		return err
	}
	w := &writer{ctx: b.ctx, file: vfs.Paced(file)}
	if err = fill(w); err == nil {
		w.flush()
		err = w.err
	}
	return errors.Join(err, file.Close())
}

func appendEntry(dst []byte, entry Entry) []byte {
	dst = codec.AppendString(dst, entry.Key)
	return binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(dst, uint32(entry.ID)), uint16(entry.ID>>32))
}

// A writer buffers, counts and checksums, and keeps its first error.
type writer struct {
	ctx      context.Context
	file     vfs.File
	buffer   []byte
	length   uint64
	checksum uint32 // of what has been flushed
	err      error
}

func (w *writer) write(data []byte)      { w.extend(append(w.buffer, data...)) }
func (w *writer) writeEntry(entry Entry) { w.extend(appendEntry(w.buffer, entry)) }

func (w *writer) extend(buffer []byte) {
	w.length += uint64(len(buffer) - len(w.buffer))
	if w.buffer = buffer; len(buffer) >= 64<<10 {
		w.flush()
	}
}

func (w *writer) flush() {
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	if w.err == nil && len(w.buffer) > 0 {
		w.checksum = crc.Update(w.checksum, w.buffer)
		_, w.err = w.file.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
}
