package lorasnap

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/graftdb/graft/storage/internal/bincode"
	"github.com/graftdb/graft/storage/internal/fileerr"
	"github.com/graftdb/graft/storage/vfs"
)

// ReadFile decodes the file at path. A nil fsys means the operating system.
func ReadFile(fsys vfs.FS, path string, dialect Dialect) (*Snapshot, Metadata, error) {
	mapping, err := vfs.OrOS(fsys).Map(path)
	if err != nil {
		return nil, Metadata{}, ioError(path, err)
	}
	defer func() { _ = mapping.Close() }()
	s, metadata, err := Decode(mapping.Bytes(), dialect)
	if err != nil {
		return nil, Metadata{}, fileerr.In(path, err)
	}
	return s, metadata, nil
}

// Decode parses a whole file, and keeps no reference to data. Like LoraDB it
// checks nothing beyond parsing, so an importer should call Validate.
func Decode(data []byte, dialect Dialect) (*Snapshot, Metadata, error) {
	if dialect > GuessDialect {
		return nil, Metadata{}, fmt.Errorf("unknown dialect %d: use DialectA, DialectB or GuessDialect", dialect)
	}
	if err := checkContainer(data); err != nil {
		return nil, Metadata{}, err
	}
	payload := data[headerSize : len(data)-checksumSize]
	var s *Snapshot
	var unread int
	var err error
	if dialect == GuessDialect {
		s, dialect, err = guessPayload(payload)
	} else {
		s, unread, err = decodePayload(payload, dialect)
	}
	if err != nil {
		return nil, Metadata{}, err
	}
	header := bincode.NewDecoder(data[versionAt+4:])
	if header.U32()&flagHasLSN != 0 {
		s.LSN, s.HasLSN = header.U64(), true
	}
	metadata := s.metadata(dialect)
	metadata.UnreadBytes = unread
	return s, metadata, nil
}

func checkContainer(data []byte) error {
	if least := headerSize + checksumSize; len(data) < least {
		return fileerr.At(len(data), ErrTruncatedHeader, "expected at least %d bytes, found %d", least, len(data))
	}
	if bytes.HasPrefix(data, []byte("LORACOL1")) {
		return fileerr.At(0, ErrBadMagic, "this is LORACOL1, the format of LoraDB from v0.6.0 on, which is not supported")
	}
	if !bytes.HasPrefix(data, []byte(magic)) {
		return fileerr.At(0, ErrBadMagic, "it starts with %q", data[:len(magic)])
	}
	if found := binary.LittleEndian.Uint32(data[versionAt:]); found != version {
		return fileerr.At(versionAt, ErrUnsupportedVersion, "found %d, and only %d can be read", found, version)
	}
	end := len(data) - checksumSize
	if stored, computed := binary.LittleEndian.Uint32(data[end:]), crc32.ChecksumIEEE(data[:end]); stored != computed {
		return fileerr.At(end, ErrCRCMismatch, "stored %#08x, computed %#08x; the file is damaged or cut off, so copy it again", stored, computed)
	}
	return nil
}

func decodePayload(payload []byte, dialect Dialect) (s *Snapshot, unread int, err error) {
	d := decoder{bincode.NewDecoder(payload), dialect}
	s = d.snapshot()
	if d.Err() != nil {
		return nil, 0, fileerr.At(headerSize+d.Offset(), ErrDecode, "%w; the file may not be in dialect %v", d.Err(), dialect)
	}
	return s, d.Remaining(), nil
}

// guessPayload reports, if neither dialect fits, the failure that came later.
func guessPayload(payload []byte) (*Snapshot, Dialect, error) {
	var furthest *bincode.Decoder
	for _, dialect := range []Dialect{DialectA, DialectB} {
		d := decoder{bincode.NewDecoder(payload), dialect}
		s := d.snapshot()
		if d.Remaining() > 0 {
			d.FailAt(d.Offset(), "%d bytes are left over; name the dialect to ignore them", d.Remaining())
		}
		if d.Err() == nil {
			return s, dialect, nil
		}
		if furthest == nil || d.Offset() > furthest.Offset() {
			furthest = d.Decoder
		}
	}
	return nil, 0, fileerr.At(headerSize+furthest.Offset(), ErrDecode, "neither dialect fits: %w", furthest.Err())
}
