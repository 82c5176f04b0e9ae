package compat

import (
	"context"
	"iter"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

func mergeProcedures() []function.Procedure {
	return []function.Procedure{{
		Name: "apoc.merge.node", Description: "MERGE of a node whose labels and properties are computed.", Writes: true,
		Parameters: slices.Concat(fields(value.TypeList, "labels"), fields(value.TypeMap, "identProps"), optionalMaps("onCreateProps", "onMatchProps")),
		Fields:     fields(value.TypeNode, "node"), Call: mergeNode,
	}, {
		Name: "apoc.merge.relationship", Description: "MERGE of a relationship whose type and properties are computed.", Writes: true,
		Parameters: slices.Concat(fields(value.TypeNode, "startNode"), fields(value.TypeString, "relType"),
			fields(value.TypeMap, "identProps", "onCreateProps"), fields(value.TypeNode, "endNode"), optionalMaps("onMatchProps")),
		Fields: fields(value.TypeEdge, "rel"), Call: mergeEdge,
	}}
}

// entriesOf takes null for an empty map.
func entriesOf(properties value.Value) []value.Entry {
	if properties.IsNull() {
		return nil
	}
	return properties.Entries()
}

// labelsOf takes null for an empty list.
func labelsOf(list value.Value) ([]string, error) {
	if list.IsNull() {
		return nil, nil
	}
	return function.LabelNames(list)
}

// An identity is the properties that a merge looks for.
type identity struct {
	entries []value.Entry
	columns []storage.Column
}

func identityOf(properties value.Value) (identity, error) {
	id := identity{entries: entriesOf(properties)}
	for _, e := range id.entries {
		if e.Value.IsNull() {
			return id, fault.New(fault.Semantic, "MergeReadOwnWrites", "a merge cannot match the property %q, which is null; filter such rows out, or set it afterwards", e.Key)
		}
		id.columns = append(id.columns, storage.Column{Name: e.Key})
	}
	return id, nil
}

func (id identity) fits(g storage.Reader, element value.Value) bool {
	for i, e := range id.entries {
		var stored graph.Value
		if element.Kind() == value.KindEdge {
			stored, _ = g.EdgeValue(element.Edge(), &id.columns[i])
		} else if stored, _ = g.NodeValue(element.Node(), &id.columns[i]); stored.IsNull() && e.Key == graph.KeyProperty {
			stored = graph.String(g.Key(element.Node()))
		}
		if !value.Equal(value.FromStored(stored), e.Value).IsTrue() {
			return false
		}
	}
	return true
}

func mergeNode(ctx context.Context, call function.Invocation, yield yielder) error {
	labels, err := labelsOf(call.Arguments[0])
	if err != nil {
		return err
	}
	id, err := identityOf(call.Arguments[1])
	if err != nil {
		return err
	} else if len(id.entries) == 0 {
		return badArgument("apoc.merge.node needs at least one identifying property")
	}
	g := call.Graph
	nodes, err := candidates(ctx, g, labels, call.Arguments[1])
	if err != nil {
		return err
	}
	var matches []value.Value
	for node := range nodes {
		if err := call.Afford(value.Bytes * int64(len(matches))); err != nil {
			return err
		}
		if id.fits(g, value.Node(node)) && !slices.ContainsFunc(labels, func(label string) bool { return !g.HasLabel(node, label) }) {
			matches = append(matches, value.Node(node))
		}
	}
	finishMerge(call, matches, func() value.Value { return call.CreateNode(labels, id.entries) }, call.Arguments[2], call.Arguments[3], yield)
	return nil
}

// candidates yields at least the nodes that have the labels and properties, by the key, an index or the rarest label.
func candidates(ctx context.Context, g storage.Reader, labels []string, properties value.Value) (iter.Seq[graph.NodeID], error) {
	if key, keyed := properties.Get(graph.KeyProperty); keyed {
		var nodes []graph.NodeID
		if key.Kind() == value.KindString {
			if node, found := g.Lookup(key.Text()); found {
				nodes = append(nodes, node)
			}
		}
		return slices.Values(nodes), nil
	}
	if len(labels) == 0 {
		return g.Nodes(), nil
	}
	statistics := g.Unrecorded()
	if q, indexed := bestSeek(statistics.Schema(), labels, properties); indexed {
		ids, err := g.Find(ctx, q)
		return func(yield func(graph.NodeID) bool) {
			ids(func(id uint64) bool { return yield(graph.NodeID(id)) })
		}, err
	}
	return g.NodesLabelled(slices.MinFunc(labels, func(a, b string) int {
		return statistics.Count(graph.Label(a)) - statistics.Count(graph.Label(b))
	})), nil
}

// bestSeek prefers a unique constraint, and then the index with the most properties.
func bestSeek(schema []storage.DefinitionStatus, labels []string, properties value.Value) (best graph.Criteria, found bool) {
	for _, d := range schema {
		if d.Kind == graph.Required || !d.Built || d.Scope.Edges || !slices.Contains(labels, d.Scope.Name) {
			continue
		}
		q := graph.Criteria{Scope: d.Scope, Properties: d.Properties}
		for _, name := range d.Properties {
			v, given := properties.Get(name)
			if stored, storable := v.Stored(); given && storable && stored.Check() == nil {
				q.Equal = append(q.Equal, stored)
			}
		}
		switch {
		case len(q.Equal) < len(q.Properties):
		case d.Kind == graph.Unique:
			return q, true
		case len(q.Equal) > len(best.Equal):
			best, found = q, true
		}
	}
	return best, found
}

func mergeEdge(_ context.Context, call function.Invocation, yield yielder) error {
	start, end := call.Arguments[0], call.Arguments[4]
	if start.IsNull() || end.IsNull() {
		return fault.New(fault.Semantic, "MissingEndpoint", "a node is null, so the relationship cannot be merged; filter such rows out")
	}
	names, err := function.LabelNames(call.Arguments[1])
	if err != nil {
		return err
	}
	id, err := identityOf(call.Arguments[2])
	if err != nil {
		return err
	}
	var matches []value.Value
	if edgeType, known := call.Graph.EdgeType(names[0]); known {
		call.Graph.LinksBetween(start.Node(), edgeType, end.Node(), func(link storage.Link) bool {
			if edge := value.Edge(link.Edge()); id.fits(call.Graph, edge) {
				matches = append(matches, edge)
			}
			err = call.Afford(value.Bytes * int64(len(matches)))
			return err == nil
		})
	}
	if err == nil {
		create := func() value.Value { return call.CreateEdge(start.Node(), names[0], end.Node(), id.entries) }
		finishMerge(call, matches, create, call.Arguments[3], call.Arguments[5], yield)
	}
	return err
}

func finishMerge(call function.Invocation, matches []value.Value, create func() value.Value, onCreate, onMatch value.Value, yield yielder) {
	changes := onMatch
	if len(matches) == 0 {
		matches, changes = []value.Value{create()}, onCreate
	}
	for _, element := range matches {
		call.SetProperties(element, entriesOf(changes))
		yield(element)
	}
}
