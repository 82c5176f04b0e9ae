package wal_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/internal/crc"
	"github.com/graftdb/graft/storage/vfs"
	"github.com/graftdb/graft/storage/wal"
)

// repaired returns a segment whose header and frames have the right checksums.
func repaired(segment []byte) []byte {
	if len(segment) < headerBytes {
		return segment
	}
	segment = bytes.Clone(segment)
	binary.LittleEndian.PutUint32(segment[28:], crc.Update(0, segment[:28]))
	for rest := segment[headerBytes:]; len(rest) >= 8; {
		end := 8 + int(min(uint64(binary.LittleEndian.Uint32(rest)), uint64(len(rest)-8)))
		binary.LittleEndian.PutUint32(rest[4:], crc.Update(crc.Update(0, rest[:4]), rest[8:end]))
		rest = rest[end:]
	}
	return segment
}

// FuzzOpen requires that two segments are refused, or give a chain that can be
// extended and read again.
func FuzzOpen(f *testing.F) {
	all := readFiles(f, build(f, 1, 2, 3, 5))
	first, second := []byte(all[segmentName(1)]), []byte(all[segmentName(3)])
	f.Add(first, second, uint8(0), true, false)
	f.Add(first, second[:len(second)-3], uint8(2), true, true)
	f.Add(first[:40], second, uint8(1), false, true)
	f.Fuzz(func(t *testing.T, first, second []byte, after uint8, strict, repair bool) {
		if repair {
			first, second = repaired(first), repaired(second)
		}
		disk := crashfs.New(1)
		check(t, errors.Join(vfs.ReplaceFile(disk, "/"+segmentName(1), first), vfs.ReplaceFile(disk, "/"+segmentName(3), second)))
		var chain, again []string
		var l *wal.Log
		var err error
		last := uint64(after)
		testkit.BoundAllocation(t, len(first)+len(second), 64<<10, func() {
			l, err = wal.Open("/", history, last, wal.Options{FS: disk, Strict: strict}, func(r wal.Record) error {
				if r.Previous != last || r.Index <= last {
					t.Fatalf("record %d, after %d, was replayed on %d", r.Index, r.Previous, last)
				}
				chain, last = append(chain, fmt.Sprint(r)), r.Index
				return nil
			})
		})
		if errors.Is(err, wal.ErrCorrupted) || errors.Is(err, wal.ErrForeignHistory) || errors.Is(err, wal.ErrUnsupportedVersion) {
			return
		}
		check(t, err)
		if next := record(last+1, last); next.Index != 0 {
			chain = append(chain, fmt.Sprint(next))
			check(t, l.Append(history, next))
		}
		check(t, l.Close())
		check(t, wal.Read(disk, "/", history, uint64(after), func(r wal.Record) error {
			again = append(again, fmt.Sprint(r))
			return nil
		}))
		if !slices.Equal(again, chain) {
			t.Fatalf("read %v, want %v", again, chain)
		}
	})
}

// Checking each of these heads would take time quadratic in the segment's size.
func TestTailOfOverlappingFrameHeadsIsRefused(t *testing.T) {
	const size = 64 << 10
	segment := []byte(readFiles(t, build(t, 1))[segmentName(1)])
	for len(segment) < size-64 {
		offset := uint32(len(segment))
		segment = binary.LittleEndian.AppendUint32(segment, size-offset-8)
		segment = binary.LittleEndian.AppendUint32(append(segment, 0, 0, 0, 0), offset)
	}
	disk := crashfs.New(1)
	check(t, vfs.ReplaceFile(disk, "/"+segmentName(1), append(segment, make([]byte, size-len(segment))...)))
	if _, err := wal.Open("/", history, 0, wal.Options{FS: disk, Strict: true}, collect(t, new([]uint64))); !errors.Is(err, wal.ErrCorrupted) {
		t.Fatalf("got %v, want ErrCorrupted", err)
	}
}
