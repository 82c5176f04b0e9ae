package jsonl_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonl"
)

func save(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.json")
	ft.Check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func readFile(t *testing.T, path string, opts format.ReadOptions) (records []format.Record, d format.Description, err error) {
	t.Helper()
	source, err := jsonl.Open(t.Context(), path, opts)
	if err != nil {
		return nil, d, err
	}
	defer func() { ft.Check(t, source.Close()) }()
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		if err := source.Read(t.Context(), part, func(r format.Record) error {
			records = append(records, r)
			return nil
		}); err != nil {
			return nil, d, err
		}
	}
	return records, source.Describe(), nil
}

// read shows each record on a line. A keyless node's name starts with ?.
func read(t *testing.T, content string, opts format.ReadOptions) (shown []string, d format.Description) {
	t.Helper()
	records, d, err := readFile(t, save(t, content), opts)
	ft.Check(t, err)
	for _, r := range records {
		properties := exact.Text(graph.Map(r.Properties))
		line := fmt.Sprintf("%s %v %s", r.Node, r.Labels, properties)
		if r.Bad != nil {
			line = fmt.Sprintf("bad %d %s", r.Line, r.Raw)
		} else if r.IsEdge {
			line = fmt.Sprintf("%s-%s->%s %s", r.From, r.Type, r.To, properties)
		}
		shown = append(shown, strings.ToValidUTF8(line, "?"))
	}
	return shown, d
}

const (
	ada   = `{"type":"node","id":"0","labels":["User","Admin"],"properties":{"name":"Adé","born":"1815-12-10","n":1,"f":1.0}}`
	bob   = `{"type":"node","id":"1"}`
	knows = `{"id":"0","type":"relationship","label":"KNOWS","properties":{"since":1833},"start":{"id":"0","labels":["User"]},"end":{"id":"1"}}`
)

func TestEveryLayoutGivesTheSameGraph(t *testing.T) {
	must := func(text string, err error) string {
		ft.Check(t, err)
		return text
	}
	pretty := func(text, indent string) string {
		var out bytes.Buffer
		ft.Check(t, json.Indent(&out, []byte(text), "", indent))
		return out.String()
	}
	lines, array := ada+"\n"+bob+"\n"+knows, "["+ada+","+bob+","+knows+"]"
	document := `{"nodes":[` + ada + "," + bob + `],"rels":[` + knows + "]}"
	for name, content := range map[string]string{
		"lines":          lines,
		"CR":             strings.ReplaceAll(lines, "\n", "\r"),
		"blank lines":    "\r\n" + strings.ReplaceAll(lines, "\n", ",\r\n \r\n") + "\x1a",
		"joined files":   "\ufeff" + ada + "\n\ufeff" + bob + knows,
		"comments":       "// today\n```json\n" + array + "\n```\n# end",
		"padded type":    strings.Replace(lines, `"node"`, `" Node "`, 1),
		"edges first":    knows + "\n" + ada + "\n" + bob,
		"numbers as ids": strings.NewReplacer(`"0"`, "0", `"1"`, "1.0").Replace(lines),
		"bare endpoints": strings.Replace(lines, `{"id":"1"}`, "1", 1),
		"pretty objects": pretty(ada, "  ") + pretty(bob, "") + "\n" + pretty(knows, "\t"),
		"array":          array,
		"pretty array":   pretty(array, ""),
		"document":       document,
		"rels first":     pretty(`{"rels":[`+knows+`],"nodes":[`+ada+","+bob+"]}", " "),
		"ids as keys":    `{"nodes":{"0":` + ada + `,"1":` + bob + `},"rels":{"0":` + knows + "}}",
		"UTF-16":         must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(lines)),
		"Windows-1252":   must(charmap.Windows1252.NewEncoder().String(array)),
	} {
		t.Run(name, func(t *testing.T) {
			got, d := read(t, content, format.ReadOptions{})
			ft.Equal(t, []string{`0 [Admin User] {"born":"1815-12-10","f":1.0,"n":1,"name":"Adé"}`, "1 [] {}", `0-KNOWS->1 {"since":1833}`}, got)
			ft.Equal(t, true, d.Identity.Local)
			ft.WantLines(t, d.Decisions, "encoding: ", "layout: ", "APOC")
		})
	}
}

func TestMappingsAreNoted(t *testing.T) {
	got, d := read(t, `{"type":"node","id":1,"extra":2,"properties":{"big":18446744073709551616,"no":null,"_key":"k","nan":NaN,"at":{"crs":"cartesian","x":1,"y":2,"z":null}}}
{"type":"relationship","start":1,"end":1}
{"type":"relationship","start":1,"end":1,"label":["B","A"]}`, format.ReadOptions{Labels: []string{"Given"}})
	ft.Equal(t, []string{
		`1 [Given] {"$value":{"_key_":"k","at":{"crs":"cartesian","x":1.0,"y":2.0},"big":"18446744073709551616","extra":2,"nan":"NaN"},"$type":{"at":"point","nan":"float"}}`,
		"1-RELATED->1 {}", `1-A->1 {"_labels":["B"]}`,
	}, got)
	ft.WantLines(t, d.Notes, "kept as text: 1", "no property: 1", "_key", "points: 1", "outside", "RELATED: 1", "several labels")
}

func TestRelationshipsAloneDefineTheirNodes(t *testing.T) {
	content := knows + "\n" + `{"type":"relationship","label":"R","start":{"id":"2","properties":{"a":1}},"end":{"id":"0"}}`
	edges := []string{`0-KNOWS->1 {"since":1833}`, "2-R->0 {}"}
	got, _ := read(t, content, format.ReadOptions{})
	ft.Equal(t, append([]string{"0 [User] {}", "1 [] {}", `2 [] {"a":1}`}, edges...), got)

	got, d := read(t, content, format.ReadOptions{Space: "among others"})
	ft.Equal(t, edges, got)
	ft.Equal(t, format.ImpliedIfAlone, d.Identity.Endpoints)
	ft.WantLines(t, d.Notes, "left for another input to give: 2")
}

func TestRowsOfAQuery(t *testing.T) {
	const bad = `{"type":"node","id":"9","labels":[{}]}`
	got, d := read(t, `{"r":`+knows+`,"n":3,"m":null}`+"\n"+`{"p":{"rels":[`+knows+`],"nodes":[`+ada+`]},"a":`+ada+"}\n"+`{"x":`+bad+"}\n"+`{"cut":`, format.ReadOptions{})
	ft.Equal(t, []string{
		`0 [Admin User] {"born":"1815-12-10","f":1.0,"n":1,"name":"Adé"}`, "bad 3 " + bad, `bad 4 {"cut":`, "1 [] {}", `0-KNOWS->1 {"since":1833}`,
	}, got)
	ft.WantLines(t, d.Notes, "no node or relationship, left out: 1")
}

func TestFlatObjects(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		opts    format.TableOptions
		want    []string
		notes   []string
	}{
		"NetworkX": {
			content: `{"directed": false, "multigraph": false, "graph": {"name": "g"}, "nodes": [{"label": "One", "id": 1}, {"label": "Two", "id": [0, 1]}], "links": [{"weight": 0.5, "source": 1, "target": [0, 1]}]}`,
			want:    []string{`1 [] {"id":1,"label":"One"}`, `[0,1] [] {"id":[0,1],"label":"Two"}`, `1-RELATED->[0,1] {"weight":0.5}`},
			notes:   []string{"undirected", `"graph"`, "--label-column"},
		},
		"D3 by position": {
			content: `{"links":[{"source":1,"target":0},{"source":1,"target":2}],"nodes":[{"name":"a"},{"name":"b"}]}`,
			want:    []string{`?0 [] {"name":"a"}`, `?1 [] {"name":"b"}`, "?1-RELATED->?0 {}", `bad 1 {"source":1,"target":2}`},
		},
		"ids and positions": {
			content: `{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]}`,
			want:    []string{`a [] {"id":"a"}`, `b [] {"id":"b"}`, "b-RELATED->a {}"},
		},
		"NetworkX 1, by an endpoint that is no id": {
			content: `{"graph":{},"nodes":[{"id":1},{"id":2}],"links":[{"source":0,"target":1}],"multigraph":false}`,
			want:    []string{`1 [] {"id":1}`, `2 [] {"id":2}`, "1-RELATED->2 {}"},
		},
		"NetworkX 1, by its attributes": {
			content: `{"graph":[],"nodes":[{"id":1},{"id":0}],"links":[{"source":0,"target":1}],"multigraph":false}`,
			want:    []string{`1 [] {"id":1}`, `0 [] {"id":0}`, "1-RELATED->0 {}"},
		},
		"NetworkX 2, with numbers called label and type": {
			content: `{"multigraph":false,"graph":{},"nodes":[{"id":1,"label":[0,1]},{"id":0,"label":0}],"links":[{"source":0,"target":1,"type":2}]}`,
			want:    []string{`1 [] {"id":1,"label":[0,1]}`, `0 [] {"id":0,"label":0}`, `0-RELATED->1 {"type":2}`},
			notes:   []string{"--label-column", "--type-column"},
		},
		"a mistaken endpoint": {
			content: `{"nodes":[{"id":1},{"id":2}],"links":[{"source":0,"target":1}]}`,
			want:    []string{`1 [] {"id":1}`, `2 [] {"id":2}`, "0-RELATED->1 {}"},
		},
		"D3 by name, after a simulation": {
			content: `{"nodes":[{"name":"a","source":1,"target":2}],"edges":[{"source":{"name":"a","x":1},"target":"a","type":"T"}]}`,
			want:    []string{`a [] {"name":"a","source":1,"target":2}`, "a-T->a {}"},
		},
		"lines of both": {
			content: `{"links":[{"a":1}],"id":"a","labels":["L"]}` + "\n" + `{"source":"a","target":"a","type":"T"}` + "\n" + `{"source":"a"}` + "\n" + `{"name":"b"}`,
			want:    []string{`a [L] {"id":"a","links":[{"a":1}]}`, `bad 4 {"name":"b"}`, "a-T->a {}", `bad 3 {"source":"a"}`},
		},
		"chosen key": {
			content: `[{"id":1,"Code":"x","kind":"K"}]`,
			opts:    format.TableOptions{KeyColumn: "code", LabelColumn: "kind"},
			want:    []string{`x [K] {"Code":"x","id":1}`},
		},
		"chosen endpoints": {
			content: `{"a":1,"b":2,"how":"T"}`,
			opts:    format.TableOptions{FromColumn: "b", ToColumn: "a", TypeColumn: "how"},
			want:    []string{"2-T->1 {}"},
		},
		"empty document": {content: `{"nodes":[],"rels":[]}`},
		"empty file":     {},
	} {
		t.Run(name, func(t *testing.T) {
			got, d := read(t, c.content, format.ReadOptions{TableOptions: c.opts})
			ft.Equal(t, c.want, got)
			ft.WantLines(t, d.Notes, c.notes...)
		})
	}
}

func TestABadLineComesOnceAndSpoilsNoOther(t *testing.T) {
	for line, cause := range map[string]string{
		`{"type":"node","id":"2","properties":`:                      "column 38: the JSON ends",
		`{"type":"node","id":"2`:                                     "column 23: the JSON ends",
		`{"type":"relationship","start":1,"end":1,`:                  "column 42: the JSON ends",
		`{"id":"é","type":"relationship","start":1,"end":x}`:         `column 49: JSON needs a value here, not "x}"`,
		`{"type":"relationship","start":1}`:                          `column 1: end: the member "id" is missing`,
		`{"type":"node","id":2,"type":"relationship"}`:               `column 30: the member "type" is given twice`,
		`{"type":"node","id":2,"properties":{"a":1,"a":2}}`:          `column 47: the member "a" is given twice`,
		`{"type":"node","id":2,"properties":{"a":"\ud800"}}`:         `column 42: \ud800 is half`,
		`{"type":"node","id":2,"properties":{"":1}}`:                 `column 40: property ""`,
		`{"type":"node","id":2,"properties":[1]}`:                    `column 36: "properties" must be an object, not "[1]"`,
		`{"type":"node","id":null}`:                                  `column 21: "id" must be`,
		`{"type":"thing","id":2}`:                                    `column 9: "type" must be`,
		`{"type":"node","id":2,"labels":[{}]}`:                       `column 32: "labels" must be`,
		`{"type":"node","id":2,"a":` + strings.Repeat("[", 99) + "}": "column 62: lists and maps nest more than 32 deep",
		`Exported on Monday`:                                         `column 1: "Exported on Monday" is not a JSON object`,
	} {
		records, _, err := readFile(t, save(t, ada+"\r\n"+line+"\r\n"+bob+"\r\n"+knows), format.ReadOptions{})
		ft.Check(t, err)
		var bad []string
		for _, r := range records {
			if r.Bad != nil {
				bad = append(bad, fmt.Sprint(r.Line, " ", r.Raw))
				ft.WantLines(t, []string{r.Bad.Error()}, "line 2, "+cause)
			}
		}
		ft.Equal(t, []string{"2 " + line}, bad)
		ft.Equal(t, 4, len(records))
	}
}

func TestADamagedFirstLineDoesNotChangeTheShape(t *testing.T) {
	damaged := strings.Replace(ada, `"node"`, `"node."`, 1)
	got, _ := read(t, damaged+"\n"+bob, format.ReadOptions{})
	ft.Equal(t, []string{"bad 1 " + damaged, "1 [] {}"}, got)
}

func TestAFileThatCannotGoOnIsRefused(t *testing.T) {
	for content, cause := range map[string]string{
		"[" + ada + ",\n" + bob:                                    "line 2, column 25: the file ends",
		"[" + ada + ",\n" + bob[:9]:                                "is never closed",
		"[" + ada + "\n" + bob + "]":                               "line 2, column 1: JSON needs a comma or ]",
		`{"nodes":[` + ada + "]":                                   "the file ends",
		`{"nodes":[{"id":1}],"links":[{"u_":[]}]}`:                 "--from-column",
		`{"id":1,"label":"person","outE":{"knows":[]}}`:            "GraphSON",
		`{"elements":{"nodes":[],"edges":[]}}`:                     "Cytoscape",
		`{"graph":{"nodes":{},"edges":[]}}`:                        `inside the member "graph"`,
		`{"multigraph":false,"nodes":[{"id":1}],"adjacency":[[]]}`: "node_link_data",
	} {
		_, _, err := readFile(t, save(t, content), format.ReadOptions{})
		ft.WantError(t, err, graph.ErrInvalid, "in.json: ", cause)
	}
	_, _, err := readFile(t, save(t, `{"a":1}`), format.ReadOptions{TableOptions: format.TableOptions{FromColumn: "x", ToColumn: "a"}})
	ft.WantError(t, err, graph.ErrInvalid, `--from-column names the column "x"`)
}

func TestReadingStops(t *testing.T) {
	source, err := jsonl.Open(t.Context(), save(t, ada), format.ReadOptions{})
	ft.Check(t, err)
	defer source.Close()
	stop := errors.New("stop")
	if err := source.Read(t.Context(), format.Nodes, func(format.Record) error { return stop }); !errors.Is(err, stop) || err.Error() != "stop" {
		t.Errorf("got %v, want the visitor's own error", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	ft.WantError(t, source.Read(ctx, format.Nodes, func(format.Record) error { return nil }), context.Canceled)
}
