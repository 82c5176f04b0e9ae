package storage_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

const (
	streamHeadBytes = 17
	// loadBuffers is what loading any snapshot may allocate.
	loadBuffers = 4 << 20
)

// snapshotFiles holds a manifest and the files that it lists, by name.
type snapshotFiles map[string]string

func (files snapshotFiles) manifest() snapshot.Manifest {
	return must(snapshot.ParseManifest([]byte(files[snapshot.ManifestFile])))
}

func listedFiles(t testing.TB, dir string) snapshotFiles {
	files := filesIn(t, dir)
	maps.DeleteFunc(files, func(name, _ string) bool { return isCache(name) })
	return files
}

func isCache(name string) bool {
	return strings.Contains(name, "mapped/") || strings.Contains(name, "indexes/")
}

func filesOfStream(stream []byte) snapshotFiles {
	rest := bytes.NewBuffer(stream[streamHeadBytes:])
	files := snapshotFiles{snapshot.ManifestFile: string(rest.Next(int(binary.LittleEndian.Uint32(stream[9:]))))}
	for _, file := range files.manifest().Files {
		files[file.Name] = string(rest.Next(int(file.Size)))
	}
	return files
}

func castagnoli(data string) uint32 {
	return crc32.Checksum([]byte(data), crc32.MakeTable(crc32.Castagnoli))
}

// with replaces a file, and repairs the manifest.
func (files snapshotFiles) with(name, contents string) snapshotFiles {
	changed, manifest := maps.Clone(files), files.manifest()
	for i, file := range manifest.Files {
		if file.Name == name {
			manifest.Files[i].Size, manifest.Files[i].CRC32C = int64(len(contents)), castagnoli(contents)
		}
	}
	changed[name], changed[snapshot.ManifestFile] = contents, string(must(json.Marshal(manifest)))
	return changed
}

// streamOf puts a correct head before a manifest and the files' contents.
func streamOf(manifest, contents string) []byte {
	head := binary.LittleEndian.AppendUint32([]byte("GRAFTDIR\x01"), uint32(len(manifest)))
	return append(binary.LittleEndian.AppendUint32(head, castagnoli(manifest)), manifest+contents...)
}

func (files snapshotFiles) contents() string {
	var all strings.Builder
	for _, file := range files.manifest().Files {
		all.WriteString(files[file.Name])
	}
	return all.String()
}

func (files snapshotFiles) stream() []byte {
	return streamOf(files[snapshot.ManifestFile], files.contents())
}

// replicaOn opens a replica in memory, which is faster than newReplica.
func replicaOn(t testing.TB, disk *crashfs.FS) *fixture {
	f := &fixture{t: t, dir: crashDir, opts: storage.Options{FS: disk, Replicated: true}}
	check(t, f.open())
	t.Cleanup(func() { check(t, f.Close()) })
	check(t, f.Begin(testHistory))
	return f
}

// fuzzedGraph returns a disk with a checkpoint of a small graph that has some of
// everything, that checkpoint as a stream, and the workload that made it.
func fuzzedGraph(t testing.TB) (*crashfs.FS, []byte, *workload) {
	disk, w := crashfs.New(1), newWorkload(t, 3)
	w.values = slices.DeleteFunc(w.values, func(v graph.Value) bool { return v.Size() > 64 })
	f := replicaOn(t, disk)
	for range 6 {
		w.apply(f, 25)
	}
	check(t, f.define(graph.Definition{Name: "by_any", Kind: graph.Index, Scope: graph.Label("Zebra"), Properties: []string{"any"}}))
	if view := f.view(); view.NodeCount() == 0 || view.EdgeCount() == 0 {
		t.Fatal("the workload has left no graph")
	}
	f.checkpoint()
	return disk.AfterKill(), f.stream(), w
}

// readAll reads the graph in every way, and returns what it saw. All of that must
// be valid to write.
func (f *fixture) readAll() string {
	view := f.view()
	defer view.Release()
	var seen strings.Builder
	checkProperties := func(properties graph.Properties) {
		for name, value := range properties {
			check(f.t, errors.Join(graph.CheckName("property name", name), value.Check()))
		}
	}
	for id := range view.Nodes() {
		node := must(view.Node(id))
		check(f.t, graph.CheckKey(node.Key))
		if found, _ := view.Lookup(node.Key); node.Key != "" && found != id {
			f.t.Fatalf("the key %q of node %d finds node %d", node.Key, id, found)
		}
		checkProperties(node.Properties)
		for _, label := range node.Labels {
			check(f.t, graph.CheckName("label", label))
			fmt.Fprintln(&seen, label, view.Count(graph.Label(label)))
		}
	}
	for id := range view.Edges() {
		edge := must(view.Edge(id))
		check(f.t, graph.CheckName("edge type", edge.Type))
		checkProperties(edge.Properties)
	}
	for _, d := range view.Schema() {
		for id := range must(view.Find(f.t.Context(), graph.Criteria{Scope: d.Scope, Properties: d.Properties})) {
			if d.Scope.Edges && !view.HasEdge(graph.EdgeID(id)) || !d.Scope.Edges && !view.HasNode(graph.NodeID(id)) {
				f.t.Fatalf("%s finds %d, which does not exist", d.Name, id)
			}
			fmt.Fprintln(&seen, d.Name, id)
		}
	}
	for key, value := range view.MetaWithPrefix("") {
		fmt.Fprintln(&seen, key, value)
	}
	return seen.String() + f.hash()
}

// expectSound checks that the graph can be read, survives a checkpoint, and
// keeps nothing in its free slots.
func (f *fixture) expectSound() {
	before := f.readAll()
	f.checkpoint()
	if f.readAll() != before {
		f.t.Fatal("a checkpoint has changed the graph")
	}
	view := f.view()
	defer view.Release()
	if err := view.CheckFreeSlots(); err != nil {
		f.t.Fatal(err)
	}
}

// receiveAnything requires that a stream is refused for a stated reason, leaving
// nothing, or else gives a sound graph.
func receiveAnything(t *testing.T, stream []byte) (accepted bool) {
	disk := crashfs.New(1)
	f := replicaOn(t, disk)
	var staged *storage.Staged
	var err error
	testkit.BoundAllocation(t, len(stream), loadBuffers, func() { staged, err = f.Receive(t.Context(), bytes.NewReader(stream)) })
	if err != nil {
		reasons := []error{storage.ErrDamaged, storage.ErrUnsupported, storage.ErrForeignHistory, io.ErrUnexpectedEOF}
		if !slices.ContainsFunc(reasons, func(reason error) bool { return errors.Is(err, reason) }) {
			t.Fatalf("refused without a reason: %v", err)
		}
		check(t, (&process{disk: disk}).checkTidy(nil))
		return false
	}
	check(t, staged.Commit())
	check(t, f.Apply(f.Position().Index+1, func(*storage.Draft) error { return nil })) // so that a checkpoint counts
	f.expectSound()
	return true
}

// FuzzReceive takes its input both as a whole stream and as a manifest.
func FuzzReceive(f *testing.F) {
	_, stream, _ := fuzzedGraph(f)
	files := filesOfStream(stream)
	contents := files.contents()
	f.Add(stream)
	f.Add(stream[:len(stream)/2])
	f.Add([]byte(files[snapshot.ManifestFile]))
	for _, name := range []string{"graft/.", "graft/", "graft/..", "../x.bin", "csr.bin"} {
		f.Add(fmt.Appendf(nil, `{"version":3,"files":[{"name":"csr.bin"},{"name":%q,"size":1}]}`, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if !receiveAnything(t, data) && bytes.Equal(data, stream) {
			t.Fatal("an intact stream was refused")
		}
		receiveAnything(t, streamOf(string(data), contents))
	})
}

// FuzzSnapshotFile replaces one file of graft/, or a standard one, behind a
// manifest that vouches for it.
func FuzzSnapshotFile(f *testing.F) {
	_, stream, _ := fuzzedGraph(f)
	files := filesOfStream(stream)
	listed := files.manifest().Files
	for i, file := range listed {
		f.Add(uint8(i), []byte(files[file.Name]))
		f.Add(uint8(i), []byte{})
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		name := listed[int(which)%len(listed)].Name
		if !receiveAnything(t, files.with(name, string(data)).stream()) && string(data) == files[name] {
			t.Fatal("an intact snapshot was refused")
		}
	})
}

// FuzzCacheFile replaces one file of mapped/ or indexes/, which must make no
// difference. Its checksum is not repaired: a cache that passes is trusted.
func FuzzCacheFile(f *testing.F) {
	disk, _, _ := fuzzedGraph(f)
	want, contents := replicaOn(f, disk.AfterKill()).readAll(), disk.Contents()
	caches := slices.DeleteFunc(slices.Sorted(maps.Keys(contents)), func(name string) bool { return !isCache(name) || contents[name] == "" })
	for i, name := range caches {
		f.Add(uint8(i), []byte(contents[name][:len(contents[name])-1]))
		f.Add(uint8(i+1), []byte(contents[name]))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		changed := disk.AfterKill()
		check(t, vfs.ReplaceFile(changed, caches[int(which)%len(caches)], data))
		var store *fixture
		testkit.BoundAllocation(t, len(data), loadBuffers, func() { store = replicaOn(t, changed) })
		if store.readAll() != want {
			t.Fatal("the graph has changed")
		}
	})
}

// Each file is well-formed and has the right checksum, but no store would write it.
func TestImpossibleSnapshotIsRefused(t *testing.T) {
	f := replicaOn(t, crashfs.New(1))
	f.write(func(tx *storage.Tx) {
		gone, first, second := must(tx.CreateNode("")), must(tx.CreateNode("key-a")), must(tx.CreateNode("key-b"))
		goneEdge, edge := must(tx.CreateEdge(first, "type", second)), must(tx.CreateEdge(second, "type", first))
		check(t, errors.Join(tx.SetNodeProperty(first, "p", graph.String("text")), tx.SetEdgeProperty(edge, "p", graph.Int(1)),
			tx.DeleteEdge(goneEdge), tx.DeleteNode(gone)))
	})
	f.checkpoint()
	files := filesOfStream(f.stream())
	for name, c := range map[string]struct{ file, old, replacement string }{
		"a property of a free node slot": {"graft/values.bin", "\x08\x00", "\x04\x04"},
		"a property of a free edge slot": {"graft/values.bin", "\x08\x00", "\x08\x03"},
		"a string that is not UTF-8":     {"properties.bin", "text", "te\xff\xff"},
		"a key that is not UTF-8":        {"mapper.bin", "key-b", "key-\xff"},
		"a key twice":                    {"mapper.bin", "key-b", "key-a"},
		"an empty name":                  {"graft/header.json", `"type"`, `""`},
	} {
		t.Run(name, func(t *testing.T) {
			if !strings.Contains(files[c.file], c.old) {
				t.Fatalf("%s is %q", c.file, files[c.file])
			}
			changed := files.with(c.file, strings.Replace(files[c.file], c.old, c.replacement, 1))
			wantError(t, replicaOn(t, crashfs.New(1)).install(changed.stream()), storage.ErrDamaged)
		})
	}
}
