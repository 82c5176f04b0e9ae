package compat

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

func outlineProcedures() []function.Procedure {
	columns := fields(value.TypeList, "nodes", "relationships")
	return []function.Procedure{{
		Name: "db.schema.visualization", Description: "A virtual node for each label, joined as their nodes are.", Fields: columns, Call: visualization,
	}, {
		Name: "apoc.meta.graph", Description: "A virtual node for each label, joined as their nodes are, with counts.",
		Parameters: optionalMaps("config"), Fields: columns, Call: metaGraph,
	}}
}

// A connection is a type of edge between two labels. An empty label stands for any node.
type connection struct{ from, edgeType, to string }

// An outline counts the edges of each connection.
type outline map[connection]int64

func outlineOf(call function.Invocation, c config) (outline, error) {
	g, m, counts := call.Graph, meter{Env: call.Env}, outline{}
	labelsOrAny := func(id graph.NodeID) []string {
		return append(slices.DeleteFunc(g.Labels(id), func(label string) bool { return !c.labels.admits(label) }), "")
	}
	for id := range g.Nodes() {
		var sources []string
		for link := range g.Links(id, graph.Outgoing, storage.AnyType) {
			if sources == nil {
				sources = labelsOrAny(id)
			}
			if edgeType := g.TypeName(link.Type()); c.types.admits(edgeType) {
				if err := counts.add(&m, sources, edgeType, labelsOrAny(link.Node())); err != nil {
					return nil, err
				}
			}
		}
		if err := m.tick(); err != nil {
			return nil, err
		}
	}
	return counts, nil
}

func (o outline) add(m *meter, sources []string, edgeType string, targets []string) error {
	for _, from := range sources {
		for _, to := range targets {
			c := connection{from, edgeType, to}
			if o[c]++; o[c] == 1 {
				if err := m.grow(from, edgeType, to); err != nil {
					return err
				}
			}
		}
	}
	return m.tick()
}

// draw makes the virtual elements, with the properties that the two functions give.
func (o outline) draw(call function.Invocation, c config, ofLabel func(string) value.Value, ofConnection func(connection) value.Value) (nodes, edges value.Value) {
	var nodeList, edgeList []value.Value
	byLabel := map[string]value.Value{}
	for _, scope := range slices.Collect(call.Graph.Scopes()) {
		if !scope.Edges && c.admits(scope) {
			byLabel[scope.Name] = call.VirtualNode(scope.Name, ofLabel(scope.Name))
			nodeList = append(nodeList, byLabel[scope.Name])
		}
	}
	for _, k := range slices.SortedFunc(maps.Keys(o), func(a, b connection) int {
		return cmp.Or(cmp.Compare(a.edgeType, b.edgeType), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	}) {
		if k.from != "" && k.to != "" {
			edgeList = append(edgeList, call.VirtualEdge(byLabel[k.from].Node(), k.edgeType, byLabel[k.to].Node(), ofConnection(k)))
		}
	}
	return value.List(nodeList...), value.List(edgeList...)
}

func visualization(_ context.Context, call function.Invocation, yield yielder) error {
	o, err := outlineOf(call, config{})
	if err != nil {
		return err
	}
	rules := function.SchemaRules(call.Graph)
	yield(o.draw(call, config{}, func(label string) value.Value {
		var indexes, constraints []string
		for _, rule := range rules {
			if rule.Scope == graph.Label(label) && rule.Kind == graph.Index {
				indexes = append(indexes, strings.Join(rule.Properties, ","))
			} else if rule.Scope == graph.Label(label) {
				constraints = append(constraints, rule.Statement())
			}
		}
		return value.Map(entry("name", value.String(label)), entry("indexes", texts(indexes)), entry("constraints", texts(constraints)))
	}, func(c connection) value.Value { return value.Map(entry("name", value.String(c.edgeType))) }))
	return nil
}

func metaGraph(_ context.Context, call function.Invocation, yield yielder) error {
	c, err := configOf(call.Arguments[0])
	if err != nil {
		return err
	}
	o, err := outlineOf(call, c)
	if err != nil {
		return err
	}
	count := func(scope graph.Scope) value.Entry { return entry("count", value.Int(int64(call.Graph.Count(scope)))) }
	yield(o.draw(call, c, func(label string) value.Value {
		return value.Map(entry("name", value.String(label)), count(graph.Label(label)))
	}, func(k connection) value.Value {
		return value.Map(entry("type", value.String(k.edgeType)), count(graph.EdgeType(k.edgeType)),
			entry("out", value.Int(o[connection{k.from, k.edgeType, ""}])), entry("in", value.Int(o[connection{"", k.edgeType, k.to}])))
	}))
	return nil
}
