package exchange_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

func pair(t *testing.T, from, to string) storage.Reader {
	return foreigntest.Graph{
		Nodes: []foreigntest.Node{{Key: from}, {Key: to}}, Edges: []foreigntest.Edge{{From: 0, To: 1, Type: format.DefaultEdgeType}},
	}.Store(t)
}

func write(ctx context.Context, t *testing.T, path string, g storage.Reader, opts exchange.WriteOptions) (exchange.Result, error) {
	t.Helper()
	output, err := exchange.NewOutput(path, opts)
	foreigntest.Check(t, err)
	return output.Write(ctx, g)
}

func TestOutputsReadBack(t *testing.T) {
	g := pair(t, "a", "b")
	files{}.enter(t)
	for name, want := range map[string]exchange.Format{
		"g.jsonl": "jsonl", "g.JSON.gz": "jsonl", "g.ndjson.zst": "jsonl", "g.graphml.gz": "graphml", "g.xml": "graphml",
		"g.parquet": "parquet", "g.parquet.zst": "parquet", "g.txt.gz": "edgelist", "g.e": "edgelist", "g.csv": "csv",
	} {
		result, err := write(t.Context(), t, name, g, exchange.WriteOptions{})
		foreigntest.Check(t, err)
		inputs := open(t, exchange.ReadOptions{}, name)
		foreigntest.Equal(t, []exchange.Format{want, want}, []exchange.Format{result.Format, inputs[0].Format})
		foreigntest.Equal(t, strings.Count(name, ".") == 2, strings.HasPrefix(inputs[0].Describe().Decisions[0], "compression"))
		wantElements(t, inputs, map[bool]string{true: "a>b", false: "a b a>b"}[want == exchange.EdgeList])
	}
	_, err := write(t.Context(), t, "g.gv", g, exchange.WriteOptions{})
	foreigntest.Check(t, err)
	wantRefusal(t, exchange.ReadOptions{}, []string{"g.gv"}, "g.gv: the format dot is not read")

	var piped bytes.Buffer
	_, err = write(t.Context(), t, "-", g, exchange.WriteOptions{Format: exchange.JSONAlias, Stdout: &piped})
	foreigntest.Check(t, err)
	wantElements(t, open(t, exchange.ReadOptions{Stdin: &piped}, "-"), "a b a>b")
}

func TestMistakenOutputs(t *testing.T) {
	for _, c := range []struct {
		path string
		opts exchange.WriteOptions
		want string
	}{
		{"-", exchange.WriteOptions{Stdout: io.Discard}, "give --format"},
		{"-", exchange.WriteOptions{Stdout: io.Discard, Format: exchange.CSV}, "one stream"},
		{"g.csv.gz", exchange.WriteOptions{}, "cannot be compressed"},
		{"g.gz", exchange.WriteOptions{}, "does not tell the format"},
		{"g.tsv", exchange.WriteOptions{}, "does not tell the format"},
		{"g.xlsx", exchange.WriteOptions{}, "cannot be written"},
		{"g.jsonl", exchange.WriteOptions{WriteOptions: format.WriteOptions{Weight: "w"}}, "no weights"},
		{"g.jsonl", exchange.WriteOptions{WriteOptions: format.WriteOptions{Spreadsheet: true}}, "--spreadsheet is for the format csv"},
	} {
		_, err := exchange.NewOutput(c.path, c.opts)
		foreigntest.WantError(t, err, err, c.want)
	}
}

func TestCSVFolderReplacesOnlyAnEarlierExport(t *testing.T) {
	first, second, csv := pair(t, "a", "b"), pair(t, "c", "d"), exchange.WriteOptions{Format: exchange.CSV}
	files{"file": "x", "own/nodes.csv": "id:ID,name\n1,a\n", "more/notes.txt": "x"}.enter(t)
	for path, want := range map[string]string{"file": "is a folder of files", "own": "would remove", "more": "would remove"} {
		_, err := write(t.Context(), t, path, first, csv)
		foreigntest.WantError(t, err, err, want)
	}
	foreigntest.Check(t, os.Mkdir("out", 0o700))
	for _, g := range []storage.Reader{first, second} {
		_, err := write(t.Context(), t, "out", g, csv)
		foreigntest.Check(t, err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := write(cancelled, t, "out", first, csv)
	foreigntest.WantError(t, err, context.Canceled)
	wantElements(t, open(t, exchange.ReadOptions{}, "out"), "c d c>d")
	foreigntest.Equal(t, []string{"file", "more", "out", "own"}, namesIn(t, "."))
}
