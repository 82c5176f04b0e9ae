package kwal

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal(t testing.TB, want, got any) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

func sample() []Frame {
	a, b := NodeKey{"A", uint32(5)}, NodeKey{"B", "ø"}
	node, relationship := Node{1, []string{"L"}, Map{{"k", true}}}, Relationship{7, 1, 2, "R", nil}
	return []Frame{
		{1, []Op{UpsertNode{a, "title", []Property{{"z", int64(-1)}, {"z", []Value{
			nil, 1.5, Date{-44, 3, 15}, Point{1, 2}, NodeRef(3), Duration{1, -2, 3},
			node, relationship, Path{[]Node{node}, []Relationship{relationship}}, Map{{"a", nil}},
		}}}}}},
		{2, nil},
		{7, []Op{UpsertEdge{EdgeKey{"R", a, b}, nil}, RemoveEdge{EdgeKey{"S", b, a}}, RemoveNode{b}}},
	}
}

func fileHolding(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "g.kgl-wal")
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

// written returns the bytes of a new log of frames.
func written(t testing.TB, frames ...Frame) []byte {
	path := filepath.Join(t.TempDir(), "g.kgl-wal")
	w, _, err := Open(nil, path)
	check(t, err)
	check(t, w.Append(frames...))
	check(t, w.Close())
	return must(os.ReadFile(path))
}

func raw(fields ...any) (data []byte) {
	for _, field := range fields {
		data = must(binary.Append(data, binary.LittleEndian, field))
	}
	return data
}

// logOf returns a log whose one frame has payload and a valid checksum.
func logOf(payload []byte) []byte {
	return raw([]byte("KWAL\x01"), uint32(len(payload)), crc32.ChecksumIEEE(payload), payload)
}

// removing returns the payload that removes the node whose id is these fields.
func removing(fields ...any) []byte {
	return raw(uint64(1), uint64(1), opRemoveNode, uint64(0), raw(fields...))
}

func unread(tail *Tail) int64 {
	if tail == nil {
		return 0
	}
	return tail.Bytes
}
