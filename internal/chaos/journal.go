package chaos

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// A journal is the folder in which a member notes how to undo what it has not
// synced. Each note is made before its operation, so the operation may never
// have happened. Files are held by hard links, which follow them through
// renames; the folder must therefore share a filesystem with the data.
type journal string

func (c Control) journal() journal { return journal(c.file("journal")) }

func (j journal) path(elements ...string) string {
	return filepath.Join(string(j), filepath.Join(elements...))
}

// What a journal holds.
const (
	entriesNote = "entries" // an entryLog
	trashDir    = "trash"   // what the entryLog can bring back
	contentsDir = "files"   // a contentsNote and a link for each unsynced file, named by inode
	pagesNote   = "pages"   // the previous contents of bbolt's unsynced pages
	linkSuffix  = ".link"   // of the link beside a note
	oldSuffix   = ".old"    // of a note that is being replaced
)

// A contentsNote says what is durable of a file that only grows or is truncated.
type contentsNote struct {
	Keep    int64      // so many of its present bytes,
	Tail    []byte     // and then these, which a truncation took
	Dropped [][2]int64 // ranges that a failed sync gave up on, and no later one writes
}

// An entryLog lists the unsynced changes to the directories under Root, oldest first.
type entryLog struct {
	Root    string
	Changes []entryChange
}

// An entryChange is a creation (To), a removal (From) or a rename (both).
type entryChange struct {
	Dir        uint64 // by inode, since it may move
	From, To   string
	Moved      uint64 // the inode that was renamed
	Trash      string // the name in the trash of what was removed or replaced
	TrashBytes int64
}

// The pages note starts with the offset of its end, as 8 bytes. Each record is
// a pageHeader and the bytes that a write replaced.
const pagesStart = 8

type pageHeader struct {
	Offset, Bytes int64
	NoSync        bool
}

// readNote leaves note alone if there is none.
func readNote(path string, note any) (found bool, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		data, err = os.ReadFile(path + oldSuffix)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	return true, json.Unmarshal(data, note)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// inodeAt returns 0 if there is nothing at path.
func inodeAt(path string) uint64 {
	info, err := os.Lstat(path)
	if err != nil {
		return 0
	}
	inode, _ := identify(info)
	return inode
}

// dirInode follows a symbolic link, as a data directory may be one.
func dirInode(dir string) uint64 { return inodeAt(dir + string(filepath.Separator) + ".") }

// orphaned reports whether the journal's link is all that is left of a file.
func orphaned(link string) bool {
	info, err := os.Lstat(link)
	if err != nil {
		return true
	}
	_, links := identify(info)
	return links < 2
}
