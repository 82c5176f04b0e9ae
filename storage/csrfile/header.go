// Package csrfile reads and writes GoGraph's CSR file: adjacency and optional
// weights, aligned so that the file can be mapped and used without parsing.
//
//	0    header, 64 bytes
//	64   offsets: row i owns the edges from offsets[i] up to offsets[i+1]
//	     targets: one uint64 per edge
//	     weights: one element per edge, unless the kind is NoWeights
//	     CRC32C of every earlier byte
//
// Integers are little-endian, and zeros pad each section to a multiple of 64.
package csrfile

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/graftdb/graft/storage/internal/fileerr"
)

// The header:
//
//	0  "GGCS"      8  offset count   32 position of the offsets
//	4  version     16 edge count     40 position of the targets
//	6  byte order  24 weight kind    48 position of the weights, or 0
//	7  alignment   25 seven zeros    56 position of the CRC
const (
	magic         = "GGCS"
	formatVersion = 1
	alignment     = 64
	headerSize    = 64
	checksumSize  = 4

	versionAt     = 4
	byteOrderAt   = 6
	offsetCountAt = 8
	edgeCountAt   = 16
	kindAt        = 24
	positionsAt   = 32
)

// WeightKind is the element type of the weights. Signed integers are stored
// under the unsigned kind of their width.
type WeightKind uint8

// The weight kinds, numbered as in the file.
const (
	NoWeights WeightKind = iota
	Uint32
	Uint64
	Float32
	Float64
)

// Size returns the bytes in one weight: 0 for NoWeights or an unknown kind.
func (k WeightKind) Size() int {
	switch k {
	case Uint32, Float32:
		return 4
	case Uint64, Float64:
		return 8
	default:
		return 0
	}
}

func (k WeightKind) String() string {
	if k > Float64 {
		return fmt.Sprintf("WeightKind(%d)", uint8(k))
	}
	return [...]string{"none", "uint32", "uint64", "float32", "float64"}[k]
}

func (k WeightKind) check() error {
	if k > Float64 {
		return fileerr.At(kindAt, ErrUnknownWeightKind, "%d is not one of 0 to %d", k, Float64)
	}
	return nil
}

// Header describes a file.
type Header struct {
	Version     uint16
	OffsetCount uint64 // one more than the number of rows
	EdgeCount   uint64
	Kind        WeightKind
	// Where each section starts. WeightsAt is 0 for NoWeights.
	OffsetsAt, TargetsAt, WeightsAt, ChecksumAt uint64
}

// FileSize returns the length of the file that h describes.
func (h Header) FileSize() uint64 { return h.ChecksumAt + checksumSize }

func (h Header) positions() [4]uint64 {
	return [4]uint64{h.OffsetsAt, h.TargetsAt, h.WeightsAt, h.ChecksumAt}
}

// layOut returns the one valid header for the given counts.
func layOut(offsets, edges uint64, kind WeightKind) (Header, error) {
	var overflow uint64
	after := func(start, count uint64, size int) uint64 {
		high, length := bits.Mul64(count, uint64(size))
		end, carry := bits.Add64(start, length, 0)
		padded, padCarry := bits.Add64(end, alignment-1, 0)
		overflow |= high | carry | padCarry
		return padded &^ (alignment - 1)
	}
	h := Header{Version: formatVersion, OffsetCount: offsets, EdgeCount: edges, Kind: kind, OffsetsAt: headerSize}
	h.TargetsAt = after(h.OffsetsAt, offsets, 8)
	h.ChecksumAt = after(h.TargetsAt, edges, 8)
	if kind != NoWeights {
		h.WeightsAt = h.ChecksumAt
		h.ChecksumAt = after(h.WeightsAt, edges, kind.Size())
	}
	if overflow != 0 {
		return Header{}, fileerr.At(offsetCountAt, ErrHeaderInconsistent,
			"%d offsets and %d edges need a file of more than 2^64 bytes", offsets, edges)
	}
	return h, nil
}

func (h Header) appendTo(dst []byte) []byte {
	dst = append(dst, magic...)
	dst = binary.LittleEndian.AppendUint16(dst, h.Version)
	dst = append(dst, 0, alignment)
	dst = binary.LittleEndian.AppendUint64(dst, h.OffsetCount)
	dst = binary.LittleEndian.AppendUint64(dst, h.EdgeCount)
	dst = append(dst, byte(h.Kind), 0, 0, 0, 0, 0, 0, 0)
	for _, position := range h.positions() {
		dst = binary.LittleEndian.AppendUint64(dst, position)
	}
	return dst
}

// ParseHeader decodes and checks the first 64 bytes of a file.
func ParseHeader(data []byte) (Header, error) {
	if len(data) < headerSize {
		return Header{}, fileerr.At(uint64(len(data)), ErrHeaderTooShort, "a header has %d bytes", headerSize)
	}
	if found := data[:len(magic)]; string(found) != magic {
		return Header{}, fileerr.At(0, ErrBadMagic, "found %q, want %q", found, magic)
	}
	version := binary.LittleEndian.Uint16(data[versionAt:])
	if version > formatVersion {
		return Header{}, fileerr.At(versionAt, ErrUnsupportedVersion, "found %d, and this release reads up to %d", version, formatVersion)
	}
	if order := data[byteOrderAt]; order != 0 {
		return Header{}, fileerr.At(byteOrderAt, ErrUnsupportedByteOrder, "found %d, want 0 (little-endian)", order)
	}
	kind := WeightKind(data[kindAt])
	if err := kind.check(); err != nil {
		return Header{}, err
	}
	h, err := layOut(binary.LittleEndian.Uint64(data[offsetCountAt:]), binary.LittleEndian.Uint64(data[edgeCountAt:]), kind)
	if err != nil {
		return Header{}, err
	}
	for i, want := range h.positions() {
		at := uint64(positionsAt + 8*i)
		if found := binary.LittleEndian.Uint64(data[at:]); found != want {
			return Header{}, fileerr.At(at, ErrHeaderInconsistent, "section at %d, but the counts put it at %d", found, want)
		}
	}
	h.Version = version
	return h, nil
}
