package chaos

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
)

func (c *powerCut) undoEntries() error {
	var log entryLog
	if found, err := readNote(c.journal.path(entriesNote), &log); !found || err != nil {
		return err
	}
	changes := map[uint64][]entryChange{}
	for _, change := range log.Changes {
		changes[change.Dir] = append(changes[change.Dir], change)
	}
	if err := c.undoTree(log.Root, changes); err != nil {
		return err
	}
	return os.RemoveAll(c.journal.path(trashDir))
}

// undoTree leaves each directory with some first part of its changes, since a
// journalling filesystem stores them in order.
func (c *powerCut) undoTree(dir string, changes map[uint64][]entryChange) error {
	lost := changes[dirInode(dir)]
	if !c.dropAll {
		lost = lost[c.random.IntN(len(lost)+1):]
	}
	for _, change := range slices.Backward(lost) {
		happened, err := c.undoChange(dir, change)
		if err != nil {
			return err
		}
		if happened {
			c.lostEntries++
		}
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if err == nil && entry.IsDir() {
			err = c.undoTree(filepath.Join(dir, entry.Name()), changes)
		}
	}
	return err
}

func (c *powerCut) undoChange(dir string, change entryChange) (happened bool, err error) {
	from, to, trash := filepath.Join(dir, change.From), filepath.Join(dir, change.To), c.journal.path(trashDir, change.Trash)
	switch {
	case change.From == "":
		return exists(to), os.RemoveAll(to)
	case change.To == "" && exists(trash):
		// The Raft log may have taken the name since: its creation is not noted.
		return true, errors.Join(os.RemoveAll(from), os.Rename(trash, from))
	case change.To != "" && inodeAt(to) == change.Moved:
		if err = os.Rename(to, from); err == nil && change.Trash != "" {
			err = os.Rename(trash, to)
		}
		return true, err
	default:
		return false, nil
	}
}
