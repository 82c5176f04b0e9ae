package base

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/internal/crc"
)

// FuzzSections gets past the checksum, and requires that each section is aligned
// and lies where the lengths say. What a section holds is trusted.
func FuzzSections(f *testing.F) {
	for _, sections := range [][]string{{"", ""}, {"key", "12345678", "", "1234", "123456789"}} {
		var file bytes.Buffer
		w := newSectionWriter(&file)
		for _, section := range sections {
			w.endSection([]byte(section))
		}
		if err := w.finish(); err != nil {
			f.Fatal(err)
		}
		f.Add(file.Bytes()[:file.Len()-checksumBytes], uint8(len(sections)))
	}
	f.Fuzz(func(t *testing.T, body []byte, count uint8) {
		data := binary.LittleEndian.AppendUint32(bytes.Clone(body), crc.Update(0, body))
		receivers, at := make([]func([]byte), count), 0
		for i := range receivers {
			receivers[i] = func(section []byte) {
				var words []uint64
				into(&words)(section)
				if at+len(section) > len(body)-8*len(receivers) || !bytes.HasPrefix(body[at:], section) || !bytes.Equal(bytesOf(words), section[:len(section)&^7]) {
					t.Fatalf("section %d, of %d bytes, is not at %d", i, len(section), at)
				}
				at += (len(section) + 7) &^ 7
			}
		}
		testkit.BoundAllocation(t, len(data), 64<<10, func() { _ = parseSections(data, receivers...) })
	})
}
