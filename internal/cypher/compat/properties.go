package compat

import (
	"context"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

func typePropertyProcedures() []function.Procedure {
	property := slices.Concat(fields(value.TypeString, "propertyName"), fields(value.TypeList, "propertyTypes"), fields(value.TypeBool, "mandatory"))
	return []function.Procedure{{
		Name: "db.schema.nodeTypeProperties", Description: "The properties of the nodes with each set of labels.", Call: nodeTypeProperties,
		Fields: slices.Concat(fields(value.TypeString, "nodeType"), fields(value.TypeList, "nodeLabels"), property),
	}, {
		Name: "db.schema.relTypeProperties", Description: "The properties of the relationships of each type.", Call: edgeTypeProperties,
		Fields: slices.Concat(fields(value.TypeString, "relType"), property),
	}}
}

// A census sums up the properties of elements, grouped by their type or their whole set of labels.
type census struct {
	meter
	groups map[string]*group
}

type group struct {
	names      []string
	elements   int
	properties map[string]*usage
}

type usage struct {
	elements int
	types    []string
}

func nodeTypeProperties(_ context.Context, call function.Invocation, yield yielder) error {
	c := census{meter{Env: call.Env}, map[string]*group{}}
	for id := range call.Graph.Nodes() {
		node, err := call.Graph.Node(id)
		if err == nil {
			err = c.add(node.Labels, node.Properties)
		}
		if err != nil {
			return err
		}
	}
	c.report(yield)
	return nil
}

func edgeTypeProperties(_ context.Context, call function.Invocation, yield yielder) error {
	c := census{meter{Env: call.Env}, map[string]*group{}}
	for id := range call.Graph.Edges() {
		edge, err := call.Graph.Edge(id)
		if err == nil {
			err = c.add([]string{edge.Type}, edge.Properties)
		}
		if err != nil {
			return err
		}
	}
	c.report(func(row ...value.Value) bool { return yield(slices.Delete(row, 1, 2)...) })
	return nil
}

func (c *census) add(names []string, properties graph.Properties) error {
	var title strings.Builder
	for _, name := range names {
		title.WriteString(":" + function.Backticked(name))
	}
	g := c.groups[title.String()]
	if g == nil {
		g = &group{names: names, properties: map[string]*usage{}}
		c.groups[title.String()] = g
		if err := c.grow(title.String(), title.String()); err != nil {
			return err
		}
	}
	g.elements++
	for name, v := range properties {
		u := g.properties[name]
		if u == nil {
			u = &usage{}
			g.properties[name] = u
			if err := c.grow(name); err != nil {
				return err
			}
		}
		u.elements++
		if t := storedType(v); !slices.Contains(u.types, t) {
			u.types = append(u.types, t)
		}
	}
	return c.tick()
}

func (c *census) report(yield yielder) {
	for _, title := range sortedKeys(c.groups) {
		g := c.groups[title]
		if len(g.properties) == 0 && !yield(value.String(title), texts(g.names), value.Value{}, value.Value{}, value.Bool(false)) {
			return
		}
		for _, name := range sortedKeys(g.properties) {
			u := g.properties[name]
			slices.Sort(u.types)
			if !yield(value.String(title), texts(g.names), value.String(name), texts(u.types), value.Bool(u.elements == g.elements)) {
				return
			}
		}
	}
}

// storedType names a property's type as Neo4j's store does, which keeps an empty list as one of
// strings. Map and List are for what that store cannot hold.
func storedType(v graph.Value) string {
	items, isList := v.AsList()
	switch {
	case !isList:
		return storedKind(v.Kind())
	case len(items) == 0:
		return "StringArray"
	case slices.ContainsFunc(items, func(item graph.Value) bool {
		return item.Kind() != items[0].Kind() || (value.TypeList | value.TypeMap | value.TypeBytes).Has(value.Kind(item.Kind())) || item.IsNull()
	}):
		return "List"
	default:
		return storedKind(items[0].Kind()) + "Array"
	}
}

func storedKind(kind graph.Kind) string {
	return [...]string{
		graph.KindBool: "Boolean", graph.KindInt: "Long", graph.KindFloat: "Double", graph.KindString: "String", graph.KindBytes: "ByteArray",
		graph.KindMap: "Map", graph.KindDate: "Date", graph.KindLocalTime: "LocalTime", graph.KindTime: "Time",
		graph.KindLocalDateTime: "LocalDateTime", graph.KindDateTime: "DateTime", graph.KindDuration: "Duration", graph.KindPoint: "Point",
	}[kind]
}
