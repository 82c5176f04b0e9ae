package snapshot

import (
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/graftdb/graft/storage/vfs"
)

// Manifest is the contents of manifest.json. Unknown fields are ignored.
type Manifest struct {
	Version   int       `json:"version"`
	CreatedAt time.Time `json:"created_at"`
	Order     uint64    `json:"order"` // node ids in use, deleted ones included
	Size      uint64    `json:"size"`  // slots in csr.bin
	Files     []File    `json:"files"`
	// Indexes names the files under indexes/, without their ".bin".
	Indexes []File `json:"indexes,omitempty"`
	// GraphConfig may be nil, which means a directed multigraph.
	GraphConfig *GraphConfig `json:"graph_config,omitempty"`
}

// File is an entry of a manifest. The checksum covers every byte of the file.
type File struct {
	Name   string `json:"name"`
	Size   int64  `json:"size"`
	CRC32C uint32 `json:"crc32c"`
}

// GraphConfig says what kind of graph a snapshot holds.
type GraphConfig struct {
	Directed   bool `json:"directed"`
	Multigraph bool `json:"multigraph"`
	Weightless bool `json:"weightless,omitempty"`
}

// ReadManifest reads the manifest of the snapshot in dir. If there is none the
// error matches fs.ErrNotExist. A nil fsys means the operating system.
func ReadManifest(fsys vfs.FS, dir string) (Manifest, error) {
	if err := checkPlainFile(vfs.OrOS(fsys), dir, ManifestFile, ErrManifestCorrupted); err != nil {
		return Manifest{}, err
	}
	path := filepath.Join(dir, ManifestFile)
	f, err := vfs.OrOS(fsys).Open(path)
	if err != nil {
		return Manifest{}, err
	}
	data, err := io.ReadAll(io.LimitReader(f, maxManifestSize+1))
	if err = errors.Join(err, f.Close()); err != nil {
		return Manifest{}, err
	}
	return parseManifest(path, data)
}

// ParseManifest decodes a manifest, or fails with ErrManifestCorrupted or
// ErrManifestUnsupported. The names in Files are not checked, and may point
// outside the directory.
func ParseManifest(data []byte) (Manifest, error) { return parseManifest(ManifestFile, data) }

func parseManifest(path string, data []byte) (Manifest, error) {
	if len(data) > maxManifestSize {
		return Manifest{}, errorAt(path, maxManifestSize, ErrManifestCorrupted, "longer than the limit of %d bytes", maxManifestSize)
	}
	var m Manifest
	// A later version may give its other members other types.
	if err := json.Unmarshal(data, &m); err != nil && m.Version <= Version {
		return Manifest{}, errorAt(path, jsonOffset(err), ErrManifestCorrupted, "%v", err)
	}
	if err := m.check(path); err != nil {
		return Manifest{}, err
	}
	return m, nil
}

func jsonOffset(err error) int64 {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return syntax.Offset
	}
	if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return mistyped.Offset
	}
	return wholeFile
}

func (m Manifest) check(path string) error {
	if m.Version > Version {
		return errorAt(path, wholeFile, ErrManifestUnsupported, "version %d needs a later release; this one knows up to %d", m.Version, Version)
	}
	for _, index := range m.Indexes {
		if !legalIndexName(index.Name) {
			return errorAt(path, wholeFile, ErrManifestCorrupted, "index name %q is not a plain file name", index.Name)
		}
	}
	return nil
}

func legalIndexName(name string) bool {
	return name != "" && name != "." && utf8.ValidString(name) &&
		!strings.ContainsAny(name, `/\`) && !strings.Contains(name, "..")
}

func (m Manifest) encode(path string) ([]byte, error) {
	if err := m.check(path); err != nil {
		return nil, err
	}
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return nil, errorAt(path, wholeFile, ErrInvalidInput, "%v", err)
	}
	if data = append(data, '\n'); len(data) > maxManifestSize {
		return nil, errorAt(path, wholeFile, ErrInvalidInput, "longer than the limit of %d bytes", maxManifestSize)
	}
	return data, nil
}
