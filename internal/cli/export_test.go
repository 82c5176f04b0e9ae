package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/snapshot"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (o outcome) wantDone(t *testing.T) {
	t.Helper()
	if o.status != exitDone {
		t.Fatalf("exit %d: %s", o.status, o.stderr)
	}
}

func wantFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check(t, err)
	if got := mapped(entries, os.DirEntry.Name); !slices.Equal(got, want) {
		t.Errorf("%s holds %q, want %q", dir, got, want)
	}
}

func connect(t *testing.T, addr string) *client.Client {
	c, err := client.New([]string{addr}, client.Options{})
	check(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

// A graphDump is a graph without its ids, as sorted lines. Values are exact.
type graphDump struct{ Nodes, Edges []string }

func exactText(properties graph.Properties) (text string) {
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		text += fmt.Sprintf(" %q=%q", name, graph.AppendValue(nil, properties[name]))
	}
	return text
}

func dump(t *testing.T, addr string) (d graphDump) {
	t.Helper()
	c, names := connect(t, addr), map[graph.NodeID]string{}
	for node, err := range c.Nodes(t.Context(), "") {
		check(t, err)
		text := fmt.Sprintf("%q %q%s", node.Key, node.Labels, exactText(node.Properties))
		if d.Nodes, names[node.ID] = append(d.Nodes, text), node.Key; node.Key == "" {
			names[node.ID] = text
		}
	}
	for id := range names {
		for edge, err := range c.EdgesOf(t.Context(), client.NodeID(id), client.Follow{}, client.Stale) {
			check(t, err)
			d.Edges = append(d.Edges, fmt.Sprintf("%q %q %q%s", names[edge.From], edge.Type, names[edge.To], exactText(edge.Properties)))
		}
	}
	slices.Sort(d.Nodes)
	slices.Sort(d.Edges)
	return d
}

func wantGraph(t *testing.T, addr string, want graphDump) {
	t.Helper()
	if got := dump(t, addr); !slices.Equal(got.Nodes, want.Nodes) || !slices.Equal(got.Edges, want.Edges) {
		t.Errorf("graph (-want +got):\n%.4000s", cmp.Diff(want, got))
	}
}

func wantImportToGive(t *testing.T, path string, want graphDump) (addr string) {
	t.Helper()
	addr = startMember(t)
	runAt(t, addr, "import", path).wantDone(t)
	wantGraph(t, addr, want)
	return addr
}

func stripExtras(t *testing.T, dir string) {
	for _, name := range []string{"graft", "mapped", "indexes"} {
		check(t, os.RemoveAll(filepath.Join(dir, name)))
	}
}

func TestAirRoutesSurviveExport(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	data, out := testkit.Shared(t, "data", "air-routes"), t.TempDir()
	var dirs []string
	cluster := testcluster.Start(t, 3, func(c *server.Config) { dirs = append(dirs, c.DataDir) })
	addr := cluster.Followers(t)[0].Address
	runAt(t, addr, "import", filepath.Join(data, "air-routes-latest-nodes.csv"), filepath.Join(data, "air-routes-latest-edges.csv")).wantDone(t)
	want := dump(t, addr)
	if len(want.Nodes) != 3749 || len(want.Edges) != 57645 {
		t.Fatalf("imported %d nodes and %d edges", len(want.Nodes), len(want.Edges))
	}
	for _, name := range []string{"routes", "routes.lorasnap", "routes.csv"} {
		runAt(t, addr, "export", filepath.Join(out, name)).wantDone(t)
		wantImportToGive(t, filepath.Join(out, name), want)
	}

	for i, m := range cluster.Members {
		runAt(t, m.Address, "count", "--type", "route").wantDone(t) // It has now caught up.
		runAt(t, m.Address, "checkpoint").wantDone(t)
		checkpoints, err := filepath.Glob(filepath.Join(dirs[i], "snapshots", "0*"))
		check(t, err)
		for _, name := range []string{snapshot.CSRFile, snapshot.LabelsFile, snapshot.PropertiesFile, snapshot.MapperFile} {
			exported, err := os.ReadFile(filepath.Join(out, "routes", name))
			check(t, err)
			if own, err := os.ReadFile(filepath.Join(slices.Max(checkpoints), name)); err != nil || !bytes.Equal(own, exported) {
				t.Errorf("%s wrote another %s: %v", m.ID, name, err)
			}
		}
	}

	stripExtras(t, filepath.Join(out, "routes"))
	wantImportToGive(t, filepath.Join(out, "routes"), want)
}

// awkwardGraph has keyless nodes, parallel edges and a loop, each with properties.
func awkwardGraph(t *testing.T, props client.Props) (addr string) {
	addr = startMember(t)
	var b client.Batch
	a, lone, other := b.PutNode("a", props, "X", "Y"), b.CreateNode("", client.Props{"n": 1}), b.CreateNode("", client.Props{"n": 2})
	b.PutNode("isolated", nil)
	b.AddEdge(a, "T", lone, props)
	b.AddEdge(a, "T", lone, client.Props{"w": 2})
	b.AddEdge(a, "U", lone, nil)
	b.AddEdge(other, "T", other, client.Props{"w": 0.5})
	_, err := connect(t, addr).Write(t.Context(), &b)
	check(t, err)
	return addr
}

// standardValues are those that a snapshot holds without graft/.
func standardValues() client.Props {
	return client.Props{
		"bool": true, "int": math.MinInt64, "nan": math.Float64frombits(0xfff0_0000_dead_beef), "text": "é\x00", "list": []any{1, "a", graph.Date{}},
		"date": graph.DateOf(-44, 3, 15), "time": graph.Time{Nanos: 1, Offset: -3601}, "clock": graph.LocalTime{Nanos: 5e12},
		"instant": graph.DateTime{Seconds: 1e9, Nanos: 5, Offset: 7200}, "span": graph.Duration{Months: -14, Seconds: -91, Nanos: 75e7},
	}
}

func everyValue() client.Props {
	props := standardValues()
	maps.Copy(props, client.Props{
		"looks tagged": "\x011990-05-17", "bytes": []byte{0, 255}, "map": map[string]any{"k": []any{[]any{nil}}},
		"point": graph.Point{SRID: 7203, X: 1}, "zoned": graph.DateTime{Seconds: 1719817200, Offset: 7200, Zone: "Europe/Oslo"},
		"local": graph.LocalDateTime{Seconds: -1, Nanos: 1}, "code": 1.0, "dist": "far", "empty": "", "none": []any{},
	})
	return props
}

func TestAirRoutesSurviveEveryLosslessFormat(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	addr, out := awkwardGraph(t, everyValue()), t.TempDir()
	runAt(t, addr, "import", testkit.Shared(t, "data", "air-routes")).wantDone(t)
	runAt(t, addr, "constraint", "create", "unique", "--label", "airport", "code").wantDone(t)
	want, schema := dump(t, addr), run(t, "constraint", "list", "--addr", addr).stdout
	for _, name := range []string{"routes", "routes.jsonl.zst", "routes.graphml", "routes.parquet"} {
		runAt(t, addr, "export", filepath.Join(out, name)).wantDone(t)
		runAt(t, wantImportToGive(t, filepath.Join(out, name), want), "constraint", "list").wantOutput(t, schema)
	}
	runAt(t, addr, "export", filepath.Join(out, "routes.csv")).wantError(t, exitFailed, "constraints", "--lossy")
}

func TestEveryValueSurvivesASnapshot(t *testing.T) {
	t.Parallel()
	addr, path := awkwardGraph(t, everyValue()), filepath.Join(t.TempDir(), "graph")
	runAt(t, addr, "node", "put", "__cx_1").wantDone(t)
	runAt(t, addr, "constraint", "create", "unique", "--label", "X", "int").wantDone(t)
	runAt(t, addr, "export", path).wantDone(t)
	imported := wantImportToGive(t, path, dump(t, addr))
	runAt(t, imported, "node", "put", "b", "--label", "X", fmt.Sprint("int=", math.MinInt64)).wantError(t, exitFailed, "constraint")

	runAt(t, addr, "export", path+".lorasnap").wantError(t, exitFailed, "zone", "bytes", "--lossy")
	runAt(t, addr, "export", path+".kwal").wantError(t, exitFailed, "parallel", "--lossy")
	wantFiles(t, filepath.Dir(path), "graph")
	if o := runAt(t, addr, "export", path+".kwal", "--lossy"); o.status != exitDone || !strings.Contains(o.stderr, "note: lost") {
		t.Errorf("with --lossy: %+v", o)
	}
}

func TestStandardComponentsAndLoraSnapHoldAnAwkwardGraph(t *testing.T) {
	t.Parallel()
	addr, path := awkwardGraph(t, standardValues()), filepath.Join(t.TempDir(), "graph")
	want := dump(t, addr)
	runAt(t, addr, "export", path).wantDone(t)
	run(t, "convert", path, path+".bin", "--to", "lorasnap").wantDone(t)
	wantImportToGive(t, path+".bin", want)
	stripExtras(t, path)
	wantImportToGive(t, path, want)
}

func writeRoutes(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("n.csv", []byte("~id\n1\n2\n"), 0o600))
	check(t, os.WriteFile("e.csv", []byte("~from,~to,dist:int\n1,2,7\n2,1,300\n"), 0o600))
}

func TestWeights(t *testing.T) {
	writeRoutes(t)
	run(t, "convert", "n.csv", "e.csv", "g.csr").wantError(t, exitFailed, "--lossy")
	run(t, "convert", "n.csv", "e.csv", "g", "--weight", "dst").wantError(t, exitFailed, `no edge has the property "dst"`)
	run(t, "convert", "n.csv", "e.csv", "g", "--weight", "dist", "--weight-type", "uint8").wantError(t, exitFailed, "uint8 equals: 1")
	run(t, "convert", "n.csv", "e.csv", "g.kwal", "--weight", "dist").wantError(t, exitUsage, "no weights")
	runAt(t, startMember(t), "export", "g", "--weight-type", "int8").wantError(t, exitUsage, "with --weight")
	wantFiles(t, ".", "e.csv", "n.csv")

	run(t, "convert", "n.csv", "e.csv", "g.csr", "--weight", "dist").wantDone(t)
	run(t, "convert", "n.csv", "e.csv", "g", "--weight", "dist", "--weight-type", "int16").wantDone(t)
	stripExtras(t, "g")
	for _, input := range [][]string{{"g.csr"}, {"g", "--weight-type", "int16"}} {
		addr := startMember(t)
		runAt(t, addr, append([]string{"import"}, input...)...).wantDone(t)
		if o := runAt(t, addr, "path", "2", "1", "--weight", "weight", "--json"); !strings.Contains(o.stdout, `"cost":300`) {
			t.Errorf("%q: %+v", input, o)
		}
	}
}

func TestOutputDestroysOnlyAnEarlierOutput(t *testing.T) {
	writeRoutes(t)
	run(t, "convert", "n.csv", "g").wantDone(t)
	run(t, "convert", "n.csv", "e.csv", "g/").wantDone(t)
	run(t, "convert", "e.csv", "g").wantError(t, exitFailed, "e.csv: line 2", "which no input has")
	run(t, "convert", "g", "g").wantError(t, exitFailed, "both an input and the output")
	run(t, "convert", "n.csv", ".", "--to", "snapshot").wantError(t, exitFailed, "both an input and the output")
	other := t.TempDir()
	check(t, os.WriteFile(filepath.Join(other, "mine"), nil, 0o600))
	run(t, "convert", "n.csv", other, "--to", "snapshot").wantError(t, exitFailed, "would remove")
	run(t, "convert", "n.csv", "e.csv").wantError(t, exitFailed, "cannot replace e.csv")
	run(t, "convert", "n.csv", "g.xlsx").wantError(t, exitUsage, "cannot be written")
	run(t, "convert", "n.csv", "g.xyz").wantError(t, exitUsage, "does not tell the format")
	run(t, "convert", "n.csv", "absent/g").wantError(t, exitFailed, "no folder absent")
	check(t, os.Mkdir("g.bak", 0o700))
	run(t, "convert", "n.csv", "g").wantError(t, exitFailed, "would remove g.bak")
	wantFiles(t, ".", "e.csv", "g", "g.bak", "n.csv")
	if r := inspect(t, "g"); r.Nodes != 2 || r.Edges != 2 {
		t.Errorf("got %+v", r)
	}
}

func TestContentTellsTheFormat(t *testing.T) {
	writeRoutes(t)
	for _, format := range []string{"lorasnap", "kwal"} {
		run(t, "convert", "n.csv", "e.csv", "misnamed.csr", "--to", format).wantDone(t)
		check(t, os.Symlink("misnamed.csr", format))
		if r := inspect(t, format); string(r.Format) != format || r.Edges != 2 {
			t.Errorf("%s: %+v", format, r)
		}
	}
	check(t, os.WriteFile("text.kwal", []byte("KWAL,~id\nx,a\n"), 0o600))
	if r := inspect(t, "text.kwal"); r.Format != "csv" || r.Nodes != 1 {
		t.Errorf("text: %+v", r)
	}
	check(t, os.WriteFile("utf16.kwal", []byte("\xff\xfe~\x00i\x00d\x00\n\x00a\x00"), 0o600))
	if r := inspect(t, "utf16.kwal"); r.Format != "csv" || r.Nodes != 1 {
		t.Errorf("UTF-16: %+v", r)
	}
	check(t, os.WriteFile("program", []byte("\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00"), 0o600))
	run(t, "inspect", "program").wantError(t, exitFailed, "is not text")
	run(t, "inspect", t.TempDir()).wantError(t, exitFailed, "is a folder")
	run(t, "inspect", "absent").wantError(t, exitFailed, "absent: no such file")
}

func TestOutputIsNoPartOfASnapshotOrAStore(t *testing.T) {
	writeRoutes(t)
	check(t, errors.Join(os.MkdirAll("member/snapshots", 0o700), os.Mkdir("gograph", 0o700)))
	run(t, "convert", "n.csv", "e.csv", "member/snapshots/1").wantDone(t)
	run(t, "convert", "n.csv", "e.csv", "gograph/snapshot").wantDone(t)
	check(t, errors.Join(os.WriteFile("member/store.json", nil, 0o600), os.Symlink("gograph/snapshot/graft", "link")))
	for _, part := range []string{"gograph/snapshot/csr.bin", "link/header.json", "member/store.json"} {
		run(t, "convert", "n.csv", part, "--to", "kwal").wantError(t, exitFailed, "would damage")
	}
	run(t, "convert", "n.csv", "member/snapshots/1").wantError(t, exitFailed, "would damage the data directory")
	run(t, "convert", "gograph", "gograph/snapshot").wantError(t, exitFailed, "both an input and the output")
	run(t, "convert", "gograph", "gograph/snapshot", "g").wantError(t, exitFailed, "name it once")
	run(t, "convert", "gograph", "member/copy.kwal").wantDone(t)

	run(t, "inspect", "member/snapshots").wantError(t, exitFailed, "checkpoints", "graft export")
	run(t, "inspect", "gograph/snapshot/csr.bin").wantError(t, exitFailed, "only a part of the snapshot")
}

func TestEveryCommandRefusesARepeatedNode(t *testing.T) {
	writeRoutes(t)
	check(t, os.WriteFile("twice.csv", []byte("~id\na\nb\na\n"), 0o600))
	run(t, "inspect", "twice.csv").wantError(t, exitFailed, "twice.csv: line 4", `"a" is given twice (first at twice.csv: line 2)`)
	run(t, "convert", "twice.csv", "g").wantError(t, exitFailed, "twice.csv: line 4", `"a" is given twice`)
}

func TestImportThatBreaksAConstraintSaysToCorrectIt(t *testing.T) {
	writeRoutes(t)
	addr := startMember(t)
	check(t, os.WriteFile("twins.csv", []byte("~id,~label,name\na,X,same\nb,X,same\n"), 0o600))
	runAt(t, addr, "constraint", "create", "unique", "--label", "X", "name").wantDone(t)
	runAt(t, addr, "import", "twins.csv").wantError(t, exitFailed, "constraint", "would fail again")
}

func TestInterruptedConversionLeavesNothing(t *testing.T) {
	writeRoutes(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stderr bytes.Buffer
	status := Run(ctx, []string{"convert", "n.csv", "e.csv", "g"}, nil, &stderr, &stderr)
	outcome{status: status, stderr: stderr.String()}.wantError(t, exitFailed, "interrupted; nothing was written")
	wantFiles(t, ".", "e.csv", "n.csv")
}
