package csvfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/testkit"
)

func TestNeo4jColumns(t *testing.T) {
	checkExamples(t, map[string]example{
		"nodes":      {contents: "id:ID(P){label:P},:LABEL,x:IGNORE,:LABEL,n\n933,B;A,x,C,1\n", want: `P:933:A:B:C:P id=933 n="1"`},
		"id type":    {contents: "id:ID{id-type:string}\n933\n", want: `933 id="933"`},
		"edges":      {contents: ":START_ID(A);:END_ID;:TYPE\n1;2;a b\n1;2;\n", want: "A:1-a b->2; A:1-RELATED->2", note: "RELATED"},
		"empty text": {contents: ":ID,a,b,c:int,d:string[],e\nk,\"\",,\"\",\"\",NULL\n", want: `k a="" d=[] e="NULL"`},
		"exact text": {contents: ":ID,s\n\" \",\" a\r\nb\\\"\n", want: `  s=" a\r\nb\\"`},
		"blank key":  {contents: ":ID\n\" \"\n", want: " "},
		"escapes":    {contents: ":ID,s\nk,\"a \\\"b\\\"\"\n", want: `k s="a \"b\""`},
		"header file": {
			contents: "1|a/b\n", want: `S:1 l=["a", "b"]`,
			opts: table(format.TableOptions{HeaderFile: writeFile(t, ":ID(S)|l:string[]\n"), ArrayDelimiter: "/"}),
		},
	})
}

func TestNeo4jValues(t *testing.T) {
	const noon = 1751630400 // on 2025-07-04, UTC
	for _, c := range []struct {
		kind, text string
		want       graph.Value
	}{
		{"char", "x", graph.String("x")},
		{"byte[]", "-1;0;127", graph.Bytes([]byte{255, 0, 127})},
		{"BOOLEAN[]", "true;false", graph.List(graph.Bool(true), graph.Bool(false))},
		{"localtime", "00:00:01", graph.LocalTime{Nanos: 1e9}.Value()},
		{"time", "00:00:01-01:00", graph.Time{Nanos: 1e9, Offset: -3600}.Value()},
		{"time{timezone:+02:00}", "00:00:01", graph.Time{Nanos: 1e9, Offset: 7200}.Value()},
		{"localdatetime", "2025-07-04T12:00", graph.LocalDateTime{Seconds: noon}.Value()},
		{"datetime", "2025-07-04T14:00+02:00", graph.DateTime{Seconds: noon, Offset: 7200}.Value()},
		{"datetime", "2025-07-04T14:00+02:00[Europe/Oslo]", graph.DateTime{Seconds: noon, Offset: 7200, Zone: "Europe/Oslo"}.Value()},
		{"datetime{timezone:Europe/Oslo}", "2025-07-04T14:00", graph.DateTime{Seconds: noon, Offset: 7200, Zone: "Europe/Oslo"}.Value()},
		{"duration", "P1M2DT3S", graph.Duration{Months: 1, Days: 2, Seconds: 3}.Value()},
		{"point", "{x:1, y:2}", graph.Point{SRID: 7203, X: 1, Y: 2}.Value()},
		{"point{crs:WGS-84}", "{x:1, y:2}", graph.Point{SRID: 4326, X: 1, Y: 2}.Value()},
	} {
		records, _ := mustRead(t, ":ID|v:"+c.kind+"\nk|"+c.text+"\n", format.ReadOptions{})
		if got := records[0].Properties["v"]; got != c.want {
			t.Errorf("%s %s is read as %v, not %v", c.kind, c.text, got, c.want)
		}
	}
}

func TestGeneratedIDsAgreeBetweenFiles(t *testing.T) {
	nodes, _ := mustRead(t, "id:ID\n__cx_1f\n", format.ReadOptions{Space: "nodes"})
	edges, _ := mustRead(t, ":START_ID,:END_ID\n__cx_1f,__cx_x\n", format.ReadOptions{Space: "edges"})
	if n, e := nodes[0], edges[0]; n.Node.Key() != "" || len(n.Properties) > 0 || e.From != n.Node || e.To != "__cx_x" {
		t.Errorf("got %+v and %+v", n, e)
	}
}

func TestBadNeo4jFilesAreRefused(t *testing.T) {
	for contents, want := range map[string]string{
		":ID,a:decimal\n":                  `"decimal" is unknown`,
		":START_ID,a\n":                    "both :START_ID and :END_ID",
		"a:ID,b:ID\n":                      "column 1 has the same name or purpose",
		":ID,:TYPE\n":                      "nodes have :LABEL",
		":ID,t:time{timezone:Mars}\n":      `"Mars" is unknown`,
		":ID,b:byte[]\nk,1;256\n":          `item 2, "256"`,
		":ID,d:date\nk,2025-01-02T10:00\n": "more than a date",
	} {
		_, _, err := readFile(writeFile(t, contents), format.ReadOptions{})
		wantError(t, err, graph.ErrInvalid, want)
	}
}

// readDataSet checks the counts, that keys are distinct, and that every endpoint is among them.
func readDataSet(t *testing.T, pattern string, wantNodes, wantEdges int) (map[format.Ref]format.Record, map[string]int) {
	paths, _ := filepath.Glob(pattern)
	nodes, types := map[format.Ref]format.Record{}, map[string]int{}
	var edges []format.Record
	for _, path := range paths {
		records, d, err := readAll(path, format.ReadOptions{})
		if err != nil || d.Identity.Local || d.Identity.Endpoints != format.Declared {
			t.Fatal(path, d.Identity, err)
		}
		for _, r := range records {
			if r.Bad != nil {
				t.Fatal(path, r.Bad)
			} else if r.IsEdge {
				edges = append(edges, r)
			} else {
				nodes[r.Node] = r
			}
		}
	}
	for _, e := range edges {
		if types[e.Type]++; nodes[e.From].Node == "" || nodes[e.To].Node == "" {
			t.Fatalf("%+v lacks an endpoint", e)
		}
	}
	if len(nodes) != wantNodes || len(edges) != wantEdges {
		t.Errorf("got %d nodes and %d edges", len(nodes), len(edges))
	}
	return nodes, types
}

func TestNeo4jDataSet(t *testing.T) {
	nodes, _ := readDataSet(t, filepath.Join(testkit.Shared(t, "data", "neo4j-admin-import"), "*.csv"), 9637, 11121)
	if got := show([]format.Record{nodes["Place:0"]}); !strings.HasPrefix(got, `Place:0:Country id=0 name="India"`) {
		t.Error(got)
	}
}

func TestLDBCDataSet(t *testing.T) {
	nodes, types := readDataSet(t, filepath.Join(testkit.Shared(t, "data", "ldbc-snb"), "*", "*.csv"), 34735, 70842)
	if len(types) != 15 || types["IS_LOCATED_IN"] != 7955+2218+222+5924 {
		t.Error(types)
	}
	jose := nodes["Person:8796093022220"].Properties
	if jose["id"] != graph.Int(8796093022220) || jose["birthday"] != graph.Int(558921600000) ||
		jose["language"] != graph.List(graph.String("es"), graph.String("en")) || jose["email"].Kind() != graph.KindList {
		t.Error(jose)
	}
	for key, node := range nodes {
		if space, _, _ := strings.Cut(string(key), ":"); len(node.Labels) != 1 || node.Labels[0] != space ||
			space == "Post" && node.Properties["language"].Kind() == graph.KindList {
			t.Fatal(node)
		}
	}
	if nodes["TagClass:349"].Properties["name"] != graph.String("OfficeHolder") {
		t.Error(nodes["TagClass:349"])
	}
}

func TestLDBCNames(t *testing.T) {
	for _, c := range []struct{ path, contents, name, want string }{
		{"person_0_0.csv", "id|n\n1|2\n", "Human", "Person:1:Human id=1 n=2"},
		{"person_knows_person_3_0.csv", "Person.id|Person.id\n1|2\n", "MET", "Person:1-MET->Person:2"},
		{"Person_studyAt_University/part-0.csv", "n|PersonId|UniversityId\n3|1|2\n", "", "Person:1-STUDY_AT->Organisation:2 n=3"},
		{"person.csv", "id|n\n1|2\n", "", "1 id=1 n=2"},
	} {
		path := filepath.Join(t.TempDir(), c.path)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(c.contents), 0o600); err != nil {
			t.Fatal(err)
		}
		if records, _, err := readFile(path, format.ReadOptions{Name: c.name}); err != nil || show(records) != c.want {
			t.Errorf("%s: got %s, %v", c.path, show(records), err)
		}
	}
}
