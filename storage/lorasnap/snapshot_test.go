package lorasnap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func sample() *Snapshot {
	date, clock := Date{-400, 2, 29}, LocalTime{23, 59, 58, 7}
	return &Snapshot{
		HasLSN: true, NextNodeID: 9, NextRelationshipID: 2,
		Nodes: []Node{{ID: 0}, {4, []string{"Z", "A"}, Map{{"all", []Value{
			nil, true, int64(-1), 1.5, "ø", Map{{"a", nil}, {"b", []Value(nil)}},
			date, clock, Time{clock, -60}, LocalDateTime{date, clock}, DateTime{date, clock, 60},
			Duration{1, -2, 3, -4}, Point{X: 1, Y: 2, SRID: 7203}, Point{1, 2, 3, true, 4979},
			[]float64{1}, []float32{2}, []int64{-3}, []int32{-4}, []int16{-5}, []int8{-6},
		}}}}},
		Relationships: []Relationship{{0, 0, 4, "R", nil}, {1, 4, 4, "R", Map{{"w", 0.5}}}},
	}
}

func holding(v Value) *Snapshot {
	return &Snapshot{NextNodeID: 1, Nodes: []Node{{Properties: Map{{"", v}}}}}
}

func payloadOf(s *Snapshot) []byte {
	data := must(Encode(s))
	return data[headerSize : len(data)-checksumSize]
}

// fileOf gives payload a valid header and checksum.
func fileOf(payload []byte) []byte {
	data := slices.Concat([]byte("LORASNAP\x01"), make([]byte, 31), payload)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

// rawValue returns the payload of one node whose one property is these fields.
func rawValue(fields ...any) []byte {
	data := must(binary.Append(nil, binary.LittleEndian, []uint64{1, 0, 1, 0, 0, 1, 0}))
	for _, field := range append(fields, uint64(0)) {
		data = must(binary.Append(data, binary.LittleEndian, field))
	}
	return data
}

func TestFileRoundTrip(t *testing.T) {
	path := filepath.Join(t.TempDir(), "g")
	if _, _, err := ReadFile(nil, path, DialectA); !errors.Is(err, ErrIO) || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("missing file: %v", err)
	}
	shuffled := sample()
	slices.Reverse(shuffled.Nodes)
	slices.Reverse(shuffled.Relationships)
	saved := must(WriteFile(nil, path, shuffled))
	if _, err := WriteFile(nil, path, holding([]byte{1})); !errors.Is(err, ErrEncode) {
		t.Errorf("bytes in dialect A: %v", err)
	}
	got, loaded, err := ReadFile(nil, path, DialectA)
	if want := (Metadata{Version: 1, Nodes: 2, Relationships: 2, HasLSN: true}); err != nil || saved != want || loaded != want {
		t.Fatalf("saved %+v, loaded %+v, %v", saved, loaded, err)
	}
	if diff := cmp.Diff(sample(), got); diff != "" {
		t.Error(diff)
	}
	if _, err := WriteFile(nil, filepath.Dir(path), sample()); !errors.Is(err, ErrIO) {
		t.Errorf("writing over a directory: %v", err)
	}
	if _, err := os.Stat(filepath.Dir(path) + ".tmp"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the temporary file is left: %v", err)
	}
}

func TestEveryTruncationAndFlip(t *testing.T) {
	data, payload := must(Encode(sample())), payloadOf(sample())
	check := func(what string, n int, input []byte, want error) {
		if _, _, err := Decode(input, DialectA); !errors.Is(err, want) {
			t.Errorf("%s at %d: got %v, want %v", what, n, err, want)
		}
	}
	for n := range data {
		cut, flip := ErrCRCMismatch, ErrCRCMismatch
		if n < 44 {
			cut = ErrTruncatedHeader
		}
		if n < 8 {
			flip = ErrBadMagic
		} else if n < 12 {
			flip = ErrUnsupportedVersion
		}
		check("cut", n, data[:n], cut)
		flipped := slices.Clone(data)
		flipped[n] ^= 1
		check("flip", n, flipped, flip)
	}
	for n := range payload {
		check("payload cut", n, fileOf(payload[:n]), ErrDecode)
	}
}

func TestBadValuesNameTheirOffset(t *testing.T) {
	const valueAt = headerSize + 7*8
	for name, c := range map[string]struct {
		payload []byte
		offset  uint64
	}{
		"tag":       {rawValue(uint32(15)), 0},
		"bool":      {rawValue(tagBool, uint8(2)), 4},
		"UTF-8":     {rawValue(tagString, uint64(1), uint8(0xff)), 12},
		"count":     {rawValue(tagList, uint64(1<<63)), 4},
		"option":    {rawValue(tagPoint, 0.0, 0.0, uint8(2)), 20},
		"element":   {rawValue(tagVector, uint64(0), uint32(6)), 12},
		"dimension": {rawValue(tagVector, uint64(1), elementInt8, uint64(0)), 16},
	} {
		_, _, err := Decode(fileOf(c.payload), DialectA)
		if located, ok := errors.AsType[*Error](err); !ok || !errors.Is(err, ErrDecode) || located.Offset != valueAt+c.offset {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestToleratedInput(t *testing.T) {
	entry := func(name byte, v bool) []any { return []any{uint64(1), name, tagBool, v} }
	unordered := rawValue(slices.Concat([]any{tagMap, uint64(3)}, entry('b', false), entry('a', false), entry('b', true))...)
	segmented := rawValue(uint32(5), uint64(2), uint64(1), uint8(7), uint64(1), uint8(8), uint64(2))
	leftOver := append(rawValue(tagNull), 9)
	for name, c := range map[string]struct {
		payload []byte
		dialect Dialect
		want    Value
	}{
		"map":       {unordered, DialectA, Map{{"a", false}, {"b", true}}},
		"segments":  {segmented, GuessDialect, []byte{7, 8}},
		"left over": {leftOver, DialectA, nil},
		"calendar":  {rawValue(tagDate, Date{1, 13, 1}), DialectA, Date{1, 13, 1}},
	} {
		if got, _, err := Decode(fileOf(c.payload), c.dialect); err != nil || !cmp.Equal(got, holding(c.want)) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	if _, _, err := Decode(fileOf(leftOver), GuessDialect); !errors.Is(err, ErrDecode) {
		t.Errorf("a guess accepted bytes left over: %v", err)
	}
}

func TestEncodeRefuses(t *testing.T) {
	cycle := make([]Value, 2)
	cycle[0], cycle[1] = cycle, cycle
	for name, spoil := range map[string]func(*Snapshot){
		"node twice":   func(s *Snapshot) { s.Nodes = append(s.Nodes, Node{}) },
		"rel twice":    func(s *Snapshot) { s.Relationships[1].ID = 0 },
		"node counter": func(s *Snapshot) { s.NextNodeID = 4 },
		"rel counter":  func(s *Snapshot) { s.NextRelationshipID = 1 },
		"source":       func(s *Snapshot) { s.Relationships[0].Source = 1 },
		"target":       func(s *Snapshot) { s.Relationships[0].Target = 1 },
		"type":         func(s *Snapshot) { s.Relationships[0].Type = "" },
		"date":         func(s *Snapshot) { *s = *holding(Date{1900, 2, 29}) },
		"clock":        func(s *Snapshot) { *s = *holding([]Value{LocalTime{Hour: 24}}) },
		"cycle":        func(s *Snapshot) { *s = *holding(cycle) },
	} {
		s := sample()
		spoil(s)
		if _, err := Encode(s); !errors.Is(err, ErrEncode) || !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := Encode(holding("\xff")); !errors.Is(err, ErrEncode) {
		t.Errorf("not UTF-8: %v", err)
	}
}

func TestDepthLimit(t *testing.T) {
	nested := func(depth int) []byte {
		return fileOf(rawValue(append(slices.Repeat([]any{tagList, uint64(1)}, depth), tagNull)...))
	}
	if s, _, err := Decode(nested(MaxDepth), DialectA); err != nil || !bytes.Equal(must(Encode(s)), nested(MaxDepth)) {
		t.Errorf("at the limit: %v", err)
	}
	if _, _, err := Decode(nested(MaxDepth+1), DialectA); !errors.Is(err, ErrDecode) {
		t.Errorf("past the limit: %v", err)
	}
}

func TestNestedCountsCannotClaimTheSameBytes(t *testing.T) {
	const n = 1 << 16
	data := fileOf(rawValue(append(slices.Repeat([]any{tagList, uint64(n)}, 100), make([]byte, 4*n))...))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := Decode(data, DialectA)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrDecode) || used > 8*uint64(len(data)) {
		t.Errorf("allocated %d for %d bytes: %v", used, len(data), err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(payloadOf(sample()))
	f.Add(payloadOf(&Snapshot{}))
	f.Add(rawValue(uint32(5), uint64(1), uint64(1), uint8(7), uint64(1)))
	f.Add(must(Encode(sample())))
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, data := range [][]byte{input, fileOf(input)} {
			for dialect := range GuessDialect + 1 {
				s, _, err := Decode(data, dialect)
				if err != nil {
					if located, ok := errors.AsType[*Error](err); !ok || located.Offset > uint64(len(data)) {
						t.Fatalf("an error without a place: %v", err)
					}
				} else if written, err := Encode(s); err == nil {
					if again, _, err := Decode(written, DialectA); err != nil || !bytes.Equal(must(Encode(again)), written) {
						t.Fatalf("the rewrite does not read back: %v", err)
					}
				}
			}
		}
	})
}
