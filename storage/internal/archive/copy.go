package archive

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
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
	r, err := snapshot.Open(fsys, dir)
	if err != nil {
		return nil, classify(err)
	}
	s := &Source{&loader{r: r, dir: dir, files: map[string][]byte{}}}
	if err := s.check(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Source) check(ctx context.Context) (err error) {
	for _, file := range s.l.r.Manifest().Files {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.l.files[file.Name], err = s.l.r.File(file.Name); err != nil {
			return classify(err)
		}
	}
	return s.l.readHeader()
}

// History returns the history that the snapshot belongs to.
func (s *Source) History() uint64 { return s.l.header.History }

// Index returns the log index that the snapshot was taken at.
func (s *Source) Index() uint64 { return s.l.header.Index }

// Position returns where the snapshot stands in its history.
func (s *Source) Position() state.Position { return s.l.header.position() }

// HasMeta reports whether the snapshot holds any metadata.
func (s *Source) HasMeta() bool { return len(s.l.files[metaFile]) > 0 }

// Close unmaps the files.
func (s *Source) Close() error { return s.l.r.Close() }

// CopyTo makes dir a synced snapshot of the same state, without caches, at
// another history and index. Only the header and the manifest differ.
func (s *Source) CopyTo(ctx context.Context, fsys vfs.FS, dir string, history, index uint64) error {
	moved := s.l.header
	moved.History, moved.Index = history, index
	var header bytes.Buffer
	if err := json.NewEncoder(&header).Encode(moved); err != nil {
		return err
	}
	manifest := s.l.r.Manifest()
	manifest.Files = slices.Clone(manifest.Files)
	var files []io.Reader
	for i, file := range manifest.Files {
		data := s.l.files[file.Name]
		if file.Name == headerFile {
			data = header.Bytes()
			manifest.Files[i].Size, manifest.Files[i].CRC32C = int64(len(data)), crc.Update(0, data)
		}
		files = append(files, bytes.NewReader(data))
	}
	text, err := json.MarshalIndent(manifest, "", "  ")
	if err != nil {
		return err
	}
	text = append(text, '\n')
	return Spool(ctx, fsys, dir, io.MultiReader(bytes.NewReader(append(streamHead(text), text...)), io.MultiReader(files...)))
}
