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
	Kind       string   `json:"kind"`
	Label      string   `json:"label,omitempty"`
	Name       string   `json:"name"`
	Properties []string `json:"properties"`
	Type       string   `json:"relationship,omitempty"`
}

// Of returns the schema of g.
func Of(g storage.Reader) Schema {
	s := Schema{}
	for _, d := range g.Schema() {
		written := definition{Name: d.Name, Kind: d.Kind.String(), Label: d.Scope.Name, Properties: d.Properties}
		if d.Scope.Edges {
			written.Label, written.Type = "", d.Scope.Name
		}
		s = append(s, written)
	}
	return s
}

// AddTo returns definitions with those of s that they lack, all well formed and with distinct names.
func (s Schema) AddTo(definitions []graph.Definition) ([]graph.Definition, error) {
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
		switch i := slices.IndexFunc(definitions, func(earlier graph.Definition) bool { return earlier.Name == d.Name }); {
		case i >= 0 && !definitions[i].Equal(d):
			return nil, format.Invalidf("two indexes or constraints are named %s; rename one", format.Excerpt(d.Name))
		case i < 0 && len(definitions) == graph.MaxDefinitions:
			return nil, format.Limitf("there are more than %d indexes and constraints; remove some", graph.MaxDefinitions)
		case i < 0:
			definitions = append(definitions, d)
		}
	}
	return definitions, nil
}
