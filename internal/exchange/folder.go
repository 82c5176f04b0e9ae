package exchange

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/storage/snapshot"
)

// checkpointsDir is where a data directory keeps its snapshots.
const checkpointsDir = "snapshots"

func exists(elements ...string) bool {
	_, err := os.Lstat(filepath.Join(elements...))
	return err == nil
}

func isDataDir(dir string) bool { return exists(dir, "store.json") }

func isSnapshot(dir string) bool { return exists(dir, snapshot.ManifestFile) }

func isCheckpoints(dir string) bool {
	return isDataDir(filepath.Join(dir, "..")) && filepath.Base(dir) == checkpointsDir
}

// isStorage reports whether a folder is a database's, rather than one of files to import.
func isStorage(dir string) bool {
	return isSnapshot(dir) || isSnapshot(filepath.Join(dir, "snapshot")) || isDataDir(dir) || isCheckpoints(dir)
}

// findSnapshot returns the snapshot that a user means by a folder.
func findSnapshot(dir string) (string, error) {
	switch inStore := filepath.Join(dir, "snapshot"); {
	case isSnapshot(dir):
		return dir, nil
	case isSnapshot(inStore): // where a GoGraph store keeps it
		if log, err := os.Stat(filepath.Join(dir, "wal")); err == nil && log.Size() > 0 {
			return "", fmt.Errorf("%s is a GoGraph store whose log may hold later changes, which Graft cannot read; "+
				"have GoGraph take a checkpoint, and name %s", dir, inStore)
		}
		return inStore, nil
	case isDataDir(dir):
		return "", fmt.Errorf("%s is a Graft data directory; start the member and use 'graft export', or name a folder in its snapshots/", dir)
	case isCheckpoints(dir):
		return "", fmt.Errorf("%s holds a member's checkpoints, which lack its later changes; use 'graft export', or name one folder in it (the last is the newest)", dir)
	default:
		return "", fmt.Errorf("%s is a folder, and has no %s as a snapshot does; name the files in it", dir, snapshot.ManifestFile)
	}
}

// belongsToSnapshot reports whether an entry of its folder is a snapshot's own.
func belongsToSnapshot(manifest snapshot.Manifest, name string) bool {
	listed := slices.ContainsFunc(manifest.Files, func(f snapshot.File) bool { return f.Name == name })
	return listed || len(manifest.Files) > 0 && slices.Contains([]string{snapshot.ManifestFile, extrasDir, "indexes", "mapped"}, name)
}

// ownerOf describes the snapshot or data directory that path is a part of, if any.
func ownerOf(path string) (owner string, owned bool) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", false
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(dir, filepath.Base(path))
	}
	for dir := filepath.Dir(path); dir != path; path, dir = dir, filepath.Dir(dir) {
		name := filepath.Base(path)
		if slices.Contains([]string{checkpointsDir, "wal", "raft.db", "store.json", "member.json", "lock"}, name) && isDataDir(dir) {
			return "the data directory " + dir, true
		}
		if manifest, err := snapshot.ReadManifest(nil, dir); err == nil && belongsToSnapshot(manifest, name) {
			return "the snapshot " + dir, true
		}
	}
	return "", false
}
