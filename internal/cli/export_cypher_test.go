package cli

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

// throughCypher returns a new member that has run the export of another.
func throughCypher(t *testing.T, from string, flags ...string) (to string) {
	t.Helper()
	path, to := filepath.Join(t.TempDir(), "graph.cypher"), startMember(t)
	runAt(t, from, append([]string{"export", path}, flags...)...).wantDone(t)
	o := runAt(t, to, "query", "--file", path)
	if o.wantDone(t); strings.Contains(o.stderr, "warning") {
		t.Error(o.stderr)
	}
	return to
}

func TestCypherExportRecreatesTheGraph(t *testing.T) {
	t.Parallel()
	const awkward = "a`b``'\"\\n \\\\ ;\n:commit\r\n// /* $x %s }) \x00\x1b\u2028\ufeff é😀"
	props := everyValue()
	delete(props, "bytes")
	props["nan"], props[awkward], props["_graft_import"] = math.NaN(), awkward+`\u0060\`, 1
	props["floats"] = []any{math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 5e-324, math.MaxFloat64, 1e21}
	props["place"] = graph.Point{SRID: 4979, X: -180, Y: 0.1, Z: 3, HasZ: true}
	props["nested"] = map[string]any{"": []any{map[string]any{awkward: true}}}
	from := awkwardGraph(t, props)

	var b client.Batch
	previous := b.PutNode(awkward, nil, awkward, "_graft_import_")
	for i := range 2100 { // several batches
		next := b.CreateNode("", client.Props{"i": i, "j": i}, "Link")
		b.AddEdge(previous, awkward, next, client.Props{"_key": i})
		previous = next
	}
	_, err := connect(t, from).Write(t.Context(), &b)
	check(t, err)
	runAt(t, from, "query", "CREATE INDEX `an index` FOR ()-[r:T]-() ON (r.w, r.code);"+
		"CREATE CONSTRAINT _graft_import__ FOR (n:Link) REQUIRE n.i IS UNIQUE;"+
		"CREATE CONSTRAINT present FOR (n:Link) REQUIRE n.j IS NOT NULL;"+
		"CREATE CONSTRAINT pair FOR (n:Link) REQUIRE (n.i, n.j) IS NODE KEY").wantDone(t)

	to := throughCypher(t, from)
	wantGraph(t, to, dump(t, from))
	for _, kind := range []string{"INDEXES", "CONSTRAINTS"} {
		show := fmt.Sprintf("SHOW %s YIELD name, type, entityType, labelsOrTypes, properties", kind)
		want := runAt(t, from, "query", show)
		want.wantDone(t)
		runAt(t, to, "query", show).wantOutput(t, want.stdout)
	}
}

func TestCypherExportRespellsSchemaThatCypherRefuses(t *testing.T) {
	from := startMember(t)
	for _, command := range []string{
		"index create --label P a --name plain", "constraint create unique --label P a --name one", "constraint create required --label P a b --name both",
	} {
		runAt(t, from, strings.Fields(command)...).wantDone(t)
	}
	runAt(t, throughCypher(t, from), "query", "SHOW CONSTRAINTS YIELD name, properties ORDER BY name RETURN name, properties[0] AS p", "--format", "csv").
		wantOutput(t, "name,p\r\nboth.1,a\r\nboth.2,b\r\none,a\r\n")
}

func TestCypherExportRefusesLosses(t *testing.T) {
	t.Parallel()
	from := awkwardGraph(t, client.Props{
		"bytes": []byte{0, 255}, "nan": standardValues()["nan"], "maps": []any{map[string]any{"a": 1}}, `x\u0060`: 1,
		"point": graph.Point{SRID: 1}, "zone": graph.DateTime{Offset: 60, Zone: "Europe/Oslo"}, "long": strings.Repeat("x", 3<<20),
	})
	o := runAt(t, from, "export", "-", "--format", "cypher")
	o.wantError(t, exitFailed, "--lossy", "bytes values", "NaN payloads", "lists of maps", "backslash", "points", "temporal values", "past 3 MiB")
	if o.stdout != "" {
		t.Errorf("a refused export wrote %.100q", o.stdout)
	}
	runAt(t, throughCypher(t, from, "--lossy"), "query", "MATCH (n {_key: 'a'}) RETURN n.bytes AS b, n.`x＼u0060` AS x, n.long AS l", "--format", "json").
		wantOutput(t, `{"columns":["b","x","l"],"rows":[[[0,255],1,null]]}`+"\n")
}
