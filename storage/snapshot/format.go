package snapshot

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
)

// Version is the newest manifest version, and the one that has keys.
const Version = 3

// The names of the standard files.
const (
	ManifestFile    = "manifest.json"
	CSRFile         = "csr.bin"
	LabelsFile      = "labels.bin"
	PropertiesFile  = "properties.bin"
	MapperFile      = "mapper.bin"
	TombstonesFile  = "tombstones.bin"
	EdgeHandlesFile = "edgehandles.bin"
	ConstraintsFile = "constraints.bin"
	IndexDefsFile   = "indexdefs.bin"
)

const (
	componentVersion = 1

	maxRecords      = 1 << 40
	maxTableEntries = 1 << 30
	maxNameSize     = 1 << 20
	maxPayloadSize  = 1 << 30 // of a value or a mapper key
	maxManifestSize = 32 << 20
)

// listingRank orders a manifest's files: the standard ones, then all others.
func listingRank(name string) int {
	standard := []string{
		CSRFile, LabelsFile, PropertiesFile, MapperFile,
		TombstonesFile, EdgeHandlesFile, ConstraintsFile, IndexDefsFile,
	}
	if rank := slices.Index(standard, name); rank >= 0 {
		return rank
	}
	return len(standard)
}

// checkFileName refuses a name that could leave the directory on any platform.
func checkFileName(name string) error {
	if name == "." || !fs.ValidPath(name) || !filepath.IsLocal(name) || strings.ContainsAny(name, "\\\x00") {
		return fmt.Errorf("%w: file name %q is not a slash-separated path inside the snapshot", fs.ErrInvalid, name)
	}
	return nil
}
