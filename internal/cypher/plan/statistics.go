package plan

import (
	"context"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// assumptions are what a plan's choices rest on.
type assumptions struct {
	counts map[graph.Scope]float64
	schema []storage.DefinitionStatus
}

// Suits reports whether p was made for a graph much like g.
func (p *Plan) Suits(g storage.Reader) bool {
	if len(p.assumed.counts) == 0 {
		return true
	}
	const slack = 16 // so that a small graph's every write is no reason
	g = g.Unrecorded()
	for scope, then := range p.assumed.counts {
		if now := float64(g.Count(scope)); now > 2*then+slack || then > 2*now+slack {
			return false
		}
	}
	return slices.EqualFunc(p.assumed.schema, g.Schema(), func(a, b storage.DefinitionStatus) bool {
		return a.Built == b.Built && a.Equal(b.Definition)
	})
}

type statistics struct {
	assumptions
	graph    storage.Reader
	perValue map[string]float64 // by the name of an index
}

func newStatistics(g storage.Reader) statistics {
	g = g.Unrecorded()
	return statistics{assumptions{map[graph.Scope]float64{}, g.Schema()}, g, map[string]float64{}}
}

// count is at least 1, since a statement may fill what is empty.
func (s *statistics) count(scope graph.Scope) float64 {
	if _, known := s.counts[scope]; !known {
		s.counts[scope] = float64(s.graph.Count(scope))
	}
	return max(s.counts[scope], 1)
}

func (s *statistics) edges(types []string) (n float64) {
	for _, name := range types {
		n += s.count(graph.EdgeType(name))
	}
	if len(types) == 0 {
		return s.count(graph.EdgeType(""))
	}
	return n
}

// rarest returns the label that the fewest nodes have, or "" if there is none.
func (s *statistics) rarest(labels []string) (label string, nodes float64) {
	nodes = s.count(graph.Label(""))
	for _, candidate := range labels {
		if n := s.count(graph.Label(candidate)); n < nodes || label == "" {
			label, nodes = candidate, n
		}
	}
	return label, nodes
}

// entriesPerValue estimates it from the start of a built index.
func (s *statistics) entriesPerValue(index graph.Definition) float64 {
	const sampleSize = 256
	if n, known := s.perValue[index.Name]; known || index.Kind == graph.Unique {
		return max(n, 1)
	}
	ids, err := s.graph.Find(context.Background(), graph.Criteria{Scope: index.Scope, Properties: index.Properties})
	if err != nil {
		return s.count(index.Scope)
	}
	var entries, values float64
	var previous []graph.Value
	for id := range ids {
		row := make([]graph.Value, len(index.Properties))
		for i, name := range index.Properties {
			if index.Scope.Edges {
				row[i] = s.graph.EdgeProperty(graph.EdgeID(id), name)
			} else {
				row[i] = s.graph.NodeProperty(graph.NodeID(id), name)
			}
		}
		if !slices.Equal(row, previous) {
			values++
		}
		if previous, entries = row, entries+1; entries == sampleSize {
			break
		}
	}
	s.perValue[index.Name] = entries / max(values, 1)
	return max(s.perValue[index.Name], 1)
}
