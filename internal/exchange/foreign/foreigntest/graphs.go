// Package foreigntest holds what the tests of the foreign formats share.
package foreigntest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/gather"
	"github.com/graftdb/graft/internal/exchange/whole"
	"github.com/graftdb/graft/storage"
)

// A Node is a node without an id.
type Node struct {
	Key        string
	Labels     []string
	Properties graph.Properties
}

// An Edge names its endpoints by their places in Graph.Nodes.
type Edge struct {
	From, To   int
	Type       string
	Properties graph.Properties
}

// A Graph is the contents of a store, its nodes in order of creation.
type Graph struct {
	Nodes  []Node
	Edges  []Edge
	Schema []graph.Definition
}

// Check ends the test on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal compares values bit for bit, and edges in any order.
func Equal(t testing.TB, want, got any) {
	t.Helper()
	inOrder := cmpopts.SortSlices(func(a, b Edge) bool { return fmt.Sprint(a) < fmt.Sprint(b) })
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(graph.Value{}), inOrder); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

// WantError requires an error of a class that mentions each of the texts.
func WantError(t testing.TB, err, class error, texts ...string) {
	t.Helper()
	if err == nil || !errors.Is(err, class) {
		t.Fatalf("got the error %v, want %v", err, class)
	}
	WantLines(t, []string{err.Error()}, texts...)
}

// WantLines requires each of the texts in some line.
func WantLines(t testing.TB, lines []string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, text) }) {
			t.Errorf("%q is not in %q", text, lines)
		}
	}
}

// Store puts g in a real store.
func (g Graph) Store(t testing.TB) storage.Reader {
	t.Helper()
	store, err := storage.Open(t.TempDir(), storage.Options{})
	Check(t, err)
	t.Cleanup(func() { Check(t, store.Close()) })
	Check(t, store.Update(g.create))
	view, err := store.View()
	Check(t, err)
	t.Cleanup(view.Release)
	return view.Reader
}

func (g Graph) create(tx *storage.Tx) error {
	var errs []error
	ids := make([]graph.NodeID, len(g.Nodes))
	for i, node := range g.Nodes {
		id, err := tx.CreateNode(node.Key)
		ids[i], errs = id, append(errs, err)
		for _, label := range node.Labels {
			errs = append(errs, tx.AddLabel(id, label))
		}
		for name, value := range node.Properties {
			errs = append(errs, tx.SetNodeProperty(id, name, value))
		}
	}
	for _, edge := range g.Edges {
		id, err := tx.CreateEdge(ids[edge.From], edge.Type, ids[edge.To])
		errs = append(errs, err)
		for name, value := range edge.Properties {
			errs = append(errs, tx.SetEdgeProperty(id, name, value))
		}
	}
	for _, d := range g.Schema {
		errs = append(errs, tx.Define(d))
	}
	return errors.Join(errs...)
}

// Contents copies the nodes and edges of a store.
func Contents(t testing.TB, r storage.Reader) (g Graph) {
	t.Helper()
	places := map[graph.NodeID]int{}
	for id := range r.Nodes() {
		node, err := r.Node(id)
		Check(t, err)
		places[id], g.Nodes = len(g.Nodes), append(g.Nodes, Node{node.Key, node.Labels, node.Properties})
	}
	for id := range r.Edges() {
		edge, err := r.Edge(id)
		Check(t, err)
		g.Edges = append(g.Edges, Edge{places[edge.From], places[edge.To], edge.Type, edge.Properties})
	}
	return g
}

// A Format is the two functions under test.
type Format struct {
	Open  func(context.Context, string, format.ReadOptions) (format.Source, error)
	Write func(context.Context, string, storage.Reader, format.WriteOptions) ([]string, error)
}

// Streamed returns the Format whose files a StreamWriter fills, as it does for an export.
func Streamed(open func(context.Context, string, format.ReadOptions) (format.Source, error), write format.StreamWriter) Format {
	return Format{open, whole.File(write)}
}

// Gather joins sources into a graph, as an import does.
func Gather(t testing.TB, sources ...format.Source) storage.Reader {
	t.Helper()
	var inputs []gather.Input
	for _, source := range sources {
		inputs = append(inputs, gather.Input{Name: "input", Source: source})
	}
	g, err := gather.Read(t.Context(), inputs, gather.Options{})
	Check(t, err)
	t.Cleanup(func() { Check(t, g.Close()) })
	return g.Reader
}

// Import reads a file as an import does.
func (f Format) Import(t testing.TB, path string, opts format.ReadOptions) (storage.Reader, format.Description) {
	t.Helper()
	source, err := f.Open(t.Context(), path, opts)
	Check(t, err)
	r := Gather(t, source)
	description := source.Describe()
	Check(t, source.Close())
	return r, description
}

// Read returns the graph in a file.
func (f Format) Read(t testing.TB, path string, opts format.ReadOptions) (Graph, format.Description) {
	t.Helper()
	r, description := f.Import(t, path, opts)
	return Contents(t, r), description
}

// Export writes a new file, and returns its path.
func (f Format) Export(t testing.TB, r storage.Reader, opts format.WriteOptions) (path string, notes []string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "out")
	notes, err := f.Write(t.Context(), path, r, opts)
	Check(t, err)
	return path, notes
}

// Refuse requires a write to fail without a trace, and returns its error.
func (f Format) Refuse(ctx context.Context, t testing.TB, r storage.Reader, opts format.WriteOptions) error {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out")
	Check(t, os.WriteFile(path, []byte("old"), 0o600))
	_, refusal := f.Write(ctx, path, r, opts)
	if refusal == nil {
		t.Fatal("the write succeeded")
	}
	data, err := os.ReadFile(path)
	Check(t, err)
	Equal(t, "old", string(data))
	entries, err := os.ReadDir(filepath.Dir(path))
	Check(t, err)
	Equal(t, 1, len(entries))
	return refusal
}

// Lose requires exactly these losses: refused at first, and noted with Lossy.
// It returns the lossy file.
func (f Format) Lose(t testing.TB, g Graph, opts format.WriteOptions, losses ...string) (path string) {
	t.Helper()
	r := g.Store(t)
	WantError(t, f.Refuse(t.Context(), t, r, opts), format.ErrLoss, losses...)
	opts.Lossy = true
	path, notes := f.Export(t, r, opts)
	var lost []string
	for _, note := range notes {
		if loss, ok := strings.CutPrefix(note, "lost "); ok {
			lost = append(lost, loss)
		}
	}
	Equal(t, slices.Sorted(slices.Values(losses)), slices.Sorted(slices.Values(lost)))
	return path
}

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

// CancelEverywhere cancels a write at each point where it looks at its context,
// and requires that to leave no trace.
func (f Format) CancelEverywhere(t testing.TB, g Graph, opts format.WriteOptions) {
	t.Helper()
	r, counter := g.Store(t), &countdown{t.Context(), 1 << 30}
	_, err := f.Write(counter, filepath.Join(t.TempDir(), "out"), r, opts)
	Check(t, err)
	for n := range max(1<<30-counter.left, 1) {
		WantError(t, f.Refuse(&countdown{t.Context(), n}, t, r, opts), context.Canceled)
	}
}
