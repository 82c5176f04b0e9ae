package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

// A fixture is a file of another writer, and what is known of it.
type fixture struct {
	Format, Input, Error string
	Hints                map[string]string
	Meta                 struct {
		Config *struct{ Directed bool } `json:"graph_config"`
	}
	Nodes []struct {
		ID      string
		Deleted bool
	}
	Edges []struct{ Src, Dst string }
}

// live counts what an import must give. An undirected edge is listed in both directions.
func (f fixture) live() (nodes, edges int) {
	deleted := map[string]bool{}
	for _, node := range f.Nodes {
		if deleted[node.ID] = node.Deleted; !node.Deleted {
			nodes++
		}
	}
	undirected := f.Meta.Config != nil && !f.Meta.Config.Directed
	for _, edge := range f.Edges {
		if !deleted[edge.Src] && !deleted[edge.Dst] && (!undirected || edge.Src <= edge.Dst) {
			edges++
		}
	}
	return nodes, edges
}

func (f fixture) flags() (flags []string) {
	for name, value := range f.Hints {
		if value != "" && value != "none" {
			flags = append(flags, "--"+strings.ReplaceAll(name, "_", "-")+"="+value)
		}
	}
	return flags
}

func inspect(t *testing.T, args ...string) (report reportJSON) {
	t.Helper()
	o := run(t, append([]string{"inspect", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(o.stdout), &report); err != nil || o.status != exitDone {
		t.Fatalf("inspect %q: %v, %+v", args, err, o)
	}
	return report
}

func TestFixturesThroughEveryCommand(t *testing.T) {
	descriptions, err := filepath.Glob(filepath.Join(testkit.Shared(t, "formats", "fixtures"), "*", "expected.json"))
	if err != nil || len(descriptions) == 0 {
		t.Fatal("no fixtures", err)
	}
	for _, description := range descriptions {
		t.Run(filepath.Base(filepath.Dir(description)), func(t *testing.T) {
			t.Parallel()
			var f fixture
			text, err := os.ReadFile(description)
			check(t, err)
			check(t, json.Unmarshal(text, &f))
			path := filepath.Join(filepath.Dir(description), f.Input)
			if f.Error == "" {
				checkGoodFixture(t, f, append(f.flags(), path))
				return
			}
			out := t.TempDir()
			run(t, "inspect", path).wantError(t, exitFailed, path)
			run(t, "convert", path, filepath.Join(out, "graph")).wantError(t, exitFailed, path)
			wantFiles(t, out)
		})
	}
}

func checkGoodFixture(t *testing.T, f fixture, input []string) {
	nodes, edges := f.live()
	if r := inspect(t, input...); string(r.Format) != strings.TrimSuffix(f.Format, "-directory") || r.Nodes != nodes || r.Edges != edges {
		t.Errorf("inspect gave %+v, want %d nodes and %d edges", r, nodes, edges)
	}
	direct, converted := startMember(t), startMember(t)
	runAt(t, direct, append([]string{"import"}, input...)...).wantDone(t)
	want := dump(t, direct)
	if len(want.Nodes) != nodes || len(want.Edges) != edges {
		t.Errorf("imported %d nodes and %d edges, want %d and %d", len(want.Nodes), len(want.Edges), nodes, edges)
	}
	snapshot := filepath.Join(t.TempDir(), "snapshot")
	run(t, append(append([]string{"convert"}, input...), snapshot)...).wantDone(t)
	runAt(t, converted, "import", snapshot).wantDone(t)
	wantGraph(t, converted, want)
}
