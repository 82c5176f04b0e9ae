// Package schemajson is the form in which a file's metadata holds indexes and constraints.
package schemajson

import (
	"fmt"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// A Schema is for encoding/json.
type Schema []definition

type definition struct {
	Name       string   `json:"name"`
	Kind       string   `json:"kind"`
	Label      string   `json:"label,omitempty"`
	Type       string   `json:"type,omitempty"`
	Properties []string `json:"properties"`
}

// Of returns the schema of g.
func Of(g storage.Reader) (s Schema) {
	for _, d := range g.Schema() {
		written := definition{Name: d.Name, Kind: d.Kind.String(), Label: d.Scope.Name, Properties: d.Properties}
		if d.Scope.Edges {
			written.Label, written.Type = "", d.Scope.Name
		}
		s = append(s, written)
	}
	return s
}

// Definitions returns well-formed definitions with distinct names.
func (s Schema) Definitions() (definitions []graph.Definition, err error) {
	if len(s) > graph.MaxDefinitions {
		return nil, format.Limitf("there are more than %d indexes and constraints", graph.MaxDefinitions)
	}
	for _, written := range s {
		d := graph.Definition{Name: written.Name, Scope: graph.Label(written.Label), Properties: written.Properties}
		if written.Type != "" {
			d.Scope = graph.EdgeType(written.Type)
		}
		for _, kind := range []graph.DefinitionKind{graph.Index, graph.Unique, graph.Required} {
			if kind.String() == written.Kind {
				d.Kind = kind
			}
		}
		if err := d.Check(); err != nil {
			return nil, fmt.Errorf("the definition %s: %w", format.Excerpt(d.Name), err)
		}
		if slices.ContainsFunc(definitions, func(earlier graph.Definition) bool { return earlier.Name == d.Name }) {
			return nil, format.Invalidf("two definitions are named %s", format.Excerpt(d.Name))
		}
		definitions = append(definitions, d)
	}
	return definitions, nil
}
