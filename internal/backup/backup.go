// Package backup takes backups of a cluster, archives the changes after them,
// and turns them into the seed of a new cluster.
//
// A backup is a snapshot directory. Its archive is a write-ahead log in a folder
// of that directory which the manifest does not list.
//
// A new backup is checked before it replaces the old one. A restore only reads its
// backup, and refuses a directory that holds data.
package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
)

// A Summary describes a snapshot that was written.
type Summary struct {
	storage.Position
	Nodes, Edges int
}

// Exists reports whether dir holds a snapshot that Graft wrote.
func Exists(dir string) bool { return exchange.IsOwnSnapshot(dir) }

func archiveDir(dir string) string { return filepath.Join(dir, exchange.ChangesDir) }

// Take makes dir a checked backup of the cluster in one step, or leaves it as it
// was. It replaces nothing but an earlier snapshot of the same history, with no archive.
func Take(ctx context.Context, c *client.Client, dir string) (summary Summary, err error) {
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		dir = target
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return Summary{}, err
	}
	if err := checkBeforeDownload(ctx, dir); err != nil {
		return Summary{}, err
	}
	var held claim
	defer held.release()
	err = snapshot.Publish(ctx, nil, dir, func(staging string) error {
		if err := download(ctx, c, staging); err != nil {
			return err
		}
		export, err := storage.OpenExport(ctx, staging)
		if err != nil {
			return fmt.Errorf("checking the backup: %w", err)
		}
		summary = Summary{export.Position(), export.NodeCount(), export.EdgeCount()}
		if err := export.Close(); err != nil {
			return err
		}
		return claimForSwap(ctx, &held, dir, summary.Position)
	})
	return summary, err
}

// checkBeforeDownload saves the wait for a backup that claimForSwap would refuse.
func checkBeforeDownload(ctx context.Context, dir string) error {
	if err := storage.CheckSnapshotFormat(nil, dir); errors.Is(err, storage.ErrUnsupported) {
		return err
	}
	if err := cmp.Or(checkNoArchive(dir), checkWritable(dir)); err != nil {
		return err
	}
	if _, err := os.Stat(archiveDir(dir)); err == nil {
		var probe claim
		if err := probe.take(dir); err != nil {
			return err
		}
		probe.release()
	}
	_, err := earlierPosition(ctx, dir)
	return err
}

// claimForSwap locks dir, and checks that the snapshot taken may replace what it holds by now.
func claimForSwap(ctx context.Context, held *claim, dir string, taken storage.Position) error {
	earlier, err := earlierPosition(ctx, dir)
	if err = cmp.Or(err, checkSupersedes(taken, earlier, dir)); err != nil {
		return err
	}
	if err := held.take(dir); err != nil {
		return err
	}
	err = cmp.Or(checkNoArchive(dir), exchange.CheckOnlySnapshot(dir))
	if runtime.GOOS == "windows" { // which renames no folder with an open file in it, a follower's included
		held.release()
	}
	return err
}

func checkNoArchive(dir string) error {
	if exchange.HasArchivedChanges(dir) && Exists(dir) {
		return fmt.Errorf("%s is a backup with archived changes, which a new snapshot would remove; "+
			"carry it on with --follow, or choose a new folder", dir)
	}
	return nil
}

// earlierPosition returns that of the snapshot in dir, if there is one.
func earlierPosition(ctx context.Context, dir string) (*storage.Position, error) {
	if entries, _ := os.ReadDir(dir); len(entries) == 0 {
		return nil, nil
	}
	info, err := storage.StatSnapshot(ctx, dir)
	if err != nil && !isUnsound(err) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%s holds something other than a sound backup; remove it, or choose a new folder: %w", dir, err)
	}
	return &info.Position, nil
}

// isUnsound tells a backup's own fault from a later format, a lack of rights or an interruption.
func isUnsound(err error) bool {
	return errors.Is(err, storage.ErrDamaged) || errors.Is(err, fs.ErrNotExist)
}

// checkWritable fails if a folder there would destroy, or be part of, anything but a snapshot.
func checkWritable(dir string) error {
	output, err := exchange.NewOutput(dir, exchange.WriteOptions{Format: exchange.Snapshot, ForBackup: true})
	if err != nil {
		return err
	}
	return output.Check()
}

func checkSupersedes(taken storage.Position, earlier *storage.Position, dir string) error {
	switch {
	case earlier == nil:
		return nil
	case earlier.History != taken.History:
		return fmt.Errorf("%s holds a snapshot of another cluster, or from before a restore; remove it, or choose a new folder", dir)
	case earlier.Revision > taken.Revision:
		return fmt.Errorf("%s holds revision %d, and the member is only at %d; choose a new folder", dir, earlier.Revision, taken.Revision)
	default:
		return nil
	}
}

func download(ctx context.Context, c *client.Client, dir string) error {
	return exchange.Download(ctx, c.Backup, func(stream io.Reader) error { return storage.SaveStream(ctx, dir, stream) })
}
