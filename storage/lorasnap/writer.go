package lorasnap

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/graftdb/graft/storage/internal/bincode"
	"github.com/graftdb/graft/storage/vfs"
)

// WriteFile durably replaces path with Encode(s), by way of path.tmp. Readers,
// and a crash, see the old file or the new one. On failure the temporary file
// is removed. A nil fsys means the operating system.
func WriteFile(fsys vfs.FS, path string, s *Snapshot) (Metadata, error) {
	data, err := Encode(s)
	if err != nil {
		return Metadata{}, fmt.Errorf("%s: %w", path, err)
	}
	if err := vfs.ReplaceFile(vfs.OrOS(fsys), path, data); err != nil {
		return Metadata{}, ioError(path, err)
	}
	return s.metadata(DialectA), nil
}

// Encode returns s as a file in dialect A, with its elements in order of id.
// It fails with ErrEncode if Validate fails, if a string is not UTF-8, or if
// the dialect has no type for a value.
func Encode(s *Snapshot) ([]byte, error) {
	if err := s.Validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrEncode, err)
	}
	e := encoder{&bincode.Encoder{Data: []byte(magic)}}
	if s.HasLSN {
		e.U32(version, flagHasLSN)
		e.U64(s.LSN)
	} else {
		e.U32(version)
	}
	e.Data = append(e.Data, make([]byte, headerSize-len(e.Data))...)

	e.U64(s.NextNodeID, s.NextRelationshipID, uint64(len(s.Nodes)))
	for _, n := range sortedByID(s.Nodes, func(n Node) uint64 { return n.ID }) {
		e.U64(n.ID)
		bincode.WriteSeq(e.Encoder, n.Labels, e.Text)
		if e.properties(n.Properties); e.Err() != nil {
			return nil, fmt.Errorf("%w: node %d: %w", ErrEncode, n.ID, e.Err())
		}
	}
	e.U64(uint64(len(s.Relationships)))
	for _, r := range sortedByID(s.Relationships, func(r Relationship) uint64 { return r.ID }) {
		e.U64(r.ID, r.Source, r.Target)
		e.Text(r.Type)
		if e.properties(r.Properties); e.Err() != nil {
			return nil, fmt.Errorf("%w: relationship %d: %w", ErrEncode, r.ID, e.Err())
		}
	}
	e.U32(crc32.ChecksumIEEE(e.Data))
	return e.Data, nil
}

func sortedByID[T any](elements []T, id func(T) uint64) []T {
	byID := func(a, b T) int { return cmp.Compare(id(a), id(b)) }
	if !slices.IsSortedFunc(elements, byID) {
		elements = slices.Clone(elements)
		slices.SortFunc(elements, byID)
	}
	return elements
}

// encoder relies on Validate to have bounded the depth.
type encoder struct{ *bincode.Encoder }

func (e encoder) properties(m Map) { bincode.WritePairs(e.Encoder, bincode.AsMap(m), e.value) }

func (e encoder) value(value Value) {
	switch v := value.(type) {
	case nil:
		e.U32(tagNull)
	case bool:
		e.U32(tagBool)
		e.Bool(v)
	case int64:
		e.U32(tagInt64)
		e.U64(uint64(v))
	case float64:
		e.U32(tagFloat64)
		e.F64(v)
	case string:
		e.U32(tagString)
		e.Text(v)
	case []Value:
		e.U32(tagList)
		bincode.WriteSeq(e.Encoder, v, e.value)
	case Map:
		e.U32(tagMap)
		e.properties(v)
	case Date:
		e.record(tagDate, v)
	case Time:
		e.record(tagTime, v)
	case LocalTime:
		e.record(tagLocalTime, v)
	case DateTime:
		e.record(tagDateTime, v)
	case LocalDateTime:
		e.record(tagLocalDateTime, v)
	case Duration:
		e.record(tagDuration, v)
	case Point:
		e.U32(tagPoint)
		e.F64(v.X)
		e.F64(v.Y)
		if e.Bool(v.HasZ); v.HasZ {
			e.F64(v.Z)
		}
		e.U32(v.SRID)
	case []float64:
		e.vector(elementFloat64, len(v), v)
	case []float32:
		e.vector(elementFloat32, len(v), v)
	case []int64:
		e.vector(elementInt64, len(v), v)
	case []int32:
		e.vector(elementInt32, len(v), v)
	case []int16:
		e.vector(elementInt16, len(v), v)
	case []int8:
		e.vector(elementInt8, len(v), v)
	default:
		e.Fail("dialect A has no type for a %T; convert or drop the value", v)
	}
}

// record writes a struct whose fields are declared in the order of the file.
func (e encoder) record(tag uint32, fields any) {
	e.U32(tag)
	e.fixed(fields)
}

func (e encoder) vector(elementTag uint32, dimension int, elements any) {
	e.U32(tagVector)
	e.U64(uint64(dimension))
	e.U32(elementTag)
	e.U64(uint64(dimension))
	e.fixed(elements)
}

func (e encoder) fixed(numbers any) {
	var err error
	if e.Data, err = binary.Append(e.Data, binary.LittleEndian, numbers); err != nil {
		e.Fail("%w", err)
	}
}
