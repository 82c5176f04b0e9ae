package snapshot_test

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

// fixedAllocation is what a decoder may allocate whatever its input.
const fixedAllocation = 256 << 10

// sealed ends an index file with its checksum.
func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clip(body), checksum(body))
}

// openInMemory opens a snapshot of these files and the index "x", with a true manifest.
func openInMemory(t testing.TB, files map[string][]byte, index []byte) *snapshot.Reader {
	disk := crashfs.New(0)
	check(t, disk.MkdirAll("/indexes"))
	put := func(path, name string, data []byte) snapshot.File {
		check(t, vfs.ReplaceFile(disk, "/"+path, data))
		return snapshot.File{Name: name, Size: int64(len(data)), CRC32C: checksum(data)}
	}
	m := snapshot.Manifest{Files: []snapshot.File{{Name: snapshot.CSRFile}}, Indexes: []snapshot.File{put("indexes/x.bin", "x", index)}}
	for name, data := range files {
		m.Files = append(m.Files, put(name, name, data))
	}
	manifest, err := json.Marshal(m)
	check(t, err)
	put(snapshot.ManifestFile, "", manifest)
	r, err := snapshot.Open(disk, "/")
	check(t, err)
	return r
}

func wantOneOf(t *testing.T, err error, classes ...error) {
	t.Helper()
	if err != nil && !slices.ContainsFunc(classes, func(class error) bool { return errors.Is(err, class) }) {
		t.Fatalf("an error of no expected class: %v", err)
	}
}

func FuzzManifest(f *testing.F) {
	dir, _ := writeIndex(f, snapshot.Index{})
	written, err := os.ReadFile(filepath.Join(dir, snapshot.ManifestFile))
	check(f, err)
	f.Add(written)
	f.Add([]byte(`{"VERSION":4,"graph_config":{"directed":true},"other":[1]}`))
	for _, item := range []string{`{},`, `0,`} {
		f.Add([]byte(`{"files":[` + strings.Repeat(item, 4000) + `{}]}`))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		testkit.BoundAllocation(t, len(data), fixedAllocation, func() {
			m, err := snapshot.ParseManifest(data)
			wantOneOf(t, err, snapshot.ErrManifestCorrupted, snapshot.ErrManifestUnsupported)
			if m.Version > snapshot.Version {
				t.Fatalf("version %d was accepted", m.Version)
			}
		})
	})
}

// fuzzComponent varies one file of the sample. The low bit of its mode takes the
// mapper away, and the rest chooses the type of key.
func fuzzComponent(f *testing.F, name string) {
	dir, originals := sample().write(f), map[string][]byte{}
	for _, file := range components() {
		originals[file.name] = fileOf(f, dir, file.name)
	}
	f.Add(uint8(0), originals[name])
	f.Add(uint8(1), originals[name])
	f.Fuzz(func(t *testing.T, mode uint8, data []byte) {
		files, keys := maps.Clone(originals), snapshot.StringKeys
		if files[name] = data; name == snapshot.MapperFile {
			keys = snapshot.KeyType(mode>>1) % (snapshot.UUIDKeys + 1)
		} else if mode&1 != 0 {
			delete(files, snapshot.MapperFile)
		}
		r := openInMemory(t, files, nil)
		var g *snapshot.Graph
		var recordsErr, err error
		testkit.BoundAllocation(t, len(data), fixedAllocation, func() {
			_, recordsErr = readAs(r, keys)
			g, err = r.Graph(t.Context(), keys)
		})
		wantOneOf(t, err, snapshot.ErrCorrupted, snapshot.ErrMapperApply)
		if (err == nil) != (recordsErr == nil) {
			t.Fatalf("the records gave %v, and the graph %v", recordsErr, err)
		}
		if err == nil {
			testkit.BoundAllocation(t, len(data), fixedAllocation, func() { walkGraph(t, g) })
		}
	})
}

func walkGraph(t *testing.T, g *snapshot.Graph) {
	checkLists := func(a snapshot.Attributes) {
		for _, p := range a.Properties {
			if p.Value.Kind == snapshot.KindList {
				_, err := p.Value.Items()
				check(t, err)
			}
		}
	}
	for n := range g.Nodes() {
		checkLists(g.NodeAttributes(n.ID))
	}
	slots := g.Skipped.Slots + g.Skipped.RepeatedSlots
	for e := range g.Edges() {
		if _, found := g.Node(e.Dst); !found {
			t.Fatalf("%+v leads to no node", e)
		}
		checkLists(g.EdgeAttributes(e))
		slots++
	}
	if uint64(slots) != g.Adjacency.Slots() {
		t.Fatalf("%d slots of %d are accounted for", slots, g.Adjacency.Slots())
	}
}

func FuzzCSR(f *testing.F)         { fuzzComponent(f, snapshot.CSRFile) }
func FuzzLabels(f *testing.F)      { fuzzComponent(f, snapshot.LabelsFile) }
func FuzzProperties(f *testing.F)  { fuzzComponent(f, snapshot.PropertiesFile) }
func FuzzTombstones(f *testing.F)  { fuzzComponent(f, snapshot.TombstonesFile) }
func FuzzEdgeHandles(f *testing.F) { fuzzComponent(f, snapshot.EdgeHandlesFile) }
func FuzzConstraints(f *testing.F) { fuzzComponent(f, snapshot.ConstraintsFile) }
func FuzzIndexDefs(f *testing.F)   { fuzzComponent(f, snapshot.IndexDefsFile) }

func FuzzMapper(f *testing.F) {
	for _, keys := range []snapshot.KeyType{snapshot.Int64Keys, snapshot.Int32Keys, snapshot.Uint64Keys} {
		f.Add(uint8(keys)<<1, encodedMapper(197, []byte{0}))
	}
	f.Add(uint8(snapshot.UUIDKeys)<<1, encodedMapper(snapshot.Shard("sixteen of bytes"), []byte("sixteen of bytes")))
	fuzzComponent(f, snapshot.MapperFile)
}

func FuzzIndex(f *testing.F) {
	for _, index := range sampleIndexes() {
		f.Add(indexBody(f, index))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		r := openInMemory(t, nil, sealed(body))
		var index snapshot.Index
		var err error
		testkit.BoundAllocation(t, len(body), fixedAllocation, func() { index, err = r.Index("x") })
		if wantOneOf(t, err, snapshot.ErrRebuildIndex); err == nil {
			w := snapshot.NewWriter(t.Context(), crashfs.New(0), "/")
			w.Index("x", index)
			check(t, w.Err())
		}
	})
}

func FuzzTemporal(f *testing.F) {
	for _, seed := range []string{
		"\x01-044-03-15", "\x022024-01-02T03:04:05", "\x032024-03-31T02:30+02:00[Europe/Oslo]",
		"\x0406:30", "\x0514:15:16.5-02:00:01", "\x06P1Y-2M3DT4H5M-6.5S",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		const zoneLookup = 1 << 20 // an unknown name is sought in an archive's whole directory
		var parser snapshot.TemporalParser
		testkit.BoundAllocation(t, len(text), zoneLookup, func() {
			v, ok := parser.Parse(text)
			written, _ := snapshot.FormatTemporal(v)
			if again, _ := parser.Parse(written); again != v || ok && written[0] != text[0] {
				t.Fatalf("%q is written as %q, which is read as %v", text, written, again)
			}
		})
	})
}
