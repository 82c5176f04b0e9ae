package gograph

import (
	"cmp"
	"fmt"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/snapshot"
)

func (s *snapshotSource) convertSchema() error {
	if n := len(s.graph.Constraints) + len(s.graph.IndexDefs); n > graph.MaxDefinitions {
		return fmt.Errorf("%w: there are %d indexes and constraints, and a graph may have %d; drop some", graph.ErrLimit, n, graph.MaxDefinitions)
	}
	for _, c := range s.graph.Constraints {
		kind := graph.Unique
		if c.Kind == snapshot.NotNull {
			kind = graph.Required
		}
		s.define(kind, c.Name, c.Label, c.Property)
	}
	for _, index := range s.graph.IndexDefs {
		s.define(graph.Index, index.Name, index.Label, index.Property)
	}
	s.nameDefinitions()
	for _, d := range s.schema {
		if err := d.Check(); err != nil {
			return fmt.Errorf("the index or constraint %.64q: %w", d.Name, err)
		}
	}
	return nil
}

func (s *snapshotSource) define(kind graph.DefinitionKind, name, label, property string) {
	s.schema = append(s.schema, graph.Definition{
		Name: name, Kind: kind, Scope: graph.Label(s.names.legal(label)), Properties: []string{s.names.nodeProperty(property)},
	})
}

// nameDefinitions gives a new name to each whose own is empty, not UTF-8, or
// that of an earlier one.
func (s *snapshotSource) nameDefinitions() {
	given, used := map[string]bool{}, map[string]bool{}
	for _, d := range s.schema {
		given[d.Name] = true
	}
	for i, d := range s.schema {
		base := snapshotEscape(cmp.Or(d.Name, fmt.Sprintf("%s_%s_%s", d.Kind, d.Scope.Name, d.Properties[0])))
		name := base
		for n := 2; used[name] || name != d.Name && given[name]; n++ {
			name = fmt.Sprintf("%s_%d", base, n)
		}
		if used[name], s.schema[i].Name = true, name; name != d.Name {
			s.openNotes.Add("indexes and constraints that got a new name, for want of a distinct one", 1)
		}
	}
}
