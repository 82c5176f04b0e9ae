package chaos

import (
	"errors"
	"io/fs"
	"os"
	"strings"
)

func (c *powerCut) undoContents() error {
	entries, err := os.ReadDir(c.journal.path(contentsDir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		path, isLink := strings.CutSuffix(c.journal.path(contentsDir, entry.Name()), linkSuffix)
		if err == nil && isLink && !orphaned(path+linkSuffix) {
			err = c.undoFile(path)
		}
	}
	return err
}

func (c *powerCut) undoFile(notePath string) error {
	var note contentsNote
	if found, err := readNote(notePath, &note); !found || err != nil {
		return err
	}
	if info, err := os.Stat(notePath + linkSuffix); err != nil || info.Size() == note.Keep && len(note.Tail)+len(note.Dropped) == 0 {
		return err
	}
	data, err := os.ReadFile(notePath + linkSuffix)
	if err != nil {
		return err
	}
	left := append([]byte(nil), data...)
	for _, r := range note.Dropped {
		clear(left[min(r[0], int64(len(left))):min(r[1], int64(len(left)))])
	}
	left = c.survivor(left, note)
	differing := max(len(left), len(data))
	for i := range min(len(left), len(data)) {
		if left[i] == data[i] {
			differing--
		}
	}
	c.countFile(int64(differing))
	return os.WriteFile(notePath+linkSuffix, left, 0o600)
}

// survivor returns what the disk holds of data, which it may change.
func (c *powerCut) survivor(data []byte, note contentsNote) []byte {
	keep := min(int(note.Keep), len(data))
	if c.dropAll {
		return append(data[:keep], note.Tail...)
	}
	written := keep + c.random.IntN(len(data)-keep+1)
	switch c.random.IntN(4) {
	case 0:
		return append(data[:keep], note.Tail...)
	case 1:
		return data[:written]
	case 2: // the size reached the disk before the data
		clear(data[written:])
	default: // and the blocks held something else; but a sector is written whole
		for i := (written + sectorBytes - 1) / sectorBytes * sectorBytes; i < len(data); i++ {
			data[i] = byte(c.random.Uint32())
		}
	}
	return data
}
