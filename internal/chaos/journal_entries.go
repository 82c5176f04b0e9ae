//go:build chaos

package chaos

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Past these limits the oldest changes become durable unasked, as in time they
// would on a real disk. The newest is kept whatever its size.
const (
	maxChanges    = 128
	maxTrashBytes = 128 << 20
)

// editEntries changes the log, and then discards what it no longer needs.
func (d *disk) editEntries(edit func([]entryChange) []entryChange) error {
	root, err := filepath.Abs(d.root)
	if err != nil {
		return err
	}
	log := entryLog{Root: root}
	if _, err := readNote(d.journal.path(entriesNote), &log); err != nil {
		return err
	}
	if err := os.MkdirAll(d.journal.path(trashDir), 0o700); err != nil {
		return err
	}
	log.Changes = withinLimits(edit(log.Changes))
	discarded, err := d.journal.forgetUnreachable(&log)
	if err != nil {
		return err
	}
	if err := writeNote(d.journal.path(entriesNote), log); err != nil || len(discarded) == 0 {
		return err
	}
	for _, path := range discarded {
		err = errors.Join(err, os.RemoveAll(path))
	}
	return errors.Join(err, d.journal.releaseOrphans())
}

func withinLimits(changes []entryChange) []entryChange {
	var trashBytes int64
	for i, change := range slices.Backward(changes) {
		trashBytes += change.TrashBytes
		if count := len(changes) - i; count > maxChanges || count > 1 && trashBytes > maxTrashBytes {
			return changes[i+1:]
		}
	}
	return changes
}

// forgetUnreachable returns the trash that no change can bring back. It drops the
// changes to directories in there, whose inodes are about to be free.
func (j journal) forgetUnreachable(log *entryLog) (discarded []string, err error) {
	trash, err := os.ReadDir(j.path(trashDir))
	for again := true; again && err == nil; {
		again = false
		trash = slices.DeleteFunc(trash, func(item fs.DirEntry) bool {
			if slices.ContainsFunc(log.Changes, func(c entryChange) bool { return c.Trash == item.Name() }) {
				return false
			}
			path := j.path(trashDir, item.Name())
			dirs, _, errSurvey := survey(path)
			log.Changes = slices.DeleteFunc(log.Changes, func(c entryChange) bool { return slices.Contains(dirs, c.Dir) })
			discarded, again, err = append(discarded, path), true, errors.Join(err, errSurvey)
			return true
		})
	}
	return discarded, err
}

// survey returns the inodes of a tree's directories, and the size of its files.
func survey(tree string) (dirs []uint64, bytes int64, err error) {
	err = filepath.Walk(tree, func(path string, info fs.FileInfo, err error) error {
		if err == nil && info.IsDir() {
			dirs = append(dirs, inodeAt(path))
		} else if err == nil {
			bytes += info.Size()
		}
		return err
	})
	return dirs, bytes, err
}

func (d *disk) noteChange(dir string, change entryChange) error {
	if change.Dir = dirInode(dir); change.Dir == 0 {
		return nil // the operation will fail
	}
	return d.editEntries(func(changes []entryChange) []entryChange { return append(changes, change) })
}

// noteLoss notes a change that removes or replaces name, and has keep put that in the trash.
func (d *disk) noteLoss(name string, change entryChange, keep func(from, to string) error) (err error) {
	change.Trash = rand.Text()
	if _, change.TrashBytes, err = survey(name); err != nil {
		return err
	}
	if err := d.noteChange(filepath.Dir(name), change); err != nil {
		return err
	}
	if err := keep(name, d.journal.path(trashDir, change.Trash)); err != nil {
		return errLinking(err)
	}
	return nil
}

func (d *disk) noteDirSync(dir string) error {
	inode := dirInode(dir)
	return d.editEntries(func(changes []entryChange) []entryChange {
		return slices.DeleteFunc(changes, func(c entryChange) bool { return c.Dir == inode })
	})
}
