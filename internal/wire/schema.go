package wire

import (
	"cmp"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// FromScope returns s as a message.
func FromScope(s graph.Scope) *graftv1.Scope {
	if s.Edges {
		return &graftv1.Scope{Of: &graftv1.Scope_EdgeType{EdgeType: s.Name}}
	}
	return &graftv1.Scope{Of: &graftv1.Scope_Label{Label: s.Name}}
}

// ToScope returns the scope in m.
func ToScope(m *graftv1.Scope) graph.Scope {
	if of, ok := m.GetOf().(*graftv1.Scope_EdgeType); ok {
		return graph.EdgeType(of.EdgeType)
	}
	return graph.Label(m.GetLabel())
}

// FromDefinition returns d as a message.
func FromDefinition(d graph.Definition) *graftv1.Definition {
	return &graftv1.Definition{Name: d.Name, Kind: graftv1.DefinitionKind(d.Kind), Scope: FromScope(d.Scope), Properties: d.Properties}
}

// ToDefinition returns the definition in m, unchecked.
func ToDefinition(m *graftv1.Definition) graph.Definition {
	kind := graph.DefinitionKind(min(uint32(m.GetKind()), 255))
	return graph.Definition{Name: m.GetName(), Kind: kind, Scope: ToScope(m.GetScope()), Properties: m.GetProperties()}
}

// FromQuery returns q as a request, without options or a limit.
func FromQuery(q graph.Criteria) *graftv1.FindRequest {
	m := &graftv1.FindRequest{
		Scope: FromScope(q.Scope), Properties: q.Properties,
		Lower: fromBound(q.Lower), Upper: fromBound(q.Upper), Prefix: q.Prefix, Descending: q.Descending,
	}
	for _, value := range q.Equal {
		m.Equal = append(m.Equal, FromValue(value))
	}
	return m
}

func fromBound(b *graph.Bound) *graftv1.Bound {
	if b == nil {
		return nil
	}
	return &graftv1.Bound{Value: FromValue(b.Value), Exclusive: b.Exclusive}
}

// ToQuery returns the query in m, unchecked.
func ToQuery(m *graftv1.FindRequest) (q graph.Criteria, err error) {
	value := func(m *graftv1.Value) graph.Value {
		v, failure := ToValue(m)
		err = cmp.Or(err, failure)
		return v
	}
	bound := func(m *graftv1.Bound) *graph.Bound {
		if m == nil {
			return nil
		}
		return &graph.Bound{Value: value(m.GetValue()), Exclusive: m.GetExclusive()}
	}
	q = graph.Criteria{
		Scope: ToScope(m.GetScope()), Properties: m.GetProperties(),
		Lower: bound(m.GetLower()), Upper: bound(m.GetUpper()), Prefix: m.Prefix, Descending: m.GetDescending(),
	}
	for _, equal := range m.GetEqual() {
		q.Equal = append(q.Equal, value(equal))
	}
	return q, err
}
