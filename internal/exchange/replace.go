package exchange

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/wal"
)

const (
	// ChangesDir is the folder in which a backup archives the changes after its snapshot.
	ChangesDir = "changes"
	// ChangesLock is the file in ChangesDir that is locked to append there, or to replace the backup.
	ChangesLock = "lock"

	// metaFile is empty in an export.
	metaFile = extrasDir + "/meta.bin"
)

// HasArchivedChanges reports whether the backup in dir has any changes after its snapshot.
func HasArchivedChanges(dir string) bool {
	entries, _ := os.ReadDir(filepath.Join(dir, ChangesDir))
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return filepath.Ext(e.Name()) == ".wal" })
}

// hasEmptyArchive reports whether dir has a ChangesDir with nothing to lose in it.
func hasEmptyArchive(dir string) bool {
	entries, err := os.ReadDir(filepath.Join(dir, ChangesDir))
	return err == nil && !slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() != ChangesLock && !wal.IsMark(e.Name()) })
}

// CheckOnlySnapshot fails unless dir is missing, is empty, or holds a snapshot and nothing else.
func CheckOnlySnapshot(dir string) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("a snapshot is a folder, and cannot replace %s: %w; choose another name", dir, err)
	}
	manifest, _ := snapshot.ReadManifest(nil, dir)
	for _, entry := range entries {
		name := entry.Name()
		if !belongsToSnapshot(manifest, name) && (name != ChangesDir || !IsOwnSnapshot(dir) || !hasEmptyArchive(dir)) {
			return fmt.Errorf("writing a snapshot to %s would remove %s; choose a new or empty folder", dir, filepath.Join(dir, name))
		}
	}
	return nil
}

// checkReplaceable is CheckOnlySnapshot for an export, which must spare a backup too.
func checkReplaceable(dir string) error {
	manifest, _ := snapshot.ReadManifest(nil, dir)
	if slices.ContainsFunc(manifest.Files, func(f snapshot.File) bool { return f.Name == metaFile && f.Size > 0 }) {
		return fmt.Errorf("%s is a backup, whose users an export would lose; choose another name, or renew it with 'graft backup'", dir)
	}
	return CheckOnlySnapshot(dir)
}

var (
	exportedCSVName   = regexp.MustCompile(`^(nodes|relationships)(-\d+)?\.csv$`)
	exportedCSVHeader = regexp.MustCompile(`^\x{feff}?(:ID,:LABEL|:START_ID,:END_ID,:TYPE)(,"?[^,]*:|\r?\n)`)
)

// checkOnlyCSVExport fails unless dir is missing, is empty, or holds only files
// with the names and headers of a CSV export.
func checkOnlyCSVExport(dir string) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("the format csv is a folder of files, and cannot replace %s: %w; choose another name", dir, format.WithoutPath(err))
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if entry.Type().IsRegular() && exportedCSVName.MatchString(entry.Name()) {
			if head, _ := readHead(path, 4<<10); exportedCSVHeader.Match(head) {
				continue
			}
		}
		return fmt.Errorf("writing CSV files to %s would remove %s; choose a new or empty folder", dir, path)
	}
	return nil
}

// CheckNotSetAside fails if dir is missing because a run that was replacing it was killed.
func CheckNotSetAside(dir string) error {
	dir = filepath.Clean(dir)
	if aside := dir + ".bak"; !exists(dir) && isSnapshot(aside) {
		return fmt.Errorf("%s is missing, and %s holds a snapshot, as after an interrupted run; rename %s back to %s", dir, aside, aside, dir)
	}
	return nil
}
