package dot_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/dot"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
)

func dotFormat() ft.Format { return ft.Streamed(nil, dot.Write) }

// written returns the file, with node ids as n.
func written(t *testing.T, g ft.Graph) string {
	t.Helper()
	path, notes := dotFormat().Export(t, g.Store(t), format.WriteOptions{})
	ft.Equal(t, []string{}, notes)
	data, err := os.ReadFile(path)
	ft.Check(t, err)
	return regexp.MustCompile(`"n\d+"`).ReplaceAllString(string(data), "n")
}

func TestPropertiesSetNoAttributeOfGraphviz(t *testing.T) {
	ft.Equal(t, `digraph {
  n [label="ada", graft_key="ada", graft_labels="[\"A\",\"B\"]", "prop_URL"="x", "prop_a\"=1, image=\"b"="1970-01-01"];
  n [label="Charles", "prop_name"="Charles"];
  n -> n [label="KNOWS", graft_type="KNOWS", "prop_weight"="1.0"];
}
`, written(t, ft.Graph{
		Nodes: []ft.Node{
			{Key: "ada", Labels: []string{"A", "B"}, Properties: graph.Properties{"URL": graph.String("x"), `a"=1, image="b`: graph.Date{}.Value()}},
			{Properties: graph.Properties{"name": graph.String("Charles")}},
		},
		Edges: []ft.Edge{{From: 0, To: 1, Type: "KNOWS", Properties: graph.Properties{"weight": graph.Float(1)}}},
	}))
}

func TestTextStaysText(t *testing.T) {
	for key, want := range map[string]string{
		`\N "q" \`:               `label="\\N \"q\" \\", graft_key="\\N \"q\" \\"`,
		"<b>&amp;</b>":           `label="<b>&amp;amp;</b>", graft_key="<b>&amp;</b>"`,
		"a\r\nb\x00":             `label="a\nb�", graft_key="a\u000d\nb\u0000"`,
		strings.Repeat("é", 200): `label="` + strings.Repeat("é", 120) + `…", graft_key="` + strings.Repeat("é", 200) + `"`,
	} {
		ft.Equal(t, "digraph {\n  n ["+want+"];\n}\n", written(t, ft.Graph{Nodes: []ft.Node{{Key: key}}}))
	}
}

func TestLongTextIsSplitBetweenEscapes(t *testing.T) {
	piece := `"` + strings.Repeat(`\\`, 2048) + `"`
	ft.Equal(t, "digraph {\n  n [label=\"\", \"prop_p\"="+piece+" + "+piece+"];\n}\n",
		written(t, ft.Graph{Nodes: []ft.Node{{Properties: graph.Properties{"p": graph.String(strings.Repeat(`\`, 4096))}}}}))
}

func TestConstraintsAreALoss(t *testing.T) {
	unique := graph.Definition{Name: "u", Kind: graph.Unique, Scope: graph.Label("A"), Properties: []string{"p"}}
	dotFormat().Lose(t, ft.Graph{Schema: []graph.Definition{unique}}, format.WriteOptions{}, "constraints: 1")
}

func TestCancelling(t *testing.T) {
	dotFormat().CancelEverywhere(t, ft.Graph{Nodes: []ft.Node{{}}, Edges: []ft.Edge{{Type: "R"}}}, format.WriteOptions{})
}
