package index

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/internal/crc"
)

// FuzzParse gets past the checksum, and requires that the levels fill the file.
// What a level holds is trusted.
func FuzzParse(f *testing.F) {
	for _, count := range []int{0, 20} {
		file, err := Build(f.Context(), crashfs.New(1), "/x", nil, slices.Values(randomEntries(rand.New(rand.NewPCG(1, 2)), count)))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(file.Bytes()[:len(file.Bytes())-4])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		data := binary.LittleEndian.AppendUint32(bytes.Clone(body), crc.Update(0, body))
		var levels []string
		var err error
		testkit.BoundAllocation(t, len(data), 64<<10, func() { levels, err = parse(data, magic) })
		if err == nil && (len(levels) == 0 || magic+strings.Join(levels, "") != string(body[:len(body)-1-8*len(levels)])) {
			t.Fatalf("the levels %q are not those of %q", levels, body)
		}
	})
}
