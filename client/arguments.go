package client

import (
	"fmt"
	"slices"
	"strings"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// arguments checks and converts those of one operation, guard or read, and
// keeps the first error.
type arguments struct {
	batch *batchIdentity // whose results they may name, if any
	err   error
}

func (a *arguments) check(err error) {
	if a.err == nil {
		a.err = err
	}
}

func (a *arguments) key(key string) string {
	a.check(graph.CheckKey(key))
	return key
}

func (a *arguments) name(what, name string) string {
	a.check(graph.CheckName(what, name))
	return name
}

func (a *arguments) optionalName(what, name string) string {
	if name != "" {
		a.name(what, name)
	}
	return name
}

func (a *arguments) scope(scope graph.Scope) *graftv1.Scope {
	a.optionalName("label or edge type", scope.Name)
	return wire.FromScope(scope)
}

func (a *arguments) names(what string, names []string) []string {
	for _, name := range names {
		a.name(what, name)
	}
	return names
}

func (a *arguments) node(node NodeRef) *graftv1.NodeRef {
	m, err := node.message(a.batch)
	a.check(err)
	return m
}

func (a *arguments) edge(edge EdgeRef) *graftv1.EdgeRef {
	m, err := edge.message(a.batch)
	a.check(err)
	return m
}

func (a *arguments) element(element ElementRef) *graftv1.ElementRef {
	if element == nil {
		element = NodeRef{}
	}
	m, err := element.elementMessage(a.batch)
	a.check(err)
	return m
}

func (a *arguments) value(name string, x any) *graftv1.Value {
	value, err := graph.ValueOf(x)
	if err != nil {
		a.check(fmt.Errorf("property %.64q: %w", name, err))
		return nil
	}
	return wire.FromValue(value)
}

func (a *arguments) properties(props Props) []*graftv1.Property {
	messages := make([]*graftv1.Property, 0, len(props))
	for name, x := range props {
		messages = append(messages, &graftv1.Property{Name: a.name("property name", name), Value: a.value(name, x)})
	}
	slices.SortFunc(messages, func(p, q *graftv1.Property) int { return strings.Compare(p.GetName(), q.GetName()) })
	return messages
}

func (a *arguments) nodeProperties(props Props) []*graftv1.Property {
	if _, ok := props[graph.KeyProperty]; ok {
		a.check(fmt.Errorf("%w: the property name %s stands for a node's key; choose another", graph.ErrInvalid, graph.KeyProperty))
	}
	return a.properties(props)
}

func (a *arguments) filter(f Follow) *graftv1.EdgeFilter {
	if f.Direction > graph.Both {
		a.check(fmt.Errorf("%w: direction %d is not Outgoing, Incoming or Both", graph.ErrInvalid, f.Direction))
	}
	size := 0
	for _, name := range f.Types {
		size += len(name) + 3 // With its tag and length.
	}
	if size > wire.MaxWriteBytes {
		a.check(fmt.Errorf("%w: the edge types have over %d MiB; name fewer", graph.ErrLimit, wire.MaxWriteBytes>>20))
	}
	return &graftv1.EdgeFilter{Direction: wire.FromDirection(f.Direction), Types: a.names("edge type", f.Types)}
}
