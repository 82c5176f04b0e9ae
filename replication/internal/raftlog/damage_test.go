package raftlog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/raft"
)

// histories end in each kind of transaction, and leave old pages lying about.
func histories() map[string]func(*model) {
	grow := func(m *model) {
		for range 9 {
			m.add(600)
		}
	}
	return map[string]func(*model){
		"inline":     func(m *model) { m.add(10, 0); m.add(20) },
		"one page":   func(m *model) { m.add(700, 700); m.add(5); m.add(5) },
		"append":     func(m *model) { grow(m); m.add(5000); m.add(1); m.add(1) },
		"vote":       func(m *model) { grow(m); m.vote() },
		"compaction": func(m *model) { grow(m); m.compact(2) },
		"truncation": func(m *model) { grow(m); m.truncate(1) },
		"overwrite":  func(m *model) { grow(m); m.truncate(1); m.vote(); m.add(600) },
		"install":    func(m *model) { grow(m); m.compact(9); m.next += 7; grow(m) },
		"restart":    func(m *model) { grow(m); m.reopen() },
	}
}

// usedPart cuts off the room that bbolt has allocated ahead.
func usedPart(image []byte) []byte {
	newest, _, err := readMetas(bytes.NewReader(image))
	return image[:must(newest, err).pages*newest.pageBytes]
}

// readRecorder notes which bytes are read.
type readRecorder struct {
	image []byte
	read  []bool
}

func (r readRecorder) ReadAt(p []byte, offset int64) (int, error) {
	for i := range p {
		r.read[int(offset)+i] = true
	}
	return bytes.NewReader(r.image).ReadAt(p, offset)
}

// Each flip goes through inspect. Opening the file takes four syncs, so only a
// sample of those that pass is also read back through bbolt, unless
// GRAFT_DAMAGE_SWEEP is "wide".
func TestEveryFlippedByteIsHarmlessOrRefused(t *testing.T) {
	t.Parallel()
	wide := os.Getenv("GRAFT_DAMAGE_SWEEP") == "wide"
	for name, history := range histories() {
		if !wide && name != "inline" && name != "one page" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newModel(t)
			history(m)
			image := usedPart(m.image())
			used := readRecorder{image, make([]bool, len(image))}
			want := must(inspect(used, int64(len(image))))
			var refused, passed, opened int
			for offset := range image {
				if !used.read[offset] && !wide && offset%64 != 0 {
					continue
				}
				mask := byte(1) << (offset % 8)
				image[offset] ^= mask
				if found, err := inspectImage(image); err != nil {
					refused++
				} else if passed++; found.log != want.log || found.record.Tx != want.record.Tx {
					t.Fatalf("offset %d: %+v, want %+v", offset, found, want)
				} else if wide || passed%199 == 0 {
					if opened++; m.openImage(image, func(error) {}) != nil {
						t.Fatalf("offset %d: %v", offset, m.openImage(image, func(error) {}))
					}
				}
				image[offset] ^= mask
			}
			if t.Logf("%d bytes: %d flips refused, %d harmless, of which %d read back", len(image), refused, passed, opened); refused == 0 || opened == 0 {
				t.Error("the sweep missed an outcome")
			}
		})
	}
}

// Counts and page numbers have no checksum, and another small number in their
// place can give a well-formed tree.
func TestNoWrongCountOrPageNumberGivesAnotherLog(t *testing.T) {
	t.Parallel()
	for name, history := range histories() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newModel(t)
			history(m)
			image, le := usedPart(m.image()), binary.LittleEndian
			want, size := must(inspectImage(image)), os.Getpagesize()
			var offsets []int
			for page := 2 * size; page < len(image); page += size {
				offsets = append(offsets, page+10)
				if le.Uint16(image[page+8:]) == branchPage {
					for i := range int(le.Uint16(image[page+10:])) {
						offsets = append(offsets, page+pageHeaderBytes+i*elementBytes+8)
					}
				}
				for _, bucket := range []string{stableBucket, logBucket} {
					if at := bytes.Index(image[page:page+size], []byte(bucket)); at >= 0 {
						offsets = append(offsets, page+at+len(bucket), page+at+len(bucket)+bucketHeaderBytes+10)
					}
				}
			}
			for _, offset := range offsets {
				sound := image[offset]
				for value := range len(image)/size + 2 {
					image[offset] = byte(value)
					if found, err := inspectImage(image); err == nil && (found.log != want.log || found.record.Tx != want.record.Tx) {
						t.Errorf("%d for %d at offset %d gives %+v, want %+v", value, sound, offset, found.log, want.log)
					}
				}
				image[offset] = sound
			}
		})
	}
}

func TestFlippedMetaPageIsRestored(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	m.add(10)
	m.add(10) // which bbolt alone would forget
	for _, page := range []int{0, os.Getpagesize()} {
		for field := 0; field < metaBytes; field += 4 {
			image, warnings := m.image(), 0
			image[page+pageHeaderBytes+field] ^= 0xa5
			if err := m.openImage(image, func(error) { warnings++ }); err != nil || warnings != 1 {
				t.Errorf("byte %d of the page at %d: %d warnings, %v", field, page, warnings, err)
			}
		}
	}
}

func TestRefusalNamesTheFileAndLeavesItAlone(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	histories()["append"](m)
	size := os.Getpagesize()
	for name, spoil := range map[string]func([]byte) []byte{
		"empty":            func([]byte) []byte { return nil },
		"cut short":        func(image []byte) []byte { return image[:len(image)-1] },
		"first meta lost":  func(image []byte) []byte { clear(image[:512]); return image },
		"second meta lost": func(image []byte) []byte { clear(image[size : size+512]); return image },
		"key renamed":      func(image []byte) []byte { return bytes.ReplaceAll(image, []byte(recordKey), []byte("recore")) },
		"vote renamed":     func(image []byte) []byte { return bytes.ReplaceAll(image, []byte(`"vote"`), []byte(`"vots"`)) },
		"bucket renamed":   func(image []byte) []byte { return bytes.ReplaceAll(image, []byte(logBucket), []byte("logt")) },
	} {
		image := spoil(usedPart(m.image()))
		if err := m.openImage(image, nil); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), m.path) {
			t.Errorf("%s: %v", name, err)
		}
		if !bytes.Equal(must(os.ReadFile(m.path+".copy")), image) {
			t.Errorf("%s: the file has changed", name)
		}
	}
}

func TestDamageAfterOpenIsReportedByReads(t *testing.T) {
	t.Parallel()
	size := os.Getpagesize()
	for name, spoil := range map[string]func(file *os.File, image []byte) error{
		"data": func(file *os.File, image []byte) error {
			_, err := file.WriteAt(bytes.ReplaceAll(image, bytes.Repeat([]byte{2}, 8), bytes.Repeat([]byte{3}, 8)), 0)
			return err
		},
		"key": func(file *os.File, image []byte) error {
			_, err := file.WriteAt(bytes.ReplaceAll(image, binary.BigEndian.AppendUint64(nil, 2), binary.BigEndian.AppendUint64(nil, 1)), 0)
			return err
		},
		"pages": func(file *os.File, image []byte) error {
			_, err := file.WriteAt(slices.Repeat([]byte{0xff}, len(image)-2*size), int64(2*size))
			return err
		},
		"length": func(file *os.File, _ []byte) error { return file.Truncate(int64(2 * size)) },
	} {
		m := newModel(t)
		m.add(600, 600, 600)
		check(t, spoil(m.file, m.image()))
		err := m.GetLog(2, &raft.Log{})
		if !errors.Is(err, ErrDamaged) || errors.Is(err, raft.ErrLogNotFound) || !strings.Contains(err.Error(), m.path) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
