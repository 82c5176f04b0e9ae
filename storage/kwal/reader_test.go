package kwal

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/graftdb/graft/storage/internal/bincode"
)

func scanBytes(data []byte) (Log, error) {
	var frames []Frame
	s := scanner{in: bytes.NewReader(data), size: int64(len(data))}
	log, err := s.scan(func(f Frame) { frames = append(frames, f) })
	log.Frames = frames
	return log, err
}

func TestMissingFileIsEmptyButUnreadableIsNot(t *testing.T) {
	equal(t, Log{}, must(ReadFile(nil, filepath.Join(t.TempDir(), "none"))))
	if _, err := ReadFile(nil, t.TempDir()); !errors.Is(err, ErrIO) {
		t.Errorf("a directory: %v", err)
	}
}

func TestRefusedFilesAreLeftAlone(t *testing.T) {
	tooDeep := logOf(removing(append(slices.Repeat([]any{tagList, uint64(1)}, MaxDepth+1), tagNull)...))
	for data, want := range map[string]error{
		"no": ErrTruncatedHeader, "KWAX": ErrBadMagic, "KWAX\x01": ErrBadMagic,
		"KWAL\x00": ErrUnsupportedVersion, "KWAL\x02": ErrUnsupportedVersion, string(tooDeep): ErrTooDeep,
	} {
		path := fileHolding(t, []byte(data))
		_, readErr := ReadFile(nil, path)
		if _, _, err := Open(nil, path); !errors.Is(err, want) || !errors.Is(readErr, want) {
			t.Errorf("%.9q: got %v and %v, want %v", data, readErr, err, want)
		}
		equal(t, data, string(must(os.ReadFile(path))))
	}
}

func TestEveryTruncationAndFlip(t *testing.T) {
	frames := sample()
	data := written(t, frames...)
	equal(t, Log{Frames: frames, ValidBytes: int64(len(data))}, must(scanBytes(data)))
	for n := range len(header) {
		if _, err := scanBytes(data[:n]); !errors.Is(err, ErrTruncatedHeader) {
			t.Errorf("%d bytes: %v", n, err)
		}
	}
	for whole := range frames {
		start, end := len(written(t, frames[:whole]...)), len(written(t, frames[:whole+1]...))
		for n := start; n < end; n++ {
			flipped := slices.Clone(data)
			flipped[n] ^= 1
			for _, input := range [][]byte{data[:n], flipped} {
				log := must(scanBytes(input))
				equal(t, append([]Frame(nil), frames[:whole]...), log.Frames)
				equal(t, []int64{int64(start), int64(len(input) - start)}, []int64{log.ValidBytes, unread(log.Tail)})
			}
		}
	}
}

func TestTailCauses(t *testing.T) {
	const idAt = 5 + 8 + 28
	for name, c := range map[string]struct {
		data   []byte
		want   error
		offset uint64
	}{
		"huge length": {raw([]byte(header), ^uint32(0), uint32(0)), ErrTornFrame, 13},
		"checksum":    {raw([]byte(header), uint32(0), uint32(1)), ErrCRCMismatch, 5},
		"zeros":       {raw([]byte(header), make([]byte, 64)), ErrDecode, 13},
		"op tag":      {logOf(raw(uint64(1), uint64(1), uint32(4), make([]byte, 12))), ErrDecode, 29},
		"value tag":   {logOf(removing(uint32(15))), ErrDecode, idAt},
		"date":        {logOf(removing(tagDate, uint64(10), []byte("2023-02-29"))), ErrDecode, idAt},
		"count":       {logOf(removing(tagList, ^uint64(0))), ErrDecode, idAt + 4},
	} {
		tail := must(scanBytes(c.data)).Tail
		if tail == nil {
			t.Fatalf("%s: no tail", name)
		}
		if located, ok := errors.AsType[*Error](tail.Cause); !ok || !errors.Is(located, c.want) || located.Offset != c.offset {
			t.Errorf("%s: %v", name, tail)
		}
	}
}

func TestDates(t *testing.T) {
	for text, want := range map[string]Date{"0000-02-29": {0, 2, 29}, "-0044-03-15": {-44, 3, 15}, "+12345-06-07": {12345, 6, 7}, "-262143-01-01": {minYear, 1, 1}} {
		if got, ok := parseDate(text); !ok || got != want {
			t.Errorf("%s: got %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "1900-02-29", "2024-13-01", "2024-01-00", "12345-06-07", "abcd-01-01", "2024/01-01", "+262143-01-01"} {
		if _, ok := parseDate(text); ok {
			t.Errorf("%q parsed", text)
		}
	}
}

func TestAllocationFollowsInputSize(t *testing.T) {
	const n = 1 << 16
	data := logOf(removing(append(slices.Repeat([]any{tagList, uint64(n)}, 100), make([]byte, 4*n))...))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	log := must(scanBytes(data))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; log.Tail == nil || used > 8*uint64(len(data)) {
		t.Errorf("allocated %d for %d bytes, with tail %v", used, len(data), log.Tail)
	}
}

func encoded(t *testing.T, frames []Frame) []byte {
	e := encoder{&bincode.Encoder{Data: []byte(header)}}
	for _, f := range frames {
		e.frame(f, maxPayloadSize)
	}
	check(t, e.Err())
	return e.Data
}

func FuzzRead(f *testing.F) {
	f.Add(written(f, sample()...))
	for _, frame := range sample() {
		f.Add(written(f, frame)[len(header)+frameHeaderSize:])
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, data := range [][]byte{input, logOf(input)} {
			log, err := scanBytes(data)
			if err != nil {
				continue
			}
			equal(t, int64(len(data)), log.ValidBytes+unread(log.Tail))
			_, err = Replay(log.Frames, 0)
			check(t, err)
			rewrite := encoded(t, log.Frames)
			if !bytes.Equal(rewrite, encoded(t, must(scanBytes(rewrite)).Frames)) {
				t.Fatal("the rewrite does not read back")
			}
		}
	})
}
