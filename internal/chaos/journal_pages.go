//go:build chaos

package chaos

import (
	"encoding/binary"
	"errors"
	"io"
	"os"
)

// A pageJournal keeps each sector of a file as it was at the last sync. It keeps
// a sector once, and so stays near the file's size if no sync comes.
type pageJournal struct {
	path  string
	file  *os.File
	end   int64
	saved map[int64]bool // by offset
}

func (j journal) startPages(file *os.File) (*pageJournal, error) {
	p := &pageJournal{path: j.path(pagesNote), file: file, end: pagesStart, saved: map[int64]bool{}}
	if err := errors.Join(os.MkdirAll(string(j), 0o700), os.RemoveAll(p.path+linkSuffix)); err != nil {
		return nil, err
	}
	if err := os.Link(file.Name(), p.path+linkSuffix); err != nil {
		return nil, errLinking(err)
	}
	return p, replaceFile(p.path, binary.LittleEndian.AppendUint64(nil, pagesStart))
}

// note saves the sectors that a write is about to replace.
func (p *pageJournal) note(write pageHeader) error {
	previous := make([]byte, write.Bytes)
	if _, err := p.file.ReadAt(previous, write.Offset); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	var records []byte
	for start := int64(0); start < write.Bytes; start += sectorBytes {
		end := start
		for ; end < write.Bytes && !p.saved[write.Offset+end]; end += sectorBytes {
			p.saved[write.Offset+end] = true
		}
		if end == start {
			continue
		}
		header, err := binary.Append(records, binary.LittleEndian, pageHeader{write.Offset + start, end - start, write.NoSync})
		if err != nil {
			return err
		}
		records, start = append(header, previous[start:end]...), end
	}
	if len(records) == 0 {
		return nil
	}
	return p.add(records)
}

func (p *pageJournal) forget() error {
	clear(p.saved)
	p.end = pagesStart
	return p.add(nil)
}

// add moves the end last, so that SIGKILL leaves no half of a record.
func (p *pageJournal) add(records []byte) error {
	note, err := os.OpenFile(p.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if _, err = note.WriteAt(records, p.end); err == nil {
		p.end += int64(len(records))
		_, err = note.WriteAt(binary.LittleEndian.AppendUint64(nil, uint64(p.end)), 0)
	}
	return errors.Join(err, note.Close())
}
