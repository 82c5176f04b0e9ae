package wal_test

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/storage/vfs"
	"github.com/graftdb/graft/storage/wal"
)

func crcOf(covered string) string {
	return string(binary.LittleEndian.AppendUint32(nil, crc32.Checksum([]byte(covered), crc32.MakeTable(crc32.Castagnoli))))
}

func flip(contents string, at int) string {
	flipped := []byte(contents)
	flipped[at] ^= 1 << (at % 8)
	return string(flipped)
}

func TestBytesOnDisk(t *testing.T) {
	dir := t.TempDir()
	l, _ := open(t, dir, 3, wal.Options{})
	appendChain(t, l, 3, 5)
	unhex := func(text string) string {
		data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
		check(t, err)
		return string(data)
	}
	header := "GRAFTWAL" + unhex("01000000 0700000000000000 0300000000000000")
	length, rest := unhex("18000000"), unhex("20000000 0500000000000000 0300000000000000")+"0005"
	wantUnchanged(t, dir, files{"00000000000000000005.wal": header + crcOf(header) + length + crcOf(length+rest) + rest})
}

func TestReplayFromEveryRecord(t *testing.T) {
	chain := []uint64{0, 1, 2, 5, 6, 7, 20, 21}
	dir := build(t, chain[1:]...)
	check(t, os.WriteFile(filepath.Join(dir, "5.wal"), []byte("not a segment"), 0o600))
	before := readFiles(t, dir)
	for i, after := range chain {
		wantIndexes(t, read(t, dir, after), chain[i+1:]...)
		l, replayed := open(t, dir, after, wal.Options{Strict: true})
		wantIndexes(t, replayed, chain[i+1:]...)
		check(t, l.Close())
		wantUnchanged(t, dir, before)
	}
}

// wantCut checks that Read and Open stop after the same records, that Open cuts
// the rest if there is any, and that the log then takes and keeps a new record.
func wantCut(t *testing.T, dir string, after uint64, strict bool, want []uint64) (warnings []error) {
	t.Helper()
	before := readFiles(t, dir)
	wantIndexes(t, read(t, dir, after), want...)
	wantUnchanged(t, dir, before)

	opts := wal.Options{FS: spyFS{}, SegmentBytes: twoRecords, Strict: strict, Warn: func(err error) { warnings = append(warnings, err) }}
	l, replayed := open(t, dir, after, opts)
	wantIndexes(t, replayed, want...)
	last := after
	if len(want) > 0 {
		last = want[len(want)-1]
	}
	appendChain(t, l, last, last+1)
	check(t, l.Close())

	opts.Strict, opts.Warn = true, func(err error) { t.Errorf("a second cut: %v", err) }
	l, replayed = open(t, dir, after, opts)
	wantIndexes(t, replayed, append(want[:len(want):len(want)], last+1)...)
	check(t, l.Close())
	return warnings
}

func wantRefused(t *testing.T, dir string, after uint64, kind error, place string) {
	t.Helper()
	before := readFiles(t, dir)
	_, err := wal.Open(dir, history, after, wal.Options{Strict: errors.Is(kind, wal.ErrCorrupted)}, collect(t, new([]uint64)))
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), place) {
		t.Fatalf("got %v, want %v naming %q", err, kind, place)
	}
	wantUnchanged(t, dir, before)
}

func TestCutAtEveryByte(t *testing.T) {
	chain := []uint64{1, 2, 3, 4, 5, 6}
	dir := build(t, chain...)
	whole := readFiles(t, dir)
	for _, first := range []uint64{1, 3, 5} {
		name := segmentName(first)
		for size := range twoRecords {
			torn := whole.with(name, whole[name][:size])
			kept := chain[:int(first)-1+max(size-headerBytes, 0)/frameBytes]
			torn.writeTo(t, dir)
			isLast := first == 5
			if !isLast {
				wantRefused(t, dir, 0, wal.ErrCorrupted, ".wal at offset")
			}
			warnings := wantCut(t, dir, 0, isLast, kept)
			if clean := isLast && size == headerBytes+frameBytes; clean != (len(warnings) == 0) {
				t.Fatalf("%s cut to %d bytes: warnings %v", name, size, warnings)
			}
		}
	}
}

func TestFlipEveryByte(t *testing.T) {
	chain := []uint64{1, 2, 3, 4, 5, 6}
	dir := build(t, chain...)
	whole := readFiles(t, dir)
	for _, first := range []uint64{1, 3, 5} {
		name := segmentName(first)
		for at := range twoRecords {
			whole.with(name, flip(whole[name], at)).writeTo(t, dir)
			intactFrames, offset := max(at-headerBytes, 0)/frameBytes, 0
			if at >= headerBytes {
				offset = headerBytes + intactFrames*frameBytes
			}
			kept := chain[:int(first)-1+intactFrames]
			// Damage to the very last record cannot be told from a torn write.
			isTail := len(kept) == len(chain)-1
			if !isTail {
				wantRefused(t, dir, 0, wal.ErrCorrupted, fmt.Sprintf("%s at offset %d:", name, offset))
			}
			if warnings := wantCut(t, dir, 0, isTail, kept); len(warnings) != 1 {
				t.Fatalf("%s flipped at %d: warnings %v", name, at, warnings)
			}
		}
	}
}

func TestWarningNamesTheCut(t *testing.T) {
	dir := build(t, 1, 2, 3)
	whole, name := readFiles(t, dir), segmentName(1)
	whole.with(name, flip(whole[name], 70)).writeTo(t, dir)
	got := wantCut(t, dir, 0, false, []uint64{1})[0].Error()
	if !strings.Contains(got, "cut 96 bytes") || !strings.Contains(got, name+" at offset 64") {
		t.Error(got)
	}
}

func TestBrokenLinks(t *testing.T) {
	for name, c := range map[string]struct {
		missing, after uint64
		place          string
		want           []uint64
	}{
		"missing first segment":      {1, 0, segmentName(4) + " at offset 32", nil},
		"missing middle segment":     {4, 0, segmentName(8) + " at offset 32", []uint64{1, 2}},
		"snapshot off the chain":     {0, 5, segmentName(4) + " at offset 64", nil},
		"snapshot between segments":  {0, 3, segmentName(4) + " at offset 32", nil},
		"snapshot before a lost run": {4, 2, segmentName(8) + " at offset 32", nil},
	} {
		t.Run(name, func(t *testing.T) {
			dir := build(t, 1, 2, 4, 6, 8, 9)
			check(t, os.RemoveAll(filepath.Join(dir, segmentName(c.missing))))
			wantRefused(t, dir, c.after, wal.ErrCorrupted, c.place)
			wantCut(t, dir, c.after, false, c.want)
		})
	}
}

func TestMisnamedSegment(t *testing.T) {
	dir := build(t, 1, 2, 4)
	check(t, os.Rename(filepath.Join(dir, segmentName(4)), filepath.Join(dir, segmentName(3))))
	wantRefused(t, dir, 0, wal.ErrCorrupted, "misnamed")
}

func TestDamageUnderTheSnapshotIsHarmless(t *testing.T) {
	dir := build(t, 1, 2, 5, 6)
	whole, name := readFiles(t, dir), segmentName(1)
	for _, at := range []int{0, 40} {
		whole.with(name, flip(whole[name], at)).writeTo(t, dir)
		if warnings := wantCut(t, dir, 2, true, []uint64{5, 6}); len(warnings) > 0 {
			t.Error(warnings)
		}
	}
}

func TestFramesInsideATornBodyAreNotRecords(t *testing.T) {
	dir, name := t.TempDir(), segmentName(1)
	l, _ := open(t, dir, 0, wal.Options{})
	appendChain(t, l, 0, 1)
	check(t, l.Append(history, wal.Record{Index: 2, Previous: 1, Body: []byte(readFiles(t, build(t, 1, 2))[name])}))
	check(t, l.Close())
	contents := readFiles(t, dir)[name]
	files{name: contents[:len(contents)-1]}.writeTo(t, dir)
	wantCut(t, dir, 0, true, []uint64{1})
}

func TestZeroedTail(t *testing.T) {
	dir, name := build(t, 1), segmentName(1)
	files{name: readFiles(t, dir)[name] + strings.Repeat("\x00", 4096)}.writeTo(t, dir)
	wantCut(t, dir, 0, true, []uint64{1})
}

func TestForeignSegmentsAreLeftAlone(t *testing.T) {
	const versionAt, historyAt = 8, 12
	for at, kind := range map[int]error{versionAt: wal.ErrUnsupportedVersion, historyAt: wal.ErrForeignHistory} {
		dir, name := build(t, 1, 2, 3), segmentName(3)
		whole := readFiles(t, dir)
		header := whole[name][:at] + "\x02" + whole[name][at+1:28]
		// The torn segment before it would have it cut off.
		whole.with(name, header+crcOf(header)+whole[name][32:]).with(segmentName(1), whole[segmentName(1)][:70]).writeTo(t, dir)
		wantRefused(t, dir, 0, kind, name)
		if err := wal.Read(nil, dir, 0, 0, collect(t, new([]uint64))); !errors.Is(err, kind) {
			t.Errorf("Read: got %v, want %v", err, kind)
		}
	}
}

func TestCallbackErrorChangesNothing(t *testing.T) {
	dir, stop := build(t, 1, 2), errors.New("stop")
	torn := readFiles(t, dir).with(segmentName(3), "torn")
	torn.writeTo(t, dir)
	refuse := func(wal.Record) error { return stop }
	_, err := wal.Open(dir, history, 0, wal.Options{}, refuse)
	if readErr := wal.Read(nil, dir, history, 0, refuse); !errors.Is(err, stop) || !errors.Is(readErr, stop) {
		t.Errorf("Open: %v; Read: %v", err, readErr)
	}
	wantUnchanged(t, dir, torn)
}

type unreadableFS struct{ vfs.OS }

type unreadableFile struct{ vfs.File }

func (u unreadableFS) Open(path string) (vfs.File, error) {
	f, err := u.OS.Open(path)
	return unreadableFile{f}, err
}

func (unreadableFile) ReadAt([]byte, int64) (int, error) { return 0, os.ErrPermission }

func TestFailedReadIsNotDamage(t *testing.T) {
	dir := build(t, 1, 2)
	before := readFiles(t, dir)
	if _, err := wal.Open(dir, history, 0, wal.Options{FS: unreadableFS{}}, collect(t, new([]uint64))); !errors.Is(err, os.ErrPermission) {
		t.Errorf("got %v", err)
	}
	wantUnchanged(t, dir, before)
}

func TestReadMakesNoDirectory(t *testing.T) {
	parent := t.TempDir()
	wantIndexes(t, read(t, filepath.Join(parent, "wal"), 0))
	wantSegments(t, parent)
}
