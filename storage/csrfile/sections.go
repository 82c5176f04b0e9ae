package csrfile

import (
	"encoding/binary"
	"fmt"
	"unsafe"

	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/internal/fileerr"
)

// Sections are views into a file's bytes. They must not be changed, and are
// valid only as long as those bytes.
type Sections struct {
	Header
	Offsets, Targets []uint64
	Weights          []byte // nil for NoWeights

	path string // for errors; empty after Parse
}

// Parse checks a whole file's header, size and checksum. data must be aligned
// to 8 bytes, as a mapping is. Before walking an untrusted file, call Validate.
func Parse(data []byte) (Sections, error) {
	size := uint64(len(data))
	if size < headerSize+checksumSize {
		return Sections{}, fileerr.At(size, ErrHeaderTooShort, "the smallest has %d bytes", headerSize+checksumSize)
	}
	h, err := ParseHeader(data)
	if err != nil {
		return Sections{}, err
	}
	if size != h.FileSize() {
		return Sections{}, fileerr.At(min(size, h.FileSize()), ErrHeaderInconsistent, "the file has %d bytes, but its counts need %d", size, h.FileSize())
	}
	stored := binary.LittleEndian.Uint32(data[h.ChecksumAt:])
	if computed := crc.Update(0, data[:h.ChecksumAt]); computed != stored {
		return Sections{}, fileerr.At(h.ChecksumAt, ErrFileCorrupted, "the contents have checksum %#08x, not %#08x", computed, stored)
	}
	s := Sections{Header: h}
	if s.Offsets, err = Reinterpret[uint64](data[h.OffsetsAt:], h.OffsetCount); err != nil {
		return Sections{}, &Error{Offset: h.OffsetsAt, Err: err}
	}
	if s.Targets, err = Reinterpret[uint64](data[h.TargetsAt:], h.EdgeCount); err != nil {
		return Sections{}, &Error{Offset: h.TargetsAt, Err: err}
	}
	if h.Kind != NoWeights {
		end := h.WeightsAt + h.EdgeCount*uint64(h.Kind.Size())
		s.Weights = data[h.WeightsAt:end:end]
	}
	return s, nil
}

// Uint64Weights returns the weights, if their kind is Uint64.
func (s Sections) Uint64Weights() ([]uint64, bool) { return weightsAs[uint64](s, Uint64) }

// Float64Weights returns the weights, if their kind is Float64.
func (s Sections) Float64Weights() ([]float64, bool) { return weightsAs[float64](s, Float64) }

func weightsAs[T Element](s Sections, kind WeightKind) ([]T, bool) {
	if s.Kind != kind {
		return nil, false
	}
	weights, err := Reinterpret[T](s.Weights, s.EdgeCount)
	return weights, err == nil
}

// Element is a fixed-size number, for which any bit pattern is valid.
type Element interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int8 | ~int16 | ~int32 | ~int64 | ~float32 | ~float64
}

// Reinterpret views the start of data as n little-endian elements, without
// copying. It fails with ErrTooShort or ErrMisaligned, and on a big-endian
// machine with ErrUnsupportedByteOrder.
func Reinterpret[T Element](data []byte, n uint64) ([]T, error) {
	var element T
	size := uint64(unsafe.Sizeof(element))
	if n > uint64(len(data))/size {
		return nil, fmt.Errorf("%w: %d bytes for %d elements of %d", ErrTooShort, len(data), n, size)
	}
	if n == 0 {
		return []T{}, nil
	}
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		return nil, fmt.Errorf("%w: this machine is big-endian", ErrUnsupportedByteOrder)
	}
	start := unsafe.Pointer(unsafe.SliceData(data))
	if uintptr(start)%unsafe.Alignof(element) != 0 {
		return nil, fmt.Errorf("%w: the address must be a multiple of %d", ErrMisaligned, unsafe.Alignof(element))
	}
	return unsafe.Slice((*T)(start), n), nil
}
