package snapshot

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/storage/vfs"
)

// Publish replaces dir, whatever it holds, with a new snapshot. It calls write
// with the empty directory dir+".tmp", to fill and sync as a Writer does, and
// then swaps that in by way of dir+".bak". Anything that already has one of
// those two names is removed. One call at a time may use a dir.
//
// After a crash, Recover gives the old snapshot or the new one. A failure, or a
// cancellation before the swap, leaves dir as it was and no temporary. Only if
// the disk also fails the tidying up is the rest left to Recover, and the error
// then says so. A nil fsys means the operating system.
func Publish(ctx context.Context, fsys vfs.FS, dir string, write func(staging string) error) error {
	p, err := newPublication(fsys, dir)
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := vfs.MakeDir(p.fsys, p.parent); err != nil {
		return err
	}
	if err := p.recover(); err != nil { // the backup may be the only snapshot
		return err
	}
	if err := p.stage(ctx, write); err != nil {
		return errors.Join(err, p.fsys.RemoveAll(p.staging))
	}
	return p.swap()
}

// Recover tidies up after a Publish that was cut short: it removes dir+".tmp",
// and puts dir+".bak" back if that has a manifest and dir has none. Call it
// before opening dir. A nil fsys means the operating system.
func Recover(fsys vfs.FS, dir string) error {
	p, err := newPublication(fsys, dir)
	if err != nil {
		return err
	}
	return p.recover()
}

type publication struct {
	fsys                         vfs.FS
	parent, dir, staging, backup string
}

func newPublication(fsys vfs.FS, dir string) (publication, error) {
	dir = filepath.Clean(dir)
	if parent := filepath.Dir(dir); parent != dir && filepath.Base(dir) != ".." {
		return publication{vfs.OrOS(fsys), parent, dir, dir + ".tmp", dir + ".bak"}, nil
	}
	return publication{}, errorAt(dir, wholeFile, fs.ErrInvalid, "a snapshot replaces its directory, so the path must end in that directory's name")
}

// list returns the names in a directory, and whether it exists.
func (p publication) list(dir string) (names []string, exists bool, err error) {
	entries, err := p.fsys.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, false, nil
	}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, true, err
}

func (p publication) recover() error {
	siblings, _, err := p.list(p.parent)
	hasBackup := slices.Contains(siblings, filepath.Base(p.backup))
	if err != nil || !hasBackup && !slices.Contains(siblings, filepath.Base(p.staging)) {
		return err
	}
	if hasBackup {
		if err := p.restoreBackup(); err != nil {
			return err
		}
	}
	// Until the renames are durable, a power cut could give the name dir back
	// to a directory that has been emptied since.
	if err := p.fsys.SyncDir(p.parent); err != nil {
		return err
	}
	return p.fsys.RemoveAll(p.staging)
}

func (p publication) restoreBackup() error {
	current, _, err := p.list(p.dir)
	if err != nil || slices.Contains(current, ManifestFile) {
		return err
	}
	saved, _, err := p.list(p.backup)
	if err != nil || !slices.Contains(saved, ManifestFile) {
		return err
	}
	if len(current) > 0 {
		return errorAt(p.dir, wholeFile, fs.ErrExist, "it has no manifest, and is in the way of the snapshot in %s; move one of them", p.backup)
	}
	if err := p.fsys.RemoveAll(p.dir); err != nil {
		return err
	}
	return p.fsys.Rename(p.backup, p.dir)
}

func (p publication) stage(ctx context.Context, write func(staging string) error) error {
	if err := p.fsys.MkdirAll(p.staging); err != nil {
		return err
	}
	if err := write(p.staging); err != nil {
		return err
	}
	names, _, err := p.list(p.staging)
	if err != nil {
		return err
	}
	if !slices.Contains(names, ManifestFile) {
		return errorAt(p.staging, wholeFile, ErrInvalidInput, "no manifest was written; call Finish")
	}
	return ctx.Err()
}

func (p publication) swap() error {
	_, replacing, err := p.list(p.dir)
	if err == nil {
		err = p.fsys.RemoveAll(p.backup)
	}
	if err == nil && replacing {
		err = p.fsys.Rename(p.dir, p.backup)
	}
	if err != nil {
		return errors.Join(err, p.fsys.RemoveAll(p.staging))
	}
	if err := p.fsys.Rename(p.staging, p.dir); err != nil {
		return errors.Join(err, p.putBack(replacing), p.fsys.RemoveAll(p.staging))
	}
	if err := p.fsys.SyncDir(p.parent); err != nil {
		return errors.Join(err, p.withdraw(replacing))
	}
	if err := p.fsys.RemoveAll(p.backup); err != nil {
		return fmt.Errorf("the new snapshot is in %s, but the old one remains in %s: %w", p.dir, p.backup, err)
	}
	return nil
}

func (p publication) putBack(replacing bool) error {
	if !replacing {
		return nil
	}
	if err := p.fsys.Rename(p.backup, p.dir); err != nil {
		return fmt.Errorf("the old snapshot remains in %s: %w", p.backup, err)
	}
	return nil
}

// withdraw undoes a swap that could not be made durable.
func (p publication) withdraw(replacing bool) error {
	if err := p.fsys.Rename(p.dir, p.staging); err != nil {
		return fmt.Errorf("the new snapshot remains in %s, but may not outlast a power cut: %w", p.dir, err)
	}
	err := p.putBack(replacing)
	if syncErr := p.fsys.SyncDir(p.parent); syncErr != nil {
		return errors.Join(err, fmt.Errorf("the new snapshot remains in %s: %w", p.staging, syncErr))
	}
	return errors.Join(err, p.fsys.RemoveAll(p.staging))
}
