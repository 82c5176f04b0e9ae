package csvwrite_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/csvfile"
	"github.com/graftdb/graft/internal/exchange/csvwrite"
	"github.com/graftdb/graft/internal/exchange/exact/exacttest"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

func write(ctx context.Context, g storage.Reader, opts format.WriteOptions) (files map[string]string, notes []string, err error) {
	buffers := map[string]*bytes.Buffer{}
	notes, err = csvwrite.Write(ctx, func(name string) (io.Writer, error) {
		buffers[name] = &bytes.Buffer{}
		return buffers[name], nil
	}, g, opts)
	files = map[string]string{}
	for name, buffer := range buffers {
		files[name] = buffer.String()
	}
	return files, notes, err
}

func export(t *testing.T, g ft.Graph, opts format.WriteOptions) (files map[string]string, notes []string) {
	t.Helper()
	files, notes, err := write(t.Context(), g.Store(t), opts)
	ft.Check(t, err)
	return files, notes
}

func oneNode(properties graph.Properties) ft.Graph {
	return ft.Graph{Nodes: []ft.Node{{Key: "k", Properties: properties}}}
}

func TestFiles(t *testing.T) {
	files, notes := export(t, ft.Graph{
		Nodes: []ft.Node{
			{Key: "a", Labels: []string{"A", "B"}, Properties: graph.Properties{
				"at": graph.Point{SRID: 7203, X: 1, Y: 2}.Value(), "data": graph.Bytes([]byte{1, 255}), "n": graph.Int(1), "s": graph.String(""),
			}},
			{Key: "b", Properties: graph.Properties{"n": graph.Float(1)}},
			{Key: "c", Properties: graph.Properties{"s": graph.String("say \"hi\"\n\\")}},
		},
		Edges: []ft.Edge{{From: 0, To: 1, Type: "R", Properties: graph.Properties{"on": graph.List(graph.Date{}.Value(), graph.Date{Days: 1}.Value())}}},
	}, format.WriteOptions{})
	ft.Equal(t, map[string]string{
		"nodes.csv": `:ID,:LABEL,"at:point","data:byte[]","n:long","s:string"
"a","A;B","{srid:7203, x:1.0, y:2.0}","1;-1",1,""
"c",,,,,"say ""hi""
\"
`,
		"nodes-2.csv":       ":ID,:LABEL,\"n:double\"\n\"b\",,1.0\n",
		"relationships.csv": ":START_ID,:END_ID,:TYPE,\"on:date[]\"\n\"a\",\"b\",\"R\",\"1970-01-01;1970-01-02\"\n",
	}, files)
	ft.WantLines(t, notes, "neo4j-admin database import full neo4j --nodes=nodes.csv --nodes=nodes-2.csv --relationships=relationships.csv --multiline-fields=true")

	files, _ = export(t, ft.Graph{}, format.WriteOptions{})
	ft.Equal(t, map[string]string{"nodes.csv": ":ID,:LABEL\n", "relationships.csv": ":START_ID,:END_ID,:TYPE\n"}, files)
}

// lose requires a refusal before any file is made, and returns the lossy files.
func lose(t *testing.T, g ft.Graph, loss string) map[string]string {
	t.Helper()
	store := g.Store(t)
	files, _, err := write(t.Context(), store, format.WriteOptions{})
	ft.WantError(t, err, format.ErrLoss, loss)
	ft.Equal(t, 0, len(files))
	files, notes, err := write(t.Context(), store, format.WriteOptions{Lossy: true})
	ft.Check(t, err)
	ft.WantLines(t, notes, "lost "+loss)
	return files
}

func TestValuesThatBecomeText(t *testing.T) {
	for _, c := range []struct {
		value      graph.Value
		loss, cell string
	}{
		{graph.Map(graph.Properties{"a": graph.Int(1)}), "maps", `{""a"":1}`},
		{graph.List(), "lists that are empty", "[]"},
		{graph.List(graph.String("")), "lists that are empty", `[""""]`},
		{graph.List(graph.List()), "lists of lists", "[[]]"},
		{graph.List(graph.Int(1), graph.Float(1)), "lists of mixed types", "[1,1.0]"},
		{graph.List(graph.Int(1), graph.Value{}), "lists with nulls", "[1,null]"},
		{graph.List(graph.String("a;b")), "lists with ;", `[""a;b""]`},
		{graph.Bytes(nil), "empty bytes", ""},
		{graph.Point{SRID: 4326, Y: 91}.Value(), "points outside", "{srid:4326, x:0.0, y:91.0}"},
		{graph.DateTime{Zone: "Europe/Oslo"}.Value(), "date-times whose zone", "1970-01-01T00:00Z[Europe/Oslo]"},
	} {
		ft.Equal(t, ":ID,:LABEL,\"p:string\"\n\"k\",,\""+c.cell+"\"\n", lose(t, oneNode(graph.Properties{"p": c.value}), c.loss)["nodes.csv"])
	}
}

func TestOtherLosses(t *testing.T) {
	ft.Equal(t, ":ID,:LABEL,\"a_b_:long\",\"a_b__:long\",\"a_b___:long\"\n\"k\",,1,2,3\n",
		lose(t, oneNode(graph.Properties{"a_b_": graph.Int(1), "a(b)": graph.Int(2), "a{b}": graph.Int(3)}), "property names")["nodes.csv"])
	ft.Equal(t, ":ID,:LABEL\n\"k\",\"a_b\"\n", lose(t, ft.Graph{Nodes: []ft.Node{{Key: "k", Labels: []string{"a;b"}}}}, "labels with ;")["nodes.csv"])
	ft.Equal(t, ":ID,:LABEL,\"p:double\"\n\"k\",,NaN\n",
		lose(t, oneNode(graph.Properties{"p": graph.Float(math.Float64frombits(0x7ff8000000000123))}), "NaN payloads")["nodes.csv"])
	lose(t, ft.Graph{Nodes: []ft.Node{{Key: "__cx_1f"}}}, "keys of the form")
	lose(t, ft.Graph{Schema: []graph.Definition{{Name: "u", Kind: graph.Unique, Scope: graph.Label("A"), Properties: []string{"p"}}}}, "constraints")
}

func TestTheNumberOfFilesIsBounded(t *testing.T) {
	var g ft.Graph
	for i := range 64 {
		properties := graph.Properties{}
		for bit := range 6 {
			properties[fmt.Sprint("p", bit)] = []graph.Value{graph.Int(1), graph.Bool(true)}[i>>bit&1]
		}
		g.Nodes = append(g.Nodes, ft.Node{Key: fmt.Sprint(i), Properties: properties})
	}
	files := lose(t, g, "values whose types would need more than 32 files (written as text): 192")
	ft.Equal(t, 33+1, len(files))
	ft.WantLines(t, []string{files["nodes-33.csv"]}, `"p5:string"`, `"63",,"true","true"`)
}

func TestSpreadsheet(t *testing.T) {
	g := ft.Graph{Nodes: []ft.Node{{Key: "=k", Labels: []string{"@L"}, Properties: graph.Properties{
		"+h": graph.String("-1"), "n": graph.Int(-1), "t": graph.List(graph.String("\tx")),
	}}}}
	files, notes := export(t, g, format.WriteOptions{Spreadsheet: true})
	ft.Equal(t, "\ufeff:ID,:LABEL,\"'+h:string\",\"n:long\",\"t:string[]\"\n\"'=k\",\"'@L\",\"'-1\",-1,\"'\tx\"\n", files["nodes.csv"])
	ft.WantLines(t, notes, "an import keeps it: 5")

	files, notes = export(t, g, format.WriteOptions{})
	ft.Equal(t, false, strings.Contains(files["nodes.csv"], "'"))
	ft.WantLines(t, notes, "--spreadsheet: 5")
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := write(ctx, oneNode(nil).Store(t), format.WriteOptions{})
	ft.WantError(t, err, context.Canceled)
}

// heldValues generates values that CSV holds exactly.
func heldValues() *rapid.Generator[graph.Value] {
	return rapid.Custom(func(t *rapid.T) graph.Value {
		kind := rapid.SampledFrom([]graph.Kind{
			graph.KindString, graph.KindBool, graph.KindInt, graph.KindFloat, graph.KindBytes, graph.KindDate, graph.KindLocalTime,
			graph.KindTime, graph.KindLocalDateTime, graph.KindDateTime, graph.KindDuration, graph.KindPoint,
		}).Draw(t, "kind")
		scalar := func() graph.Value {
			v := exacttest.Scalar(t, kind)
			if f, _ := v.AsFloat(); math.IsNaN(f) {
				return graph.Float(math.NaN())
			} else if d, _ := v.AsDateTime(); d.Zone != "" {
				return graph.DateTime{Nanos: d.Nanos, Offset: 3600, Zone: "Europe/Oslo"}.Value()
			} else if data, ok := v.AsBytes(); ok {
				return graph.Bytes(append(data, 200))
			} else if p, ok := v.AsPoint(); ok {
				return graph.Point{SRID: map[bool]uint32{false: 4326, true: 9157}[p.HasZ], X: -0.1, Y: 1e-9, HasZ: p.HasZ}.Value()
			}
			return v
		}
		first, second := scalar(), scalar()
		if kind == graph.KindBytes || strings.Contains(first.String()+second.String(), ";") || rapid.Bool().Draw(t, "scalar") {
			return first
		}
		return graph.List(first, second)
	})
}

func readBack(t *testing.T, files map[string]string) ft.Graph {
	t.Helper()
	dir := t.TempDir()
	var sources []format.Source
	for name, content := range files {
		ft.Check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		source, err := csvfile.Open(t.Context(), filepath.Join(dir, name), format.ReadOptions{})
		ft.Check(t, err)
		defer source.Close()
		sources = append(sources, source)
	}
	return ft.Contents(t, ft.Gather(t, sources...))
}

// byNumber orders the nodes by their property "number", since files do not keep the order.
func byNumber(g ft.Graph) ft.Graph {
	number := func(n ft.Node) int {
		i, _ := n.Properties["number"].AsInt()
		return int(i)
	}
	for i, e := range g.Edges {
		g.Edges[i].From, g.Edges[i].To = number(g.Nodes[e.From]), number(g.Nodes[e.To])
	}
	slices.SortFunc(g.Nodes, func(a, b ft.Node) int { return number(a) - number(b) })
	return g
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	const nodes = 12
	names := rapid.SampledFrom([]string{"name", "Name", "id", "rdfs:label", "a,b", `"q"`, "a;b", "x[]", "~id", "é é"})
	properties := rapid.MapOfN(names, heldValues(), 0, 4)
	texts := exacttest.Texts()
	graphs := rapid.Custom(func(t *rapid.T) (g ft.Graph) {
		taken := map[string]bool{}
		for i := range nodes {
			node := ft.Node{Properties: properties.Draw(t, "properties")}
			node.Properties["number"] = graph.Int(int64(i))
			if key := texts.Draw(t, "key"); !taken[key] {
				node.Key, taken[key] = key, true
			}
			if label := texts.Draw(t, "label"); label != "" && label != "L" && !strings.Contains(label, ";") {
				node.Labels = slices.Sorted(slices.Values([]string{label, "L"}))
			}
			g.Nodes = append(g.Nodes, node)
			g.Edges = append(g.Edges, ft.Edge{
				From: i / 2, To: rapid.IntRange(0, nodes-1).Draw(t, "to"), Properties: properties.Draw(t, "properties"),
				Type: texts.Filter(func(text string) bool { return text != "" }).Draw(t, "type"),
			})
		}
		return g
	})
	for seed := range 15 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			g := graphs.Example(seed)
			files, _ := export(t, g, format.WriteOptions{})
			ft.Equal(t, g, byNumber(readBack(t, files)))
		})
	}
}
