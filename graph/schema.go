package graph

import (
	"fmt"
	"slices"
)

// Limits on a graph's schema.
const (
	MaxDefinitions       = 1024 // indexes and constraints together
	MaxIndexedProperties = 16   // in one Definition or Query
)

// A Scope is a set of elements: the nodes with a label, or the edges of a type.
type Scope struct {
	Edges bool
	Name  string // the label or the type
}

// Label returns the scope of the nodes that have a label.
func Label(name string) Scope { return Scope{Name: name} }

// EdgeType returns the scope of the edges of a type.
func EdgeType(name string) Scope { return Scope{Edges: true, Name: name} }

// A DefinitionKind says what a Definition does. The numbers are stored on disk.
type DefinitionKind uint8

// The kinds of definition.
const (
	// Index speeds up a Query on the same scope and properties, and changes no answer.
	Index DefinitionKind = iota + 1
	// Unique forbids two elements to have equal values for all the properties.
	// Elements that lack one are exempt. It is an index too.
	Unique
	// Required makes every element have each of the properties.
	Required
)

func (k DefinitionKind) String() string {
	if k < Index || k > Required {
		return "unknown kind"
	}
	return [...]string{"index", "unique", "required"}[k-Index]
}

// A Definition is an index or a constraint.
type Definition struct {
	Name       string
	Kind       DefinitionKind
	Scope      Scope
	Properties []string
}

// Equal reports whether d and e are the same in every field.
func (d Definition) Equal(e Definition) bool {
	return d.Name == e.Name && d.Kind == e.Kind && d.Scope == e.Scope && slices.Equal(d.Properties, e.Properties)
}

// Check reports whether d is well formed.
func (d Definition) Check() error {
	if d.Kind < Index || d.Kind > Required {
		return fmt.Errorf("%w: a definition must be an index, unique or required", ErrInvalid)
	}
	if len(d.Properties) == 0 {
		return fmt.Errorf("%w: an index or a constraint needs at least one property", ErrInvalid)
	}
	if err := CheckName("name of the index or constraint", d.Name); err != nil {
		return err
	}
	return d.Scope.check(d.Properties)
}

func (s Scope) check(properties []string) error {
	if len(properties) > MaxIndexedProperties {
		return fmt.Errorf("%w: %d properties are named, and at most %d may be", ErrLimit, len(properties), MaxIndexedProperties)
	}
	for i, name := range properties {
		if err := CheckName("property name", name); err != nil {
			return err
		}
		if slices.Contains(properties[:i], name) {
			return fmt.Errorf("%w: the property %q is named twice", ErrInvalid, name)
		}
		if name == KeyProperty && !s.Edges {
			return fmt.Errorf("%w: %s is a node's key, which is already unique and indexed; look the node up by it", ErrInvalid, name)
		}
	}
	return CheckName("label or edge type", s.Name)
}

// Criteria select the elements of a scope that have all of Properties and whose
// values match, ordered by those values.
//
// Values compare as in openCypher: 1 equals 1.0, true does not equal 1, NaN and
// null equal nothing, and a bound matches only values of its own kind.
type Criteria struct {
	Scope Scope
	// With no Properties, every element of the scope is selected, in no particular order.
	Properties []string
	// Equal gives values for the first so many properties.
	Equal []Value
	// Lower and Upper, or else Prefix, restrict the property after those.
	Lower, Upper *Bound
	Prefix       *string
	Descending   bool
}

// A Bound is one end of a range.
type Bound struct {
	Value     Value
	Exclusive bool
}

// Check reports whether q is well formed.
func (q Criteria) Check() error {
	values, bounded := q.Equal, q.Lower != nil || q.Upper != nil
	for _, bound := range []*Bound{q.Lower, q.Upper} {
		if bound == nil {
			continue
		}
		if bound.Value.Kind() == KindList {
			return fmt.Errorf("%w: a list cannot be the bound of a range; compare it for equality", ErrInvalid)
		}
		values = append(slices.Clip(values), bound.Value)
	}
	for _, value := range values {
		if err := value.Check(); err != nil {
			return err
		}
	}
	if bounded && q.Prefix != nil {
		return fmt.Errorf("%w: give bounds or a prefix, not both", ErrInvalid)
	}
	if len(q.Equal) > len(q.Properties) || (len(q.Equal) == len(q.Properties) && (bounded || q.Prefix != nil)) {
		return fmt.Errorf("%w: there are more conditions than properties; name a property for each", ErrInvalid)
	}
	if q.Prefix != nil {
		if err := String(*q.Prefix).Check(); err != nil {
			return err
		}
	}
	return q.Scope.check(q.Properties)
}
