package edgelist_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/edgelist"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/testkit"
)

type opener func(context.Context, string, format.ReadOptions) (format.Source, error)

func save(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "edges.txt")
	foreigntest.Check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// read shows each record as a line.
func read(t *testing.T, open opener, path string, opts format.ReadOptions) (lines []string, d format.Description) {
	t.Helper()
	source, err := open(t.Context(), path, opts)
	foreigntest.Check(t, err)
	defer source.Close()
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		foreigntest.Check(t, source.Read(t.Context(), part, func(r format.Record) error {
			line := fmt.Sprintf("%s%v", r.Node, r.Labels)
			if r.Bad != nil {
				line = fmt.Sprintf("bad %d %q: %v", r.Line, r.Raw, r.Bad)
			} else if r.IsEdge {
				line = strings.TrimSuffix(fmt.Sprintf("%s>%s %s %v", r.From, r.To, r.Type, graph.Map(r.Properties)), " {}")
			}
			lines = append(lines, strings.Replace(line, " RELATED", "", 1))
			return nil
		}))
	}
	return lines, source.Describe()
}

func TestSpellingsGiveTheSameEdges(t *testing.T) {
	const clean = "é 007 0.5\n007 b 1234.0\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	foreigntest.Check(t, err)
	for name, content := range map[string]string{
		"clean": clean, "UTF-16": utf16, "marked": "\ufeff" + clean, "Windows-1252": strings.Replace(clean, "é", "\xe9", 1),
		"CRLF":             "é 007 0.5\r\n\r\n007 b 1234\r\n\x1a",
		"CR":               "é 007 0.5\r007 b 1234",
		"padded":           "  é \t 007  .5 \n007\t\tb 1.234e3 # heavy\n",
		"KONECT":           "% asym posweighted\n% 2 3 3\né 007\t0.5\n007 b 1234\n",
		"SNAP":             "# Edges from A to B\n# FromNodeId\tToNodeId\tWeight\né\t007\t0.5\n007\tb\t1234\n",
		"commas":           "é, 007, 0.5\n\"007\",\"b\",\"1,234.0\"\n,,\n",
		"semicolons":       "é;007;0,5\n007;b;1.234,0\n",
		"decimal commas":   "é 007 0,5\n007 b 1234\n",
		"title and header": "Report,,\nweight,Target,Source\n0.5,007,é\n1234,b,007\n",
		"NetworkX":         "é 007 {'weight': 0.5}\n007 b {'weight': np.float64(1234.0), 'gone': None}\n",
		"Matrix Market":    "%%MatrixMarket matrix coordinate real general\n3 3 2\n" + clean,
	} {
		t.Run(name, func(t *testing.T) {
			got, d := read(t, edgelist.Open, save(t, content), format.ReadOptions{})
			foreigntest.Equal(t, []string{`é>007 {"weight": 0.5}`, `007>b {"weight": 1234.0}`}, got)
			foreigntest.Equal(t, format.Identity{Endpoints: format.Implied}, d.Identity)
			foreigntest.WantLines(t, d.Notes, "RELATED")
		})
	}
}

func TestColumns(t *testing.T) {
	table := func(o format.TableOptions) format.ReadOptions { return format.ReadOptions{TableOptions: o} }
	for _, c := range []struct {
		content string
		opts    format.ReadOptions
		want    []string
	}{
		{"1 2 3 99 x\n2 3\n", format.ReadOptions{Type: "T"}, []string{`1>2 T {"column4": 99, "column5": "x", "weight": 3}`, "2>3 T"}},
		{"# SrcNId DstNId Sign\n1 2 -1\n", format.ReadOptions{}, []string{`1>2 {"Sign": -1}`}},
		{"user item stars\n1 2 5\n", format.ReadOptions{}, []string{`1>2 {"stars": 5}`}},
		{"1 2 1\n1 2 007\n", format.ReadOptions{}, []string{`1>2 {"weight": "1"}`, `1>2 {"weight": "007"}`}},
		{"1 2 0.5\n1 2 9007199254740993\n", format.ReadOptions{}, []string{`1>2 {"weight": "0.5"}`, `1>2 {"weight": "9007199254740993"}`}},
		{"1 2 9007199254740993\n", format.ReadOptions{}, []string{`1>2 {"weight": 9007199254740993}`}},
		{"1 2 1,234\n", format.ReadOptions{}, []string{`1>2 {"weight": "1,234"}`}},
		{"1 2 1,234\n", format.ReadOptions{DecimalComma: true}, []string{`1>2 {"weight": 1.234}`}},
		{"New York\tSan José\t\t4\n", format.ReadOptions{}, []string{`New York>San José {"column4": 4}`}},
		{"(0, 0) (0, 1) {}\nann #tag\n", format.ReadOptions{}, []string{"(0, 0)>(0, 1)", "ann>#tag"}},
		{"a KNOWS b - 1\n", table(format.TableOptions{
			Columns: []string{"s", "p", "o", "n", "x"}, ToColumn: "o", TypeColumn: "p", Null: []string{"-"}, Types: map[string]string{"X": "ignore"},
		}), []string{"a>b KNOWS"}},
		{`a b {'s': "it's\n\x01\U0001f600", "j": "\ud83d\ude00", 'l': [True, (1,)], 'm': {1: {2}}, 'd': date(1, 2)}`, format.ReadOptions{},
			[]string{`a>b {"d": "date(1, 2)", "j": "😀", "l": [true, [1]], "m": {"1": [2]}, "s": "it's\n\x01😀"}`}},
		{"# source target pairs, with distances\n1 2 7\n", format.ReadOptions{}, []string{`1>2 {"weight": 7}`}},
		{"node1 node2\n1 2\n", format.ReadOptions{}, []string{"1>2"}},
		{"u v kind\n1 2 x\n", format.ReadOptions{}, []string{`1>2 {"kind": "x"}`}},
		{"Karate club edges\n1 2\n", format.ReadOptions{}, []string{"1>2"}},
		{"a b\n1 2\n2 a\n", format.ReadOptions{}, []string{"a>b", "1>2", "2>a"}},
		{"%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n", format.ReadOptions{}, []string{"2>1"}},
		{"% bip unweighted\n1 1\n", format.ReadOptions{}, []string{"left:1>right:1"}},
		{"% bip unweighted\n1 1\n", format.ReadOptions{EndsHaveSpaces: true}, []string{"1>1"}},
		{"1\n02", format.ReadOptions{Name: "B:A"}, []string{"1[A B]", "02[A B]"}},
	} {
		got, _ := read(t, edgelist.Open, save(t, c.content), c.opts)
		foreigntest.Equal(t, c.want, got)
	}
}

func TestBadLinesAreDeliveredOnce(t *testing.T) {
	content := "é b\nlonely\na b {'w' 1}\na \xff\na " + strings.Repeat("k", graph.MaxKeyBytes+1) + "\na b {'w': " + strings.Repeat("[", 99) + "}\nc d\n"
	got, _ := read(t, edgelist.Open, save(t, content), format.ReadOptions{})
	foreigntest.Equal(t, []any{7, "c>d"}, []any{len(got), got[6]})
	foreigntest.WantLines(t, got, `bad 2 "lonely": line 2, column 2`, `line 3, column 3, value "{'w' 1}": expected a colon`,
		`line 4, column 2, value "\xff"`, `line 5, column 2, value "kkk`, "nested more than 32 deep")

	got, _ = read(t, edgelist.OpenAdjacency, save(t, "1 2 3\né \xff\n2\n1 4"), format.ReadOptions{})
	foreigntest.Equal(t, []string{"1[]", "2[]", "1>2", "1>3", "1>4"}, append(got[:1:1], got[2:]...))
	foreigntest.WantLines(t, got, "bad 2")
}

func TestDoubtsAreNoted(t *testing.T) {
	got, d := read(t, edgelist.Open, save(t, "# top\n3 2\n1 2\n#tag 1\n2 3\n"), format.ReadOptions{})
	foreigntest.Equal(t, []string{"3>2", "1>2", "2>3"}, got)
	foreigntest.WantLines(t, d.Notes, "line 2 is read as an edge", "left out as comments: 1")
}

func TestLookalikesAreRefused(t *testing.T) {
	for want, content := range map[string]string{
		"line 2 marks a DIMACS": "c roads\np sp 2 1\na 1 2 7\n", "dense": "%%MatrixMarket matrix array real general\n1 1\n5\n",
	} {
		_, err := edgelist.Open(t.Context(), save(t, content), format.ReadOptions{})
		foreigntest.WantError(t, err, graph.ErrInvalid, want)
	}
	got, _ := read(t, edgelist.OpenAdjacency, save(t, "a 1\nb {'w': 1}\n"), format.ReadOptions{})
	foreigntest.WantLines(t, got, "multi-line")
}

func TestLongLineIsRefused(t *testing.T) {
	_, err := edgelist.Open(t.Context(), save(t, "a b\n"+strings.Repeat("x", format.MaxRecordBytes+1)), format.ReadOptions{})
	foreigntest.WantError(t, err, graph.ErrLimit, "edges.txt", "line 2", "12 MiB")
}

func TestRowsCostNoAllocation(t *testing.T) {
	const rows = 60_000 // several chunks
	source, err := edgelist.Open(t.Context(), save(t, strings.Repeat("12 34 0.5\r\n", rows)), format.ReadOptions{})
	foreigntest.Check(t, err)
	defer source.Close()
	allocations := testing.AllocsPerRun(1, func() {
		line := 0
		foreigntest.Check(t, source.(format.RowSource).ReadRows(t.Context(), format.Edges, func(r *format.Row) error {
			if line++; r.Line != line || r.From != "12" || r.To != "34" || r.Fields[0].Value != graph.Float(0.5) {
				t.Fatalf("line %d is %v", line, r)
			}
			return nil
		}))
		foreigntest.Equal(t, rows, line)
	})
	if allocations > rows/100 {
		t.Errorf("%v allocations for %d rows", allocations, rows)
	}
}

func TestDataSets(t *testing.T) {
	for _, c := range []struct {
		open         opener
		path         string
		nodes, edges int // with the nodes that edges imply
	}{
		{edgelist.Open, "snap/as20graph.txt", 6474, 26467},
		{edgelist.Open, "graphalytics/example/example-directed.v", 10, 0},
		{edgelist.Open, "graphalytics/example/example-directed.e", 10, 17},
		{edgelist.OpenAdjacency, "graphalytics/bfs/dir-input", 10, 17},
		{edgelist.OpenAdjacency, "graphalytics/pr/dir-input", 50, 246},
		{edgelist.OpenAdjacency, "graphalytics/pr/undir-input", 50, 2 * 113},
	} {
		g := load(t, c.open, testkit.Shared(t, "data", c.path))
		foreigntest.Equal(t, []any{c.path, c.nodes, c.edges}, []any{c.path, len(g.Nodes), len(g.Edges)})
	}
}

func FuzzOpen(f *testing.F) {
	for _, seed := range []string{"# from to\n1 2 0.5\n", "a,\"b\",1\r", "a b {'x': [1, {'y': '\\u00e9'}]}", "(0, 1);2;1.234,5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		path := save(t, content)
		for _, open := range []opener{edgelist.Open, edgelist.OpenAdjacency} {
			source, err := open(t.Context(), path, format.ReadOptions{})
			if errors.Is(err, graph.ErrInvalid) || errors.Is(err, graph.ErrLimit) {
				continue
			}
			foreigntest.Check(t, err)
			for _, part := range []format.Part{format.Nodes, format.Edges} {
				foreigntest.Check(t, source.Read(t.Context(), part, func(r format.Record) error {
					if r.Bad != nil {
						return nil
					}
					return errors.Join(foreign.Check(r), graph.CheckKey(string(r.From)), graph.CheckKey(string(r.To)))
				}))
			}
			foreigntest.Check(t, source.Close())
		}
	})
}
