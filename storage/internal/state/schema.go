package state

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/cowtree"
)

// A Watchlist finds the definitions that a change may concern. It never changes.
type Watchlist struct {
	Definitions []graph.Definition
	byScope     map[graph.Scope][]int
	byProperty  map[property][]int
}

type property struct {
	ofEdges bool
	name    string
}

func newWatchlist(definitions []graph.Definition) Watchlist {
	w := Watchlist{definitions, map[graph.Scope][]int{}, map[property][]int{}}
	for i, d := range definitions {
		w.byScope[d.Scope] = append(w.byScope[d.Scope], i)
		for _, name := range d.Properties {
			p := property{d.Scope.Edges, name}
			w.byProperty[p] = append(w.byProperty[p], i)
		}
	}
	return w
}

// WatchConstraints returns a Watchlist of the constraints among definitions.
func WatchConstraints(definitions []graph.Definition) Watchlist {
	return newWatchlist(slices.DeleteFunc(slices.Clone(definitions), func(d graph.Definition) bool { return d.Kind == graph.Index }))
}

// Concerned returns the element that c changes, and the numbers of the
// definitions that name what changes. A deletion concerns none.
func (w *Watchlist) Concerned(c *graph.Change) (id uint64, numbers []int) {
	switch c.Kind {
	case graph.LabelAdded, graph.LabelRemoved:
		return uint64(c.Node), w.byScope[graph.Label(c.Name)]
	case graph.NodePropertySet:
		return uint64(c.Node), w.byProperty[property{false, c.Name}]
	case graph.EdgeCreated:
		return uint64(c.Edge), w.byScope[graph.EdgeType(c.Type)]
	case graph.EdgePropertySet:
		return uint64(c.Edge), w.byProperty[property{true, c.Name}]
	default:
		return 0, nil
	}
}

// A schema is replaced whole, never changed.
type schema struct {
	definitions []graph.Definition // by name
	constraints Watchlist
	indexed     Watchlist // the first definition of each index, in the order of Graph.indexes
}

func (w *Watchlist) find(scope graph.Scope, properties []string) int {
	for _, i := range w.byScope[scope] {
		if slices.Equal(w.Definitions[i].Properties, properties) {
			return i
		}
	}
	return -1
}

// Definitions returns the schema, sorted by name. The caller must not change it.
func (g *Graph) Definitions() []graph.Definition { return g.schema.definitions }

// Constraints returns the constraints of the schema.
func (g *Graph) Constraints() Watchlist { return g.schema.constraints }

func (s *schema) search(name string) (int, bool) {
	return slices.BinarySearchFunc(s.definitions, name, func(d graph.Definition, name string) int { return strings.Compare(d.Name, name) })
}

// CheckDefinition returns the error that Define would, and whether d would change nothing.
func (g *Graph) CheckDefinition(d graph.Definition) (present bool, err error) {
	if err := d.Check(); err != nil {
		return false, err
	}
	at, taken := g.schema.search(d.Name)
	if !taken {
		if len(g.schema.definitions) >= graph.MaxDefinitions {
			return false, fmt.Errorf("%w: a graph has at most %d indexes and constraints; drop one first", graph.ErrLimit, graph.MaxDefinitions)
		}
		return false, nil
	}
	old := g.schema.definitions[at]
	if old.Equal(d) {
		return true, nil
	}
	if old.Kind == graph.Index {
		if old.Kind = graph.Unique; old.Equal(d) {
			return false, nil
		}
	}
	return false, fmt.Errorf("another index or constraint named %q %w; drop it first, or choose another name", d.Name, graph.ErrExists)
}

// Define adds d to the schema. Whether the graph satisfies it is the caller's to check.
func (g *Graph) Define(owner *cowtree.Owner, d graph.Definition) error {
	if present, err := g.CheckDefinition(d); present || err != nil {
		return err
	}
	d.Name, d.Scope.Name, d.Properties = strings.Clone(d.Name), strings.Clone(d.Scope.Name), slices.Clone(d.Properties)
	for i, name := range d.Properties {
		d.Properties[i] = strings.Clone(name)
	}
	definitions := slices.Clone(g.schema.definitions)
	if at, taken := g.schema.search(d.Name); taken {
		definitions[at] = d
	} else {
		definitions = slices.Insert(definitions, at, d)
	}
	g.setSchema(owner, definitions, func(d graph.Definition) Index { return g.buildIfSmall(owner, d) })
	return nil
}

// Drop removes a definition, and reports whether there was one of that name.
func (g *Graph) Drop(owner *cowtree.Owner, name string) bool {
	at, found := g.schema.search(name)
	if found {
		g.setSchema(owner, slices.Delete(slices.Clone(g.schema.definitions), at, at+1), nil)
	}
	return found
}

// setSchema keeps the indexes that are still wanted, and calls create for new ones.
func (g *Graph) setSchema(owner *cowtree.Owner, definitions []graph.Definition, create func(graph.Definition) Index) {
	var indexed []graph.Definition
	var indexes []Index
	seen := map[string]bool{}
	for _, d := range definitions {
		identity := string(IndexIdentity(d))
		if d.Kind == graph.Required || seen[identity] {
			continue
		}
		seen[identity], indexed = true, append(indexed, d)
		if old := g.schema.indexed.find(d.Scope, d.Properties); old >= 0 {
			indexes = append(indexes, g.indexes[old])
		} else {
			indexes = append(indexes, create(d))
		}
	}
	g.schema = &schema{definitions, WatchConstraints(definitions), newWatchlist(indexed)}
	g.indexes, g.indexesOwner = indexes, owner
}
