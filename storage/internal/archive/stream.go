package archive

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"

	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

// A snapshot travels as streamHead, the manifest, and then each listed file in
// its order. Caches stay behind.
const (
	streamMagic      = "GRAFTDIR"
	streamVersion    = 1
	maxManifestBytes = 1 << 20
)

// streamHead ends with the manifest's checksum, as it has none of its own.
func streamHead(manifest []byte) []byte {
	head := binary.LittleEndian.AppendUint32(append([]byte(streamMagic), streamVersion), uint32(len(manifest)))
	return binary.LittleEndian.AppendUint32(head, crc.Update(0, manifest))
}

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
	head := append(streamHead(text), text...)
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
	text, err := readManifest(r)
	if err != nil {
		return err
	}
	manifest, err := snapshot.ParseManifest(text)
	if err != nil {
		return classify(err)
	}
	extras := filepath.Join(dir, path.Dir(headerFile))
	if err := fsys.MkdirAll(extras); err != nil {
		return err
	}
	for _, listed := range manifest.Files {
		standard, _ := path.Match("*.bin", listed.Name)
		if !fs.ValidPath(listed.Name) || !filepath.IsLocal(listed.Name) || (!standard && path.Dir(listed.Name) != path.Dir(headerFile)) {
			return &DamageError{fmt.Errorf("a snapshot may not have a file named %q", listed.Name)}
		}
		if err := spoolFile(ctx, fsys, filepath.Join(dir, listed.Name), r, listed.Size); err != nil {
			return fmt.Errorf("receiving %s: %w", listed.Name, earlyEnd(err))
		}
	}
	if err := fsys.SyncDir(extras); err != nil {
		return err
	}
	return vfs.ReplaceFile(fsys, filepath.Join(dir, manifestFile), text)
}

func readManifest(r io.Reader) ([]byte, error) {
	const versionAt = len(streamMagic)
	var head [versionAt + 1 + 4 + 4]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return nil, fmt.Errorf("reading a snapshot stream: %w", earlyEnd(err))
	}
	version, length := head[versionAt], binary.LittleEndian.Uint32(head[versionAt+1:])
	switch isStream := string(head[:versionAt]) == streamMagic; {
	case isStream && version > streamVersion:
		return nil, fmt.Errorf("the snapshot stream was %w (version %d); upgrade Graft", ErrUnsupported, version)
	case !isStream || version != streamVersion || length > maxManifestBytes:
		return nil, &DamageError{errors.New("the stream does not begin as a snapshot does")}
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return nil, fmt.Errorf("receiving %s: %w", manifestFile, earlyEnd(err))
	}
	if !bytes.Equal(head[:], streamHead(text)) {
		return nil, &DamageError{fmt.Errorf("%s has the wrong checksum", manifestFile)}
	}
	return text, nil
}

// earlyEnd keeps a caller from taking a truncated stream for a finished one.
func earlyEnd(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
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
