package compat

import (
	"context"
	"maps"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

func metaDataProcedures() []function.Procedure {
	return []function.Procedure{{
		Name: "apoc.meta.data", Description: "The properties and relationships of each label and type, from a sample.",
		Parameters: optionalMaps("config"), Call: metaData,
		Fields: slices.Concat(
			fields(value.TypeString, "label", "property"), fields(value.TypeInt, "count"), fields(value.TypeBool, "unique", "index", "existence"),
			fields(value.TypeString, "type"), fields(value.TypeBool, "array"), fields(value.TypeList, "sample"), fields(value.TypeInt, "left", "right"),
			fields(value.TypeList, "other", "otherLabels"), fields(value.TypeString, "elementType")),
	}}
}

// A survey is what a sample of each label's nodes, and of the edges that leave them, has shown.
type survey struct {
	meter
	config
	g      storage.Reader
	scopes map[graph.Scope]*findings
}

type findings struct {
	properties map[string]graph.Kind // of the first value seen
	// fans go by type for a label, and by the starting label for a type.
	fans map[string]*fan
	// companions are the other labels of a label's nodes.
	companions map[string]bool
}

// A fan is the edges of one type that leave the nodes of one label.
type fan struct {
	nodes, outgoing, incoming int64
	several                   bool // leave one node
	targets                   map[string]bool
}

func metaData(_ context.Context, call function.Invocation, yield yielder) error {
	c, err := configOf(call.Arguments[0])
	if err != nil {
		return err
	}
	s := &survey{meter: meter{Env: call.Env}, config: c, g: call.Graph, scopes: map[graph.Scope]*findings{}}
	scopes := slices.DeleteFunc(slices.Collect(s.g.Scopes()), func(scope graph.Scope) bool { return !c.admits(scope) })
	for _, scope := range scopes {
		if !scope.Edges {
			if err := s.sampleLabel(scope); err != nil {
				return err
			}
		}
	}
	schema := s.g.Schema()
	for _, scope := range scopes {
		if !s.of(scope).report(scope, schema, yield) {
			break
		}
	}
	return nil
}

func (s *survey) of(scope graph.Scope) *findings {
	if s.scopes[scope] == nil {
		s.scopes[scope] = &findings{map[string]graph.Kind{}, map[string]*fan{}, map[string]bool{}}
	}
	return s.scopes[scope]
}

// sampleLabel takes evenly spaced nodes, so that every member gives the same answer.
func (s *survey) sampleLabel(label graph.Scope) error {
	stride, passed := (s.g.Count(label)-1)/s.sample+1, 0
	for id := range s.g.NodesLabelled(label.Name) {
		err := s.tick()
		if err == nil && passed%stride == 0 {
			err = s.inspectNode(label, id)
		}
		if passed++; err != nil {
			return err
		}
	}
	return nil
}

func (s *survey) inspectNode(label graph.Scope, id graph.NodeID) error {
	node, err := s.g.Node(id)
	if err == nil {
		err = s.noteProperties(label, node.Properties)
	}
	if err == nil {
		err = s.noteLabels(s.of(label).companions, node.Labels)
	}
	if err != nil {
		return err
	}
	degrees := map[storage.EdgeType]int{}
	for link := range s.g.Links(id, graph.Outgoing, storage.AnyType) {
		if degrees[link.Type()]++; degrees[link.Type()] <= s.maxRels {
			err = s.inspectEdge(label, link)
		} else {
			err = s.tick()
		}
		if err != nil {
			return err
		}
	}
	for edgeType, degree := range degrees {
		f := s.of(label).fans[s.g.TypeName(edgeType)]
		if f == nil {
			continue
		}
		f.nodes, f.outgoing, f.several = f.nodes+1, f.outgoing+int64(degree), f.several || degree > 1
		for range s.g.Links(id, graph.Incoming, edgeType) {
			f.incoming++
			if err := s.tick(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *survey) inspectEdge(label graph.Scope, link storage.Link) error {
	edgeType := graph.EdgeType(s.g.TypeName(link.Type()))
	if !s.admits(edgeType) {
		return s.tick()
	}
	f := s.of(label).fans[edgeType.Name]
	if f == nil {
		f = &fan{targets: map[string]bool{}}
		s.of(label).fans[edgeType.Name], s.of(edgeType).fans[label.Name] = f, f
		if err := s.grow(edgeType.Name, label.Name); err != nil {
			return err
		}
	}
	edge, err := s.g.Edge(link.Edge())
	if err == nil {
		err = s.noteProperties(edgeType, edge.Properties)
	}
	if err == nil {
		err = s.noteLabels(f.targets, s.g.Labels(link.Node()))
	}
	return err
}

func (s *survey) noteProperties(scope graph.Scope, properties graph.Properties) error {
	known := s.of(scope).properties
	for name, v := range properties {
		if _, seen := known[name]; !seen {
			known[name] = v.Kind()
			if err := s.grow(name); err != nil {
				return err
			}
		}
	}
	return s.tick()
}

func (s *survey) noteLabels(set map[string]bool, labels []string) error {
	for _, label := range labels {
		if !set[label] && s.labels.admits(label) {
			set[label] = true
			if err := s.grow(label); err != nil {
				return err
			}
		}
	}
	return nil
}

func sortedKeys[T any](m map[string]T) []string { return slices.Sorted(maps.Keys(m)) }

func (f *findings) report(scope graph.Scope, schema []storage.DefinitionStatus, yield yielder) bool {
	label, elementType := value.String(scope.Name), value.String("node")
	if scope.Edges {
		elementType = value.String("relationship")
	}
	no, zero, none := value.Bool(false), value.Int(0), value.List()
	for _, name := range sortedKeys(f.fans) {
		fan := f.fans[name]
		if !yield(label, value.String(name), value.Int(fan.nodes), no, no, no, value.String("RELATIONSHIP"), value.Bool(fan.several), value.Value{},
			value.Int(fan.outgoing/fan.nodes), value.Int(fan.incoming/fan.nodes), texts(sortedKeys(fan.targets)), none, elementType) {
			return false
		}
	}
	delete(f.companions, scope.Name)
	for _, name := range sortedKeys(f.properties) {
		has := func(kind graph.DefinitionKind) bool {
			return slices.ContainsFunc(schema, func(d storage.DefinitionStatus) bool {
				return d.Kind == kind && d.Scope == scope && slices.Contains(d.Properties, name)
			})
		}
		kind, unique, companions := value.Kind(f.properties[name]), has(graph.Unique), none
		if unique {
			companions = texts(sortedKeys(f.companions))
		}
		if !yield(label, value.String(name), zero, value.Bool(unique), value.Bool(unique || has(graph.Index)), value.Bool(has(graph.Required)),
			value.String(apocType(kind)), value.Bool(apocType(kind) == "LIST"), value.Value{}, zero, zero, none, companions, elementType) {
			return false
		}
	}
	return true
}
