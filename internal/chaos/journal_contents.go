//go:build chaos

package chaos

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
)

// hold links a file into the journal, and returns the path for its note. A file
// with no note is durable as it stands.
func (j journal) hold(name string) (notePath string, err error) {
	notePath = j.path(contentsDir, strconv.FormatUint(inodeAt(name), 10))
	if err := os.MkdirAll(j.path(contentsDir), 0o700); err != nil {
		return "", err
	}
	if err := os.Link(name, notePath+linkSuffix); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", errLinking(err)
	}
	return notePath, nil
}

func errLinking(err error) error {
	return fmt.Errorf("the control folder must be on the data directory's filesystem: %w", err)
}

// releaseOrphans lets go of the files that no power cut can bring back.
func (j journal) releaseOrphans() error {
	entries, err := os.ReadDir(j.path(contentsDir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		path, isLink := strings.CutSuffix(j.path(contentsDir, entry.Name()), linkSuffix)
		if isLink && orphaned(path+linkSuffix) {
			// The note goes first, since the link keeps its inode from being used again.
			err = errors.Join(err, os.RemoveAll(path+oldSuffix), os.RemoveAll(path), os.Remove(path+linkSuffix))
		}
	}
	return err
}

func writeNote(path string, note any) error {
	data, err := json.Marshal(note)
	if err != nil {
		return err
	}
	// Not renamed over the old note, for which ext4 would write it to the disk.
	if err := os.WriteFile(path+".tmp", data, 0o600); err != nil {
		return err
	}
	if err := os.Rename(path, path+oldSuffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.Rename(path+".tmp", path); err != nil {
		return err
	}
	return os.RemoveAll(path + oldSuffix)
}

// editNote gives edit the note and size of a file, unless it is gone for good.
func editNote(path string, edit func(note *contentsNote, size int64) error) error {
	info, err := os.Stat(path + linkSuffix)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	note := contentsNote{Keep: info.Size()}
	if _, err := readNote(path, &note); err != nil {
		return err
	}
	if err := edit(&note, info.Size()); err != nil {
		return err
	}
	return writeNote(path, note)
}

func noteGrowth(path string) error {
	if exists(path) {
		return nil
	}
	return editNote(path, func(*contentsNote, int64) error { return nil })
}

func noteTruncation(path string, size int64) error {
	return editNote(path, func(note *contentsNote, _ int64) error {
		for i, r := range note.Dropped {
			note.Dropped[i] = [2]int64{min(r[0], size), min(r[1], size)}
		}
		if size >= note.Keep {
			return nil
		}
		file, err := os.Open(path + linkSuffix)
		if err != nil {
			return err
		}
		cut := make([]byte, note.Keep-size)
		_, err = file.ReadAt(cut, size)
		note.Keep, note.Tail = size, append(cut, note.Tail...)
		return errors.Join(err, file.Close())
	})
}

func noteSync(path string, synced int64) error {
	if !exists(path) && !exists(path+oldSuffix) {
		return nil
	}
	return editNote(path, func(note *contentsNote, size int64) error {
		note.Keep, note.Tail = max(note.Keep, min(synced, size)), nil
		return nil
	})
}

// noteFailedSync follows Linux, which marks the pages clean though it has not
// stored them. Only writing them again helps.
func noteFailedSync(path string, attempted int64) error {
	return editNote(path, func(note *contentsNote, size int64) error {
		if end := min(attempted, size); end > note.Keep {
			note.Dropped = append(note.Dropped, [2]int64{note.Keep, end})
		}
		return nil
	})
}

func noteRewrite(path string) error {
	return editNote(path, func(note *contentsNote, _ int64) error {
		note.Dropped = nil
		return nil
	})
}
