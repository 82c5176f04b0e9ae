package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/internal/sealed"
	"github.com/graftdb/graft/storage/internal/archive"
	"github.com/graftdb/graft/storage/vfs"
)

// The errors of a restore. Match them with errors.Is.
var (
	// ErrNotEmpty: the directory to restore into already holds something.
	ErrNotEmpty = errors.New("is not empty")
	// ErrUnfinishedRestore: Open found a directory whose Restore failed or was interrupted.
	ErrUnfinishedRestore = errors.New("holds an unfinished restore")
)

// restoringFile is there from before a restore's first file until after its last.
const restoringFile = "restoring"

// RestoreOptions adjusts Restore. The zero value is ready to use.
type RestoreOptions struct {
	_ [0]func() // not comparable, so that it may gain any field

	// FS holds both directories. The default is the operating system's.
	FS vfs.FS
	// History is that of the new store, and must not be the snapshot's. The
	// default is random.
	History uint64
}

// Restore makes dir, which must be missing or empty, a store holding the graph,
// schema and ids of the snapshot directory that a Store wrote (any checkpoint,
// or an export), under a new history. The revision and the metadata carry over.
// So does the log index, except that 0, or one of 2^63 or more, becomes 1.
//
// It only reads the snapshot, needs none of its caches, and gives ErrDamaged if
// a file is wrong. A restore that fails or is cut short leaves dir as it was,
// or whole, or such that Open gives ErrUnfinishedRestore and Restore starts over.
func Restore(ctx context.Context, dir, snapshotDir string, opts RestoreOptions) error {
	r := restorer{fs: vfs.OrOS(opts.FS), dir: dir, history: cmp.Or(opts.History, rand.Uint64()|1)}
	r.shelf = &shelf{fs: r.fs, dir: filepath.Join(dir, snapshotsDir)}
	err := r.run(ctx, snapshotDir)
	if archive.IsDamage(err) {
		return fmt.Errorf("%w: %w; restore from another copy of %s", ErrDamaged, err, snapshotDir)
	}
	return err
}

type restorer struct {
	fs      vfs.FS
	dir     string
	shelf   *shelf
	history uint64
}

func (r restorer) run(ctx context.Context, snapshotDir string) (err error) {
	if isWithin(r.dir, snapshotDir) || isWithin(snapshotDir, r.dir) {
		return fmt.Errorf("cannot restore %s into %s, as one holds the other; choose a directory elsewhere", snapshotDir, r.dir)
	}
	if err := r.checkVacant(); err != nil { // before locking, which adds a file
		return err
	}
	source, err := archive.OpenSource(ctx, r.fs, snapshotDir)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is no snapshot; name the directory that holds manifest.json: %w", snapshotDir, err)
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	if source.History() == r.history {
		return fmt.Errorf("%s is already of history %d; choose another, or 0 for a random one", snapshotDir, r.history)
	}
	if err := vfs.MakeDir(r.fs, r.dir); err != nil {
		return err
	}
	lock, err := r.fs.Lock(filepath.Join(r.dir, lockFile))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if err := r.checkVacant(); err != nil {
		return err
	}
	return r.whileMarked(func() error { return r.fill(ctx, source) })
}

// isWithin reports whether, going by their names, inner is outer or lies in it.
func isWithin(inner, outer string) bool {
	inner, innerErr := filepath.Abs(inner)
	outer, outerErr := filepath.Abs(outer)
	path, err := filepath.Rel(outer, inner)
	return cmp.Or(innerErr, outerErr, err) == nil && filepath.IsLocal(path)
}

// restoredNames lists all that fill may leave in the directory.
func restoredNames() []string { return []string{labelFile, labelFile + scratchSuffix, snapshotsDir} }

// checkVacant accepts nothing but what an unfinished restore leaves.
func (r restorer) checkVacant() error {
	entries, err := r.fs.ReadDir(r.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	harmless := []string{lockFile, "lost+found"}
	if slices.ContainsFunc(entries, isRestoringFile) {
		harmless = append(append(harmless, restoringFile), restoredNames()...)
	}
	for _, entry := range entries {
		if !slices.Contains(harmless, entry.Name()) {
			return fmt.Errorf("%s %w (it holds %s); restore into a new directory", r.dir, ErrNotEmpty, entry.Name())
		}
	}
	return nil
}

func isRestoringFile(entry fs.DirEntry) bool { return entry.Name() == restoringFile }

// checkNotRestoring keeps Open from taking part of a restore for a store.
func checkNotRestoring(fsys vfs.FS, dir string) error {
	entries, err := fsys.ReadDir(dir)
	if slices.ContainsFunc(entries, isRestoringFile) {
		return fmt.Errorf("%s %w; run the restore again, or remove the directory to start empty", dir, ErrUnfinishedRestore)
	}
	return err
}

// whileMarked runs fill between making and removing restoringFile, which stays
// if fill fails.
func (r restorer) whileMarked(fill func() error) error {
	marker := filepath.Join(r.dir, restoringFile)
	file, err := r.fs.Create(marker)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Close(), r.fs.SyncDir(r.dir), r.clear()); err != nil {
		return err
	}
	if err := fill(); err != nil {
		return errors.Join(err, r.clear())
	}
	if err := r.fs.RemoveAll(marker); err != nil {
		return err
	}
	return r.fs.SyncDir(r.dir)
}

func (r restorer) clear() (err error) {
	for _, name := range restoredNames() {
		err = errors.Join(err, r.fs.RemoveAll(filepath.Join(r.dir, name)))
	}
	return err
}

func firstIndex(source *archive.Source) uint64 {
	if index := source.Index(); index > 0 && index <= math.MaxInt64 { // 0 stands for the empty graph, and the log needs room to grow
		return index
	}
	return 1
}

// Seed is Restore for a replicated store that has begun and is still empty. It
// stages the snapshot under the store's own history. The two may share files, and the
// snapshot's caches are trusted, so snapshotDir must be this store's to remove, and synced.
func (s *Store) Seed(ctx context.Context, snapshotDir string) (*Staged, error) {
	source, err := archive.OpenUnchecked(s.fs, snapshotDir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }() // only unmaps
	return s.stage(ctx, func(ctx context.Context, dir string) error {
		return source.LinkTo(ctx, s.fs, dir, s.Position().History, firstIndex(source))
	})
}

func (r restorer) fill(ctx context.Context, source *archive.Source) error {
	index := firstIndex(source)
	if err := vfs.MakeDir(r.fs, r.shelf.dir); err != nil {
		return err
	}
	staging := r.shelf.stagingPath()
	if err := source.CopyTo(ctx, r.fs, staging, r.history, index); err != nil {
		return err
	}
	loaded, err := archive.Load(ctx, r.fs, staging)
	if err != nil {
		return err
	}
	if err := loaded.Base.Close(); err != nil {
		return err
	}
	if err := r.shelf.publish(staging, index); err != nil {
		return err
	}
	return vfs.ReplaceFile(r.fs, filepath.Join(r.dir, labelFile), sealed.Marshal(label{directoryFormat, r.history}))
}
