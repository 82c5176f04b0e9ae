package cypherscript

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
)

// keySuffix ends the name of the required half of a key constraint, which
// otherwise has the name of the unique half.
const keySuffix = "_required"

// schema returns the statements that make the definitions.
func (s *speller) schema(all []graph.Definition) string {
	has := func(d graph.Definition, name string, kind graph.DefinitionKind) bool {
		d.Name, d.Kind = name, kind
		return slices.ContainsFunc(all, d.Equal)
	}
	names, made := map[string]bool{}, map[string]bool{}
	for _, d := range all {
		names[d.Name] = true
	}
	subject := func(d graph.Definition, kind graph.DefinitionKind) string {
		return fmt.Sprintf("%v %t %q %q", kind, d.Scope.Edges, d.Scope.Name, d.Properties)
	}
	var text strings.Builder
	// Cypher refuses a definition that repeats another, and an index beside a unique constraint.
	define := func(d graph.Definition, key bool) {
		if made[subject(d, d.Kind)] || d.Kind == graph.Index && made[subject(d, graph.Unique)] {
			s.remarks.Add("indexes and constraints left out, since another does the same", 1)
			return
		}
		made[subject(d, d.Kind)] = true
		if key {
			made[subject(d, graph.Required)] = true
		}
		if key || d.Kind == graph.Required {
			s.remarks.Add("key and existence constraints, for which Neo4j needs its Enterprise Edition", 1)
		}
		text.WriteString(s.definition(d, key))
	}
	for _, kind := range []graph.DefinitionKind{graph.Unique, graph.Required, graph.Index} {
		for _, d := range all {
			stem, suffixed := strings.CutSuffix(d.Name, keySuffix)
			switch {
			case d.Kind != kind, kind == graph.Required && suffixed && has(d, stem, graph.Unique) && made[subject(d, kind)]:
			case kind == graph.Required && len(d.Properties) > 1:
				s.remarks.Add("constraints that require several properties, written as one for each", 1)
				for i := range d.Properties {
					name := unused(fmt.Sprintf("%.200s.%d", d.Name, i+1), names)
					define(graph.Definition{Name: name, Kind: kind, Scope: d.Scope, Properties: d.Properties[i : i+1]}, false)
				}
			default:
				define(d, kind == graph.Unique && has(d, d.Name+keySuffix, graph.Required))
			}
		}
	}
	return text.String()
}

func (s *speller) definition(d graph.Definition, key bool) string {
	pattern, element := "(x:%s)", "NODE"
	if d.Scope.Edges {
		pattern, element = "()-[x:%s]-()", "RELATIONSHIP"
	}
	head := s.name(d.Name) + " FOR " + fmt.Sprintf(pattern, s.name(d.Scope.Name))
	properties := make([]string, len(d.Properties))
	for i, name := range d.Properties {
		properties[i] = "x." + s.name(name)
	}
	switch list := strings.Join(properties, ", "); {
	case d.Kind == graph.Index:
		return fmt.Sprintf("CREATE INDEX %s ON (%s);\n", head, list)
	case d.Kind == graph.Required:
		return fmt.Sprintf("CREATE CONSTRAINT %s REQUIRE %s IS NOT NULL;\n", head, list)
	case key:
		return fmt.Sprintf("CREATE CONSTRAINT %s REQUIRE (%s) IS %s KEY;\n", head, list, element)
	default:
		return fmt.Sprintf("CREATE CONSTRAINT %s REQUIRE (%s) IS UNIQUE;\n", head, list)
	}
}

// unused returns a name that is not yet taken, and takes it.
func unused(name string, taken map[string]bool) string {
	for taken[name] {
		name += "_"
	}
	taken[name] = true
	return name
}
