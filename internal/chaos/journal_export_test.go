//go:build chaos

package chaos

import (
	"errors"
	"path/filepath"

	"github.com/graftdb/graft/storage/vfs"
)

const (
	MaxChanges, MaxTrashBytes        = maxChanges, maxTrashBytes
	TrashDir, ContentsDir, PagesNote = trashDir, contentsDir, pagesNote
)

func (c Control) JournalPath(name string) string { return c.journal().path(name) }

func Survey(tree string) ([]uint64, int64, error) { return survey(tree) }

func PrivateInt(owner any, path ...string) (*int, error) { return privateField[int](owner, path...) }

// NoteWithoutDoing leaves what processes would that died just after their notes.
func NoteWithoutDoing(fsys vfs.FS, created, removed, renamed string) error {
	d := fsys.(*disk)
	return errors.Join(
		d.noteChange(d.root, entryChange{To: created}),
		d.noteChange(d.root, entryChange{From: removed, Trash: "absent"}),
		d.noteChange(d.root, entryChange{From: renamed, To: removed, Moved: inodeAt(filepath.Join(d.root, renamed))}))
}
