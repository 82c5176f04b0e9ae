package jsonl

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

func scopeMember(edges bool) string {
	if edges {
		return "relationship"
	}
	return "label"
}

// schemaValue returns the indexes and constraints as the member "schema" has them.
func schemaValue(g storage.Reader) graph.Value {
	var definitions []graph.Value
	for _, d := range g.Schema() {
		var properties []graph.Value
		for _, name := range d.Properties {
			properties = append(properties, graph.String(name))
		}
		definitions = append(definitions, graph.Map(graph.Properties{
			"name": graph.String(d.Name), "kind": graph.String(d.Kind.String()),
			scopeMember(d.Scope.Edges): graph.String(d.Scope.Name), "properties": graph.List(properties...),
		}))
	}
	return graph.List(definitions...)
}

// addSchema returns schema with the definitions in a member "schema".
func addSchema(schema []graph.Definition, m member) ([]graph.Definition, error) {
	items, isList := m.value.AsList()
	if !isList {
		return nil, m.mustBe("an array")
	}
	for _, item := range items {
		d := definitionOf(item)
		if err := d.Check(); err != nil {
			return nil, m.fault(err)
		}
		switch i := slices.IndexFunc(schema, func(e graph.Definition) bool { return e.Name == d.Name }); {
		case i >= 0 && !schema[i].Equal(d):
			return nil, m.fault(format.Invalidf("two indexes or constraints are named %s; rename one", format.Excerpt(d.Name)))
		case i < 0 && len(schema) == graph.MaxDefinitions:
			return nil, m.fault(format.Limitf("there are more than %d indexes and constraints; remove some", graph.MaxDefinitions))
		case i < 0:
			schema = append(schema, d)
		}
	}
	return schema, nil
}

// definitionOf leaves empty whatever is malformed, for Check to refuse.
func definitionOf(v graph.Value) (d graph.Definition) {
	entries, _ := v.AsMap()
	d.Name, _ = entries["name"].AsString()
	for kind := graph.Index; kind <= graph.Required; kind++ {
		if entries["kind"] == graph.String(kind.String()) {
			d.Kind = kind
		}
	}
	d.Scope.Edges = !entries[scopeMember(true)].IsNull()
	d.Scope.Name, _ = entries[scopeMember(d.Scope.Edges)].AsString()
	properties, _ := entries["properties"].AsList()
	for _, property := range properties {
		name, _ := property.AsString()
		d.Properties = append(d.Properties, name)
	}
	return d
}
