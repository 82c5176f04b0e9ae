package archive

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

// A Source is a snapshot that is open for copying, and is never changed.
type Source struct{ l *loader }

// OpenSource checks the size and checksum of every listed file in dir.
func OpenSource(ctx context.Context, fsys vfs.FS, dir string) (*Source, error) {
	s, err := OpenUnchecked(fsys, dir)
	if err != nil {
		return nil, err
	}
	if err := s.l.checkFiles(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// OpenUnchecked is OpenSource for a caller that will load the copy, which checks it.
func OpenUnchecked(fsys vfs.FS, dir string) (*Source, error) {
	l, err := openLoader(fsys, dir)
	if err != nil {
		return nil, err
	}
	return &Source{l}, nil
}

// History returns the history that the snapshot belongs to.
func (s *Source) History() uint64 { return s.l.header.History }

// Index returns the log index that the snapshot was taken at.
func (s *Source) Index() uint64 { return s.l.header.Index }

// Position returns where the snapshot stands in its history.
func (s *Source) Position() state.Position { return s.l.header.position() }

// HasMeta reports whether the snapshot holds any metadata.
func (s *Source) HasMeta() bool {
	return slices.ContainsFunc(s.l.r.Manifest().Files, func(f snapshot.File) bool { return f.Name == metaFile && f.Size > 0 })
}

// Close unmaps the files.
func (s *Source) Close() error { return s.l.r.Close() }

// moved returns the header and the manifest of the same state at another history and index.
func (s *Source) moved(history, index uint64) (header, manifest []byte, err error) {
	h, m := s.l.header, s.l.r.Manifest()
	h.History, h.Index = history, index
	if header, err = json.Marshal(h); err != nil {
		return nil, nil, err
	}
	header, m.Files = append(header, '\n'), slices.Clone(m.Files)
	for i, file := range m.Files {
		if file.Name == headerFile {
			m.Files[i].Size, m.Files[i].CRC32C = int64(len(header)), crc.Update(0, header)
		}
	}
	manifest, err = json.MarshalIndent(m, "", "  ")
	return header, append(manifest, '\n'), err
}

// CopyTo makes dir a synced snapshot of the same state, without caches, at
// another history and index. Only the header and the manifest differ.
func (s *Source) CopyTo(ctx context.Context, fsys vfs.FS, dir string, history, index uint64) error {
	header, manifest, err := s.moved(history, index)
	if err != nil {
		return err
	}
	parts := []io.Reader{bytes.NewReader(append(streamHead(manifest), manifest...))}
	for _, file := range s.l.r.Manifest().Files {
		data := header
		if file.Name != headerFile {
			if data, err = s.l.r.File(file.Name); err != nil {
				return classify(err)
			}
		}
		parts = append(parts, bytes.NewReader(data))
	}
	return Spool(ctx, fsys, dir, io.MultiReader(parts...))
}

// LinkTo is CopyTo for a synced source that is about to be removed. If the filesystem
// has hard links it copies nothing, and keeps the caches too.
func (s *Source) LinkTo(ctx context.Context, fsys vfs.FS, dir string, history, index uint64) error {
	header, manifest, err := s.moved(history, index)
	if err != nil {
		return err
	}
	if linkTree(fsys, s.l.dir, dir) != nil {
		if err := fsys.RemoveAll(dir); err != nil {
			return err
		}
		return s.CopyTo(ctx, fsys, dir, history, index)
	}
	if err := vfs.ReplaceFile(fsys, filepath.Join(dir, headerFile), header); err != nil {
		return err
	}
	return vfs.ReplaceFile(fsys, filepath.Join(dir, manifestFile), manifest)
}

func linkTree(fsys vfs.FS, from, to string) error {
	entries, err := fsys.ReadDir(from)
	if err == nil {
		err = fsys.MkdirAll(to)
	}
	for i := 0; i < len(entries) && err == nil; i++ {
		from, to := filepath.Join(from, entries[i].Name()), filepath.Join(to, entries[i].Name())
		if entries[i].IsDir() {
			err = linkTree(fsys, from, to)
		} else {
			err = fsys.Link(from, to)
		}
	}
	if err != nil {
		return err
	}
	return fsys.SyncDir(to)
}
