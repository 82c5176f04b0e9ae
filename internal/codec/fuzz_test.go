package codec_test

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/internal/testkit"
)

// FuzzReader reads input as steps says. What was read must encode to the same bytes.
func FuzzReader(f *testing.F) {
	f.Add([]byte{0, 1, 2, 3, 4, 5}, "a12345678\x80\x01\x03\x02hi\x01x")
	f.Add([]byte{2, 4}, string(binary.AppendUvarint(binary.AppendUvarint(nil, math.MaxUint64), 1<<40)))
	f.Add([]byte{2}, "\x80\x00")
	f.Fuzz(func(t *testing.T, steps []byte, input string) {
		r, again := codec.NewReader(input), make([]byte, 0, len(input)+16)
		testkit.BoundAllocation(t, len(input), 64<<10, func() {
			for i := 0; i < len(steps) && r.Err() == nil; i++ {
				again = copyItem(t, again, &r, steps[i])
			}
		})
		if r.Err() != nil && r.Len() > 0 {
			t.Fatal("a failed reader has input left")
		}
		if r.Err() == nil && string(again)+r.Rest() != input {
			t.Fatalf("%q was read as %q", input, again)
		}
	})
}

func copyItem(t *testing.T, dst []byte, r *codec.Reader, step byte) []byte {
	switch step % 6 {
	case 0:
		return append(dst, r.Byte())
	case 1:
		return binary.LittleEndian.AppendUint64(dst, r.Uint64())
	case 2:
		return binary.AppendUvarint(dst, r.Uvarint())
	case 3:
		return binary.AppendVarint(dst, r.Varint())
	case 4:
		return codec.AppendString(dst, r.Text())
	default:
		count := r.Count()
		if count > r.Len() {
			t.Fatalf("%d items cannot fit in %d bytes", count, r.Len())
		}
		return binary.AppendUvarint(dst, uint64(count))
	}
}
