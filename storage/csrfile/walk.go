package csrfile

import (
	"encoding/binary"
	"iter"

	"github.com/graftdb/graft/storage/internal/fileerr"
)

// An Edge is one slot of a file.
type Edge struct {
	Source, Target uint64
	Weight         uint64 // its bits, 4-byte ones in the low half; 0 for NoWeights
}

// Edges yields the edges in file order. An untrusted file must pass
// ValidateOffsets first.
func (s Sections) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for end := 1; end < len(s.Offsets); end++ {
			for i := s.Offsets[end-1]; i < s.Offsets[end]; i++ {
				if !yield(Edge{uint64(end - 1), s.Targets[i], s.weight(i)}) {
					return
				}
			}
		}
	}
}

func (s Sections) weight(i uint64) uint64 {
	switch s.Kind.Size() {
	case 4:
		return uint64(binary.LittleEndian.Uint32(s.Weights[4*i:]))
	case 8:
		return binary.LittleEndian.Uint64(s.Weights[8*i:])
	default:
		return 0
	}
}

// ValidateOffsets checks what a checksum cannot: that the offsets run from 0 to
// the edge count and never decrease, so that each edge is in one row. It fails
// with ErrFileCorrupted.
func (s Sections) ValidateOffsets() error {
	var last, highest uint64
	for i, offset := range s.Offsets {
		if offset < last || offset > highest {
			return s.corruptedAt(s.OffsetsAt+8*uint64(i), "row %d starts at edge %d, outside %d to %d", i, offset, last, highest)
		}
		last, highest = offset, s.EdgeCount
	}
	if last != s.EdgeCount {
		return s.corruptedAt(edgeCountAt, "the rows end at edge %d of %d", last, s.EdgeCount)
	}
	return nil
}

// Validate is ValidateOffsets, and also checks that every target is below the
// offset count.
func (s Sections) Validate() error {
	if err := s.ValidateOffsets(); err != nil {
		return err
	}
	for i, target := range s.Targets {
		if target >= s.OffsetCount {
			return s.corruptedAt(s.TargetsAt+8*uint64(i), "edge %d has target %d, but there are %d offsets", i, target, s.OffsetCount)
		}
	}
	return nil
}

func (s Sections) corruptedAt(offset uint64, format string, args ...any) error {
	return fileerr.In(s.path, fileerr.At(offset, ErrFileCorrupted, format, args...))
}
