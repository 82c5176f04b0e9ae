package codec_test

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/codec"
)

func TestVarintsOfEveryLength(t *testing.T) {
	for shift := range 64 {
		for _, n := range []uint64{1<<shift - 1, 1 << shift, math.MaxUint64 << shift} {
			r := codec.NewReader(string(binary.AppendVarint(binary.AppendUvarint(nil, n), int64(n))))
			if unsigned, signed := r.Uvarint(), r.Varint(); unsigned != n || signed != int64(n) || r.Finish() != nil {
				t.Errorf("%d is read as %d and %d: %v", n, unsigned, signed, r.Err())
			}
		}
	}
}

func TestReadsInOrderAndFailsAtEveryCut(t *testing.T) {
	type fields struct {
		b           byte
		word        uint64
		count       int
		text, taken string
	}
	read := func(r *codec.Reader) fields { return fields{r.Byte(), r.Uint64(), r.Count(), r.Text(), r.Take(2)} }
	input := string(codec.AppendString([]byte("\x07\x01\x02\x00\x00\x00\x00\x00\x80\x03"), "é")) + "ab"

	r := codec.NewReader(input + "rest")
	if got := read(&r); got != (fields{7, 1<<63 | 0x201, 3, "é", "ab"}) || r.Len() != 4 || r.Rest() != "rest" || r.Finish() != nil {
		t.Errorf("got %v: %v", got, r.Err())
	}
	for size := range len(input) {
		r := codec.NewReader(input[:size])
		if read(&r); !errors.Is(r.Err(), codec.ErrMalformed) {
			t.Errorf("cut to %d bytes: %v", size, r.Err())
		}
	}
}

func TestMalformedInputFailsForGood(t *testing.T) {
	uvarint := func(r *codec.Reader) { r.Uvarint() }
	for name, c := range map[string]struct {
		input string
		read  func(*codec.Reader)
	}{
		"varint of 65 bits":      {strings.Repeat("\xff", 9) + "\x02", uvarint},
		"varint of eleven bytes": {strings.Repeat("\x80", 10) + "\x01", uvarint},
		"padded varint":          {"\x81\x00", uvarint},
		"count past the end":     {"\x0b", func(r *codec.Reader) { r.Count() }},
		"huge text":              {strings.Repeat("\xff", 9) + "\x01", func(r *codec.Reader) { r.Text() }},
		"unread bytes":           {"", func(r *codec.Reader) { _ = r.Finish() }},
		"failed by the caller":   {"", (*codec.Reader).Fail},
	} {
		r := codec.NewReader(c.input + "0123456789")
		c.read(&r)
		if r.Byte() != 0 || r.Uint64() != 0 || r.Varint() != 0 || r.Rest() != "" || !errors.Is(r.Finish(), codec.ErrMalformed) {
			t.Errorf("%s: reading went on: %v", name, r.Err())
		}
	}
}

func TestBorrowSharesMemory(t *testing.T) {
	data := []byte("a")
	borrowed := codec.Borrow(data)
	data[0] = 'b'
	if borrowed != "b" || codec.Borrow(nil) != "" {
		t.Errorf("got %q", borrowed)
	}
}

func TestReadingAllocatesNothing(t *testing.T) {
	input := "12345678\x01a\x81\x01"
	if allocations := testing.AllocsPerRun(10, func() {
		r := codec.NewReader(input)
		if r.Uint64() == 0 || r.Text() != "a" || r.Uvarint() != 129 {
			t.Error("misread")
		}
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
