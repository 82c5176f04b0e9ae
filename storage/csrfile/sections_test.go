package csrfile_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage/csrfile"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err, class error) {
	t.Helper()
	if !errors.Is(err, class) {
		t.Errorf("got error %v, want %v", err, class)
	}
}

func encode(t testing.TB, offsets, targets []uint64, kind csrfile.WeightKind, weights []uint64) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := csrfile.NewWriter(&out, uint64(len(offsets)), uint64(len(targets)), kind)
	check(t, err)
	w.Append(slices.Concat(offsets, targets, weights)...)
	check(t, w.Close())
	return out.Bytes()
}

// sample has its offsets at 64, targets at 128, weights at 192 and CRC at 256.
func sample(t testing.TB) []byte {
	return encode(t, []uint64{0, 2, 3}, []uint64{1, 0, 1}, csrfile.Uint64, []uint64{7, 8, 9})
}

func reseal(data []byte) []byte {
	body := data[:len(data)-4]
	return binary.LittleEndian.AppendUint32(body, crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

func TestParseChecksInOrder(t *testing.T) {
	// The damage accumulates, from the last check to the first.
	data := sample(t)
	for _, step := range []struct {
		at     int
		value  byte
		class  error
		offset uint64
	}{
		{100, 1, csrfile.ErrFileCorrupted, 256},
		{48, 0, csrfile.ErrHeaderInconsistent, 48},
		{15, 0x20, csrfile.ErrHeaderInconsistent, 8}, // 8 × the count wraps to its old value
		{24, 5, csrfile.ErrUnknownWeightKind, 24},
		{6, 1, csrfile.ErrUnsupportedByteOrder, 6},
		{4, 2, csrfile.ErrUnsupportedVersion, 4},
		{0, 'X', csrfile.ErrBadMagic, 0},
	} {
		data[step.at] = step.value
		_, err := csrfile.Parse(data)
		wantError(t, err, step.class)
		if located, ok := errors.AsType[*csrfile.Error](err); !ok || located.Offset != step.offset {
			t.Errorf("%v: want offset %d", err, step.offset)
		}
	}
	_, err := csrfile.Parse(data[:67])
	wantError(t, err, csrfile.ErrHeaderTooShort)
	wantError(t, csrfile.ErrHeaderInconsistent, csrfile.ErrFileCorrupted)
}

func TestParseRefusesAnyDamage(t *testing.T) {
	data := sample(t)
	for i := range data {
		class := csrfile.ErrHeaderInconsistent
		if i < 68 {
			class = csrfile.ErrHeaderTooShort
		}
		_, err := csrfile.Parse(data[:i])
		wantError(t, err, class)

		flipped := bytes.Clone(data)
		flipped[i] ^= 1
		if _, err := csrfile.Parse(flipped); err == nil {
			t.Errorf("a flip at %d went unnoticed", i)
		}
	}
	_, err := csrfile.Parse(append(data, 0))
	wantError(t, err, csrfile.ErrHeaderInconsistent)
}

func TestParseIgnoresUncheckedFields(t *testing.T) {
	data := sample(t)
	data[4], data[7], data[25] = 0, 1, 1 // version, alignment, reserved
	_, err := csrfile.Parse(reseal(data))
	check(t, err)
}

func TestBareHeader(t *testing.T) {
	h, err := csrfile.ParseHeader(sample(t)[:64])
	if err != nil || h.FileSize() != 260 {
		t.Errorf("got %+v, %v; want a file of 260 bytes", h, err)
	}
	_, err = csrfile.ParseHeader(sample(t)[:63])
	wantError(t, err, csrfile.ErrHeaderTooShort)
}

func TestValidate(t *testing.T) {
	for name, edit := range map[string][2]int{
		"decreasing offsets": {64, 3}, "edge before the first row": {64, 1},
		"offset past the edges": {72, 4}, "edge in no row": {80, 2}, "target": {128, 3},
	} {
		t.Run(name, func(t *testing.T) {
			data := sample(t)
			data[edit[0]] = byte(edit[1])
			s, err := csrfile.Parse(reseal(data))
			check(t, err)
			wantError(t, s.Validate(), csrfile.ErrFileCorrupted)
		})
	}
}

func TestWriterRefusesEdgesBeforeTheFirstRow(t *testing.T) {
	w, err := csrfile.NewWriter(&bytes.Buffer{}, 2, 1, csrfile.NoWeights)
	check(t, err)
	w.Append(1, 1, 0)
	wantError(t, w.Close(), csrfile.ErrInvalidInput)
}

func TestTypedWeightsExistOnlyForTheirKind(t *testing.T) {
	for kind := csrfile.Uint32; kind <= csrfile.Float64; kind++ {
		s, err := csrfile.Parse(encode(t, []uint64{0, 1}, []uint64{0}, kind, []uint64{math.Float64bits(1.5)}))
		check(t, err)
		if got, ok := s.Uint64Weights(); ok != (kind == csrfile.Uint64) || ok && got[0] != math.Float64bits(1.5) {
			t.Errorf("%v as uint64: %v, %v", kind, got, ok)
		}
		if got, ok := s.Float64Weights(); ok != (kind == csrfile.Float64) || ok && got[0] != 1.5 {
			t.Errorf("%v as float64: %v, %v", kind, got, ok)
		}
	}
}

func TestReinterpret(t *testing.T) {
	data := sample(t)[192:216]
	if got, err := csrfile.Reinterpret[uint32](data, 3); err != nil || !slices.Equal(got, []uint32{7, 0, 8}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, n := range []uint64{4, 1 << 61, math.MaxUint64} {
		_, err := csrfile.Reinterpret[uint64](data, n)
		wantError(t, err, csrfile.ErrTooShort)
	}
	_, err := csrfile.Reinterpret[float64](data[1:], 1)
	wantError(t, err, csrfile.ErrMisaligned)
}

func FuzzParse(f *testing.F) {
	f.Add(sample(f))
	f.Add(encode(f, []uint64{0}, nil, csrfile.NoWeights, nil))
	f.Add(encode(f, []uint64{0, 0, 2}, []uint64{math.MaxUint64, 0}, csrfile.Float32, []uint64{1, 2}))
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) < 4 {
			return
		}
		s, err := csrfile.Parse(reseal(bytes.Clone(data)))
		if err != nil || s.ValidateOffsets() != nil {
			return
		}
		var targets, weights []uint64
		for edge := range s.Edges() {
			if i := uint64(len(targets)); i < s.Offsets[edge.Source] || i >= s.Offsets[edge.Source+1] {
				t.Fatalf("edge %d is not in row %d", i, edge.Source)
			}
			targets, weights = append(targets, edge.Target), append(weights, edge.Weight)
		}
		if !slices.Equal(targets, s.Targets) || s.Kind != csrfile.NoWeights && !slices.Equal(weights, weightBits(s)) {
			t.Error("the walk differs from the sections")
		}
		again, err := csrfile.Parse(encode(t, s.Offsets, s.Targets, s.Kind, weightBits(s)))
		check(t, err)
		if !slices.Equal(again.Offsets, s.Offsets) || !slices.Equal(again.Targets, s.Targets) || !bytes.Equal(again.Weights, s.Weights) {
			t.Error("rewriting changed the sections")
		}
	})
}
