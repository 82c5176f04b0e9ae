package snapshot_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/graftdb/graft/storage/snapshot"
)

func TestTruncatedComponents(t *testing.T) {
	for _, file := range components() {
		t.Run(file.name, func(t *testing.T) {
			dir := sample().write(t)
			data := fileOf(t, dir, file.name)
			for size := range data {
				replace(t, dir, file.name, data[:size])
				if err := load(nil, dir); file.name == snapshot.CSRFile && size == len(data)-17 {
					check(t, err) // only the optional handles are gone
				} else {
					wantError(t, err, file.class)
					wantError(t, err, snapshot.ErrCorrupted)
				}
			}
			replace(t, dir, file.name, append(data, "trailing bytes"...))
			check(t, load(nil, dir))
		})
	}
}

func TestMalformedComponents(t *testing.T) {
	for _, test := range []struct {
		what, file string
		at         int
		value      byte
		class      error
		offset     int64
	}{
		{"count over the limit", snapshot.CSRFile, 7, 0x20, snapshot.ErrCSRCorrupted, 0},
		{"weight size", snapshot.CSRFile, 17, 3, snapshot.ErrCSRCorrupted, 17},
		{"decreasing offsets", snapshot.CSRFile, 18, 1, snapshot.ErrCorrupted, 26},
		{"offset past the slots", snapshot.CSRFile, 34, 3, snapshot.ErrCorrupted, 34},
		{"handle marker", snapshot.CSRFile, 62, 0, snapshot.ErrCSRCorrupted, 62},
		{"magic", snapshot.LabelsFile, 1, 'x', snapshot.ErrLabelsCorrupted, 0},
		{"version", snapshot.LabelsFile, 4, 2, snapshot.ErrLabelsCorrupted, 4},
		{"table beyond the file", snapshot.LabelsFile, 11, 0x3f, snapshot.ErrLabelsCorrupted, 8},
		{"long name", snapshot.LabelsFile, 19, 1, snapshot.ErrLabelsCorrupted, 16},
		{"index", snapshot.LabelsFile, 42, 2, snapshot.ErrLabelsCorrupted, 42},
		{"index", snapshot.PropertiesFile, 37, 1, snapshot.ErrPropertiesCorrupted, 37},
		{"kind 0", snapshot.PropertiesFile, 41, 0, snapshot.ErrPropertiesCorrupted, 41},
		{"fixed length", snapshot.PropertiesFile, 41, byte(snapshot.KindInt64), snapshot.ErrPropertiesCorrupted, 41},
		{"magic", snapshot.MapperFile, 0, 'x', snapshot.ErrMapperCorrupted, 0},
		{"version", snapshot.MapperFile, 4, 3, snapshot.ErrMapperCorrupted, 4},
		{"count", snapshot.TombstonesFile, 8, 2, snapshot.ErrTombstonesCorrupted, 8},
		{"label count", snapshot.EdgeHandlesFile, 69, 0xff, snapshot.ErrEdgeHandlesCorrupted, 66},
		{"magic", snapshot.ConstraintsFile, 0, 'x', snapshot.ErrConstraintsCorrupted, 0},
		{"count", snapshot.ConstraintsFile, 11, 0xff, snapshot.ErrConstraintsCorrupted, 8},
		{"kind", snapshot.ConstraintsFile, 12, 2, snapshot.ErrConstraintsCorrupted, 12},
		{"version", snapshot.IndexDefsFile, 4, 2, snapshot.ErrIndexDefsCorrupted, 4},
		{"kind", snapshot.IndexDefsFile, 12, 2, snapshot.ErrIndexDefsCorrupted, 12},
		{"long name", snapshot.IndexDefsFile, 15, 1, snapshot.ErrIndexDefsCorrupted, 13},
		{"kind in a list", snapshot.EdgeHandlesFile, 91, 8, snapshot.ErrEdgeHandlesCorrupted, 82},
	} {
		t.Run(test.file+" "+test.what, func(t *testing.T) {
			dir := sample().write(t)
			data := fileOf(t, dir, test.file)
			data[test.at] = test.value
			replace(t, dir, test.file, data)
			err := load(nil, dir)
			wantError(t, err, test.class)
			located, ok := errors.AsType[*snapshot.Error](err)
			if !ok || located.Path != filepath.Join(dir, test.file) || located.Offset != test.offset {
				t.Errorf("%v: want offset %d of %s", err, test.offset, test.file)
			}
		})
	}
}

func TestMalformedListSpoilsOnlyItsProperty(t *testing.T) {
	dir := sample().write(t)
	data := fileOf(t, dir, snapshot.PropertiesFile)
	data[len(data)-5] = byte(snapshot.KindList)
	replace(t, dir, snapshot.PropertiesFile, data)
	c, err := read(open(t, dir))
	check(t, err)
	_, err = c.PairProperties[0].Value.Items()
	wantError(t, err, snapshot.ErrListCorrupted)
}

func TestItems(t *testing.T) {
	want := []snapshot.Value{text("x"), {Kind: snapshot.KindBool, Payload: []byte{1}}}
	payload := list(want...).Payload
	got, err := snapshot.Value{Kind: snapshot.KindList, Payload: append(payload, "trailing"...)}.Items()
	check(t, err)
	wantEqual(t, got, want)
	bad := []snapshot.Value{text("abcd"), list(list()), {Kind: snapshot.KindList, Payload: []byte{255, 255, 255, 255}}}
	for size := range payload {
		bad = append(bad, snapshot.Value{Kind: snapshot.KindList, Payload: payload[:size]})
	}
	for _, v := range bad {
		_, err := v.Items()
		wantError(t, err, snapshot.ErrListCorrupted)
	}
}

func TestDamagedFiles(t *testing.T) {
	for _, file := range components() {
		dir := sample().write(t)
		path, data := filepath.Join(dir, file.name), fileOf(t, dir, file.name)
		flipped := bytes.Clone(data)
		flipped[len(data)-1] ^= 1
		for _, damaged := range [][]byte{flipped, data[:len(data)-1], append(data, 0)} {
			check(t, os.WriteFile(path, damaged, 0o600))
			wantError(t, load(nil, dir), snapshot.ErrCorrupted)
		}
		check(t, os.Remove(path))
		if err := load(nil, dir); !errors.Is(err, snapshot.ErrCorrupted) || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("a lost %s must not look like an unlisted one: %v", file.name, err)
		}
	}
}

func TestCheckMapper(t *testing.T) {
	type key = snapshot.Key
	for complaint, keys := range map[string][]key{
		"":             {{ID: 396, Key: "a"}, {ID: 7, Key: "alice"}, {ID: 140, Key: "__cx_1"}},
		"not in its":   {{ID: 141, Key: "a"}},
		"leaves a gap": {{ID: 396, Key: "a"}},
		"earlier key":  {{ID: 140, Key: "a"}, {ID: 140, Key: "__cx_1"}},
		"has both id":  {{ID: 140, Key: "a"}, {ID: 7, Key: "alice"}, {ID: 396, Key: "a"}},
	} {
		data := binary.LittleEndian.AppendUint64([]byte("GMAP\x01\x00"), uint64(len(keys)))
		for _, k := range keys {
			data = binary.LittleEndian.AppendUint64(data, k.ID)
			data = append(binary.LittleEndian.AppendUint32(data, uint32(len(k.Key))), k.Key...)
		}
		dir := sample().write(t)
		replace(t, dir, snapshot.MapperFile, data)
		if err := open(t, dir).CheckMapper(); complaint == "" {
			check(t, err)
		} else if !errors.Is(err, snapshot.ErrMapperApply) || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want %q", err, complaint)
		}
	}
}

func TestShard(t *testing.T) {
	for key, want := range map[string]uint8{"": 37, "a": 140, "alice": 7, "bob": 84, "é": 1, "__cx_1": 140} {
		wantEqual(t, snapshot.Shard(key), want)
	}
}

func TestManifestErrors(t *testing.T) {
	bad := []string{``, `{`, `[]`, `{"version":"3"}`, `{"order":-1}`, `{"created_at":"today"}`, `{}` + strings.Repeat(" ", 32<<20)}
	for _, name := range []string{``, `.`, `a/b`, `a\\b`, `a..b`} {
		bad = append(bad, `{"indexes":[{"name":"`+name+`"}]}`)
	}
	for _, manifest := range bad {
		_, err := snapshot.ParseManifest([]byte(manifest))
		wantError(t, err, snapshot.ErrManifestCorrupted)
	}
	for _, manifest := range []string{`{"version":4}`, `{"files":"of another type","version":4}`} {
		_, err := snapshot.ParseManifest([]byte(manifest))
		wantError(t, err, snapshot.ErrManifestUnsupported)
	}

	dir := t.TempDir()
	wantError(t, load(nil, dir), fs.ErrNotExist)
	check(t, os.WriteFile(filepath.Join(dir, snapshot.ManifestFile), []byte(`{"version":3}`), 0o600))
	wantError(t, load(nil, dir), snapshot.ErrCorrupted)
}

func TestFileStaysInsideTheDirectory(t *testing.T) {
	dir := sample().write(t)
	replace(t, dir, "../outside.bin", []byte("x"))
	_, err := open(t, dir).File("../outside.bin")
	wantError(t, err, fs.ErrInvalid)
	_, err = open(t, dir).File("unlisted.bin")
	wantError(t, err, fs.ErrNotExist)

	check(t, os.Symlink("..", filepath.Join(dir, "linked")))
	check(t, os.Symlink("../outside.bin", filepath.Join(dir, "link.bin")))
	for _, name := range []string{"linked/outside.bin", "link.bin"} {
		replace(t, dir, name, []byte("x"))
		if _, err := open(t, dir).File(name); err == nil {
			t.Errorf("%s was read through a link", name)
		}
	}
}

func TestCallbacks(t *testing.T) {
	r := open(t, sample().write(t))
	check(t, errors.Join(r.Mapper(nil), r.Tombstones(nil), r.Labels(nil, nil, nil), r.Properties(nil, nil, nil), r.EdgeHandles(nil, nil)))

	calls := 0
	wantError(t, r.Mapper(func(snapshot.Key) error { calls++; return io.EOF }), io.EOF)
	wantError(t, r.Labels(func([]string) error { return io.EOF }, func(snapshot.Label) error { calls++; return nil }, nil), io.EOF)
	wantEqual(t, calls, 1)
}

func TestConcurrentReadsThenClose(t *testing.T) {
	r := open(t, sample().write(t))
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			got, err := read(r)
			if wantEqual(t, got, sample()); err != nil {
				t.Error(err)
			}
		})
	}
	readers.Wait()
	check(t, r.Close())
	_, err := r.CSR()
	wantError(t, err, fs.ErrClosed)
}

func TestAbsentRowsWeightsAndHandles(t *testing.T) {
	a, err := open(t, contents{Offsets: []uint64{0, 1}, Targets: []uint64{5}}.write(t)).CSR()
	check(t, err)
	for _, id := range []uint64{1, 2, 1<<64 - 1} {
		start, end := a.Row(id)
		wantEqual(t, end, start)
	}
	wantEqual(t, []uint64{a.Rows(), a.Target(0), a.Weight(0), a.Handle(0)}, []uint64{1, 5, 0, 0})
}

func TestLinksAndDirectoriesAreNotFiles(t *testing.T) {
	for _, file := range append(components(), component{name: snapshot.ManifestFile}) {
		class := snapshot.ErrCorrupted
		if file.name == snapshot.ManifestFile {
			class = snapshot.ErrManifestCorrupted
		}
		dir := sample().write(t)
		path := filepath.Join(dir, file.name)
		check(t, os.Rename(path, path+".moved"))
		check(t, os.Symlink(path+".moved", path))
		if err := load(nil, dir); !errors.Is(err, class) || !strings.Contains(err.Error(), path+": "+class.Error()+": symbolic links") {
			t.Errorf("a link as %s gave %v", file.name, err)
		}
		check(t, errors.Join(os.Remove(path), os.Mkdir(path, 0o700)))
		wantError(t, load(nil, dir), class)
	}
}

func TestWeightSizeMustSuitTheType(t *testing.T) {
	for _, stored := range []int{1, 2, 4, 8} {
		a, err := open(t, generated(3, uint8(stored)).write(t)).CSR()
		check(t, err)
		check(t, a.CheckWeightSize(stored))
		wantError(t, a.CheckWeightSize(max(1, 2*stored%16)), snapshot.ErrWeightSize)
	}
	wantError(t, snapshot.ErrWeightSize, snapshot.ErrCorrupted)
	a, err := open(t, contents{}.write(t)).CSR()
	check(t, err)
	check(t, a.CheckWeightSize(4))
}
