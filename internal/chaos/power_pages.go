package chaos

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
)

const sectorBytes = 512

// undoPages keeps any of the sectors of an unfinished transaction. Under NoSync
// it keeps none, which gives an older file and not a damaged one.
func (c *powerCut) undoPages() (err error) {
	note, err := os.ReadFile(c.journal.path(pagesNote))
	link := c.journal.path(pagesNote + linkSuffix)
	if errors.Is(err, fs.ErrNotExist) || err == nil && orphaned(link) {
		return nil
	} else if err != nil {
		return err
	}
	file, err := os.OpenFile(link, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	var lost int64
	for records := bytes.NewReader(note[pagesStart:binary.LittleEndian.Uint64(note)]); records.Len() > 0; {
		var header pageHeader
		if err := binary.Read(records, binary.LittleEndian, &header); err != nil {
			return err
		}
		for at := header.Offset; at < header.Offset+header.Bytes; at += sectorBytes {
			var sector [sectorBytes]byte
			if _, err := io.ReadFull(records, sector[:]); err != nil {
				return err
			}
			if c.dropAll || header.NoSync || c.random.IntN(2) == 0 {
				if _, err := file.WriteAt(sector[:], at); err != nil {
					return err
				}
				lost += sectorBytes
			}
		}
	}
	c.countFile(lost)
	return nil
}
