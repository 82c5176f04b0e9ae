package archive

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"

	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

// A snapshot travels as streamMagic, the manifest's length as a u32, the
// manifest, and then each listed file in its order. Caches stay behind.
const (
	streamMagic      = "GRAFTDIR\x01"
	maxManifestBytes = 1 << 20
)

// A Stream reads a snapshot as one run of bytes. It holds the files open, so
// the directory may be removed meanwhile.
type Stream struct {
	io.Reader
	Size  int64
	files []vfs.File
}

// OpenStream opens the snapshot in dir for sending.
func OpenStream(fsys vfs.FS, dir string) (*Stream, error) {
	text, err := vfs.ReadFile(fsys, filepath.Join(dir, manifestFile))
	if err != nil {
		return nil, err
	}
	manifest, err := snapshot.ParseManifest(text)
	if err != nil {
		return nil, err
	}
	head := append(binary.LittleEndian.AppendUint32([]byte(streamMagic), uint32(len(text))), text...)
	s, parts := &Stream{Size: int64(len(head))}, []io.Reader{bytes.NewReader(head)}
	for _, listed := range manifest.Files {
		file, err := fsys.Open(filepath.Join(dir, listed.Name))
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
		s.files, s.Size = append(s.files, file), s.Size+listed.Size
		parts = append(parts, io.LimitReader(file, listed.Size))
	}
	s.Reader = io.MultiReader(parts...)
	return s, nil
}

// Close closes the files.
func (s *Stream) Close() (err error) {
	for _, file := range s.files {
		err = errors.Join(err, file.Close())
	}
	s.files = nil
	return err
}

// Spool writes the snapshot that r streams into dir, and syncs it. Load checks it.
func Spool(ctx context.Context, fsys vfs.FS, dir string, r io.Reader) error {
	head := make([]byte, len(streamMagic)+4)
	if _, err := io.ReadFull(r, head); err != nil {
		return fmt.Errorf("reading a snapshot stream: %w", err)
	}
	length := binary.LittleEndian.Uint32(head[len(streamMagic):])
	if string(head[:len(streamMagic)]) != streamMagic || length > maxManifestBytes {
		return errors.New("the stream holds no snapshot that this release can read")
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return fmt.Errorf("reading a snapshot's manifest: %w", err)
	}
	manifest, err := snapshot.ParseManifest(text)
	if err != nil {
		return err
	}
	extras := filepath.Join(dir, path.Dir(headerFile))
	if err := fsys.MkdirAll(extras); err != nil {
		return err
	}
	for _, listed := range manifest.Files {
		standard, _ := path.Match("*.bin", listed.Name)
		if !filepath.IsLocal(listed.Name) || (!standard && path.Dir(listed.Name) != path.Dir(headerFile)) {
			return fmt.Errorf("a snapshot may not have a file named %q", listed.Name)
		}
		if err := spoolFile(ctx, fsys, filepath.Join(dir, listed.Name), r, listed.Size); err != nil {
			return fmt.Errorf("receiving %s: %w", listed.Name, err)
		}
	}
	if err := fsys.SyncDir(extras); err != nil {
		return err
	}
	return vfs.ReplaceFile(fsys, filepath.Join(dir, manifestFile), text)
}

func spoolFile(ctx context.Context, fsys vfs.FS, name string, r io.Reader, size int64) error {
	file, err := fsys.Create(name)
	if err != nil {
		return err
	}
	for paced := vfs.Paced(file); size > 0 && err == nil; {
		var n int64
		if n, err = io.CopyN(paced, r, min(size, 1<<20)); err == nil {
			size, err = size-n, ctx.Err()
		}
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}
