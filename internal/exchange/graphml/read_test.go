package graphml_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/graphml"
	"github.com/graftdb/graft/internal/testkit"
)

// read shows each record as a line.
func read(t *testing.T, content string, opts format.ReadOptions) (lines []string, d format.Description, err error) {
	path := filepath.Join(t.TempDir(), "g.graphml")
	foreigntest.Check(t, os.WriteFile(path, []byte(content), 0o600))
	source, err := graphml.Open(t.Context(), path, opts)
	if err != nil {
		return nil, d, err
	}
	defer source.Close()
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		err = errors.Join(err, source.Read(t.Context(), part, func(r format.Record) error {
			line := fmt.Sprintf("%s%v %v", r.Node, r.Labels, graph.Map(r.Properties))
			if r.Bad != nil {
				line = fmt.Sprintf("bad %d %s: %v", r.Line, r.Raw, r.Bad)
			} else if foreigntest.Check(t, foreign.Check(r)); r.IsEdge {
				line = fmt.Sprintf("%s>%s %s %v", r.From, r.To, r.Type, graph.Map(r.Properties))
			}
			lines = append(lines, strings.TrimSuffix(line, " {}"))
			return nil
		}))
	}
	return lines, source.Describe(), err
}

type dialect struct {
	name, content string
	opts          format.ReadOptions
	want, notes   []string
}

func dialects() []dialect {
	return []dialect{{
		name: "Gephi",
		content: `<graphml><key attr.name="label" attr.type="string" for="node" id="label"/><key attr.name="Edge Label" for="edge" id="edgelabel"/>
<key attr.name="weight" attr.type="double" for="edge" id="weight"/><graph edgedefault="undirected">
<node id="0"><data key="label">Ada</data></node><edge id="9" source="0" target="1"><data key="weight">2</data><data key="edgelabel">met</data></edge>
<edge source="1" target="0" directed="true"/></graph></graphml>`,
		want:  []string{`0[] {"label": "Ada"}`, `0>1 RELATED {"Edge Label": "met", "weight": 2.0}`, "1>0 RELATED"},
		notes: []string{"in the direction written: 1", "given the type RELATED: 2"},
	}, {
		name: "yEd",
		content: `<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key for="node" id="d6" yfiles.type="nodegraphics"/>
<key for="edge" id="d9" yfiles.type="edgegraphics"/><key for="graphml" id="d7" yfiles.type="resources"/><graph>
<node id="n0"><data key="d6"><y:Realizers><y:GroupNode><y:NodeLabel>Team</y:NodeLabel></y:GroupNode>
<y:GroupNode><y:NodeLabel>Folder 1</y:NodeLabel></y:GroupNode></y:Realizers></data><graph id="n0:">
<node id="n0::n0"><port name="p"/><data key="d6"><y:ShapeNode><y:NodeLabel>Ada<y:LabelModel> </y:LabelModel>
</y:NodeLabel></y:ShapeNode></data></node>
<edge source="n0::n0" target="n0" sourceport="p"><data key="d9"><y:PolyLineEdge><y:EdgeLabel>in</y:EdgeLabel></y:PolyLineEdge></data></edge>
</graph></node></graph><data key="d7"><y:Resources/></data></graphml>`,
		want:  []string{`n0::n0[] {"label": "Ada"}`, `n0[] {"label": "Team"}`, `n0::n0>n0 RELATED {"label": "in", "sourceport": "p"}`},
		notes: []string{"nested graphs", "data of nodes, left out: 2", "ports of nodes"},
	}, {
		name: "APOC",
		content: `<graphml><key id="labels" for="node" attr.name="labels"/><key id="n" for="node" attr.name="n" attr.type="long" attr.list="long"/>
<key id="n" for="edge" attr.name="n" attr.type="string" attr.list="string"/><key id="label" for="edge" attr.name="label"/><graph>
<node id="n0" labels=":B:A"><data key="labels">:B:A</data><data key="n">[1,"2"]</data></node>
<edge source="n0" target="n0" label="KNOWS"><data key="label">KNOWS</data><data key="n">["1"]</data></edge></graph></graphml>`,
		want: []string{`n0[A B] {"n": [1, 2]}`, `n0>n0 KNOWS {"n": ["1"]}`},
	}, {
		name: "OSMnx",
		content: `<graphml><key id="d1" for="node" attr.name="x" attr.type="string"/><key id="d2" for="node" attr.name="n" attr.type="long"/><graph>
<node id="7"><data key="d1">10.5</data><data key="d2">3.0</data></node></graph></graphml>`,
		opts:  format.ReadOptions{TableOptions: format.TableOptions{Types: map[string]string{"x": "float", "n": "date"}, KeyColumn: "x", LabelColumn: "knid"}},
		want:  []string{`7[] {"n": 3, "x": 10.5}`},
		notes: []string{"--column-type not applied", "--key,", `--label-column names "knid"`},
	}, {
		name: "by hand",
		content: `<?xml version="1.1"?><!DOCTYPE graphml SYSTEM "graphml.dtd"><g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
<g:key id="ok" for="all" attr.type="Boolean"><g:default>True</g:default></g:key><g:key id="n" attr.type="LONG"/><g:key id="labelV" for="node"/><g:graph>
<g:edge source="a" target="b"><g:data key="ok"> 0 </g:data><g:data key="n"/></g:edge>
<g:node id="a"><g:data key="t"><![CDATA[<&>]]><!-- c --> &#233;</g:data><g:data key="t">2</g:data><g:data key="_key">k</g:data>
<g:data key="n">99999999999999999999</g:data><g:data key="labelV">P::Q</g:data></g:node></g:graph></g:graphml>`,
		opts:  format.ReadOptions{Name: "X"},
		want:  []string{`a[P Q X] {"_key_": "k", "n": "99999999999999999999", "ok": true, "t": "<&> é", "t_": "2"}`, `a>b X {"ok": false}`},
		notes: []string{"undeclared keys", "default: 1", "too large for 64 bits"},
	}}
}

func TestDialects(t *testing.T) {
	for _, c := range dialects() {
		t.Run(c.name, func(t *testing.T) {
			got, d, err := read(t, c.content, c.opts)
			foreigntest.Check(t, err)
			foreigntest.Equal(t, c.want, got)
			foreigntest.Equal(t, format.Identity{Local: true, Endpoints: format.Implied}, d.Identity)
			foreigntest.WantLines(t, d.Notes, c.notes...)
		})
	}
}

func TestEncodings(t *testing.T) {
	utf16 := unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	for _, c := range []struct {
		declared string
		actual   encoding.Encoding
		id       string
	}{
		{"ISO-8859-2", charmap.ISO8859_2, "Łódź"}, {"ISO-8859-2", unicode.UTF8, "Łódź"}, {"ISO-8859-1", utf16, "Łódź"},
		{"UTF-16", unicode.UTF8, "Łódź"}, {"UTF-8", utf16, "Łódź"}, {"UTF-8", unicode.UTF8BOM, "Łódź"}, {"UTF-8", charmap.Windows1252, "Tromsø"},
	} {
		content, err := c.actual.NewEncoder().String(
			fmt.Sprintf(`<?xml version="1.0" encoding="%s"?><graphml><graph><node id="%s"/></graph></graphml>`, c.declared, c.id))
		foreigntest.Check(t, err)
		got, _, err := read(t, content, format.ReadOptions{})
		foreigntest.Check(t, err)
		foreigntest.Equal(t, []string{c.id + "[]"}, got)
	}
}

func TestBadElementsAreDeliveredOnce(t *testing.T) {
	lines := []string{
		`<graphml><key id="d" attr.name="age" attr.type="int"/><graph>`, `<node id="a"><data key="d">old</data></node>`, `<node/>`,
		`<hyperedge><endpoint node="a"/></hyperedge>`, `<edge source="a"/>`, `<node id="b"/></graph></graphml>`,
	}
	for _, ending := range []string{"\n", "\r\n", "\r"} {
		got, _, err := read(t, strings.Join(lines, ending), format.ReadOptions{})
		foreigntest.Check(t, err)
		foreigntest.Equal(t, 5, len(got))
		foreigntest.WantLines(t, got, "bad 2 "+lines[1]+`: line 2, column 14 ("age"), value "old": it is no integer`,
			"bad 3 <node/>", "b[]", "bad 4 "+lines[3], "the edge has no target")
	}
}

func TestRefusals(t *testing.T) {
	const start = `<graphml><graph><node id="a"><data key="d">`
	for want, content := range map[string]string{
		`the entity "&big;" is not one of XML's own`: `<!DOCTYPE g [<!ENTITY big "xxxx">]>` + start + "&big;",
		`the entity "&file;"`:                        `<!DOCTYPE g [<!ENTITY file SYSTEM "g.graphml">]>` + start + "&file;",
		"write it as &amp;":                          start + "AT&T x",
		"cut short":                                  start,
		"not well-formed":                            start + "</node>",
		`the outermost element is "gexf"`:            "<gexf/>",
		"no <graphml> element":                       "",
		"another element follows":                    "<graphml/><graphml/>",
		"declared twice":                             `<graphml><key id="a"/><key id="a" attr.type="int"/></graphml>`,
	} {
		_, _, err := read(t, content, format.ReadOptions{})
		foreigntest.WantError(t, err, graph.ErrInvalid, "g.graphml", want)
	}
	_, _, err := read(t, start+strings.Repeat("<a>", 300), format.ReadOptions{})
	foreigntest.WantError(t, err, graph.ErrLimit, "256 deep")
	_, _, err = read(t, `<graphml><key id="`+strings.Repeat("x", 64<<20), format.ReadOptions{})
	foreigntest.WantError(t, err, graph.ErrLimit, "64 MiB")
}

func TestAirRoutes(t *testing.T) {
	r, _ := graphML().Import(t, testkit.Shared(t, "data", "air-routes", "air-routes-small-latest.graphml"), format.ReadOptions{})
	foreigntest.Equal(t, []int{47, 46, 1390, 1390}, []int{r.NodeCount(), r.Count(graph.Label("airport")), r.EdgeCount(), r.Count(graph.EdgeType("route"))})
	path, _ := graphML().Export(t, r, format.WriteOptions{})
	back, _ := graphML().Read(t, path, format.ReadOptions{})
	foreigntest.Equal(t, foreigntest.Contents(t, r), back)
}

func FuzzOpen(f *testing.F) {
	for _, c := range dialects() {
		f.Add(c.content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if _, _, err := read(t, content, format.ReadOptions{}); err != nil && !errors.Is(err, graph.ErrInvalid) && !errors.Is(err, graph.ErrLimit) {
			t.Fatal(err)
		}
	})
}
