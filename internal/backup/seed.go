package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

// WriteSeed makes dataDir, which must be new or empty, the directory of a member that
// founds a cluster from the snapshot that write puts in dir.
func WriteSeed(ctx context.Context, dataDir string, write func(dir string) error) (err error) {
	if err := vfs.MakeDir(vfs.OS{}, dataDir); err != nil {
		return err
	}
	lock, err := vfs.OS{}.Lock(filepath.Join(dataDir, "lock"))
	if errors.Is(err, vfs.ErrLocked) {
		return fmt.Errorf("%s is in use by another process; name a new directory with --data", dataDir)
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if err := CheckVacant(dataDir); err != nil {
		return err
	}
	return snapshot.Publish(ctx, nil, replication.SeedDir(dataDir), write)
}

// CheckVacant accepts only what an unfinished WriteSeed leaves, and a member that
// then refused to start.
func CheckVacant(dataDir string) error {
	entries, err := os.ReadDir(dataDir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; name a new or empty directory with --data", err)
	}
	harmless, staging := []string{"lock", "lost+found"}, replication.SeedDir(dataDir)+".tmp"
	if _, err := os.Stat(staging); err == nil {
		harmless = append(harmless, filepath.Base(staging), "member.json", "snapshots", "wal")
	}
	for _, entry := range entries {
		if !slices.Contains(harmless, entry.Name()) {
			return fmt.Errorf("%s %w (it holds %s), and this command overwrites nothing; name a new directory with --data",
				dataDir, storage.ErrNotEmpty, entry.Name())
		}
	}
	return nil
}
