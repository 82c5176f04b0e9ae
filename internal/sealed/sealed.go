// Package sealed encodes small JSON files so that damage to them shows.
//
// The checksum covers the content's exact bytes, and is checked before they are
// decoded.
package sealed

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
)

type envelope struct {
	CRC32C  uint32          `json:"crc32c"`
	Content json.RawMessage `json:"content"`
}

func checksum(content []byte) uint32 {
	return crc32.Checksum(content, crc32.MakeTable(crc32.Castagnoli))
}

// Marshal returns value, which must be plain data, as JSON beside its checksum.
func Marshal(value any) []byte {
	content, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return fmt.Appendf(nil, "{\"crc32c\": %d, \"content\": %s}\n", checksum(content), content)
}

// Unmarshal fills value from what Marshal returned.
func Unmarshal(data []byte, value any) error {
	var e envelope
	if err := json.Unmarshal(data, &e); err != nil {
		return err
	}
	if checksum(e.Content) != e.CRC32C {
		return errors.New("wrong checksum")
	}
	return json.Unmarshal(e.Content, value)
}
