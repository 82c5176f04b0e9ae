package storage

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
)

// A DefinitionStatus is an index or a constraint as one store has it.
type DefinitionStatus struct {
	graph.Definition
	// Built is false while this store scans in place of the index, which its
	// next checkpoint builds. No answer depends on it.
	Built bool
}

// Schema returns copies of the indexes and constraints, sorted by name.
func (r Reader) Schema() []DefinitionStatus {
	r.note(itemName{kind: itemSchema})
	var schema []DefinitionStatus
	for _, d := range r.g.Definitions() {
		d.Properties = slices.Clone(d.Properties)
		schema = append(schema, DefinitionStatus{d, d.Kind == graph.Required || r.g.Index(d.Scope, d.Properties) != nil})
	}
	return schema
}

// Define adds an index or a constraint, unless an identical one exists. Another
// of that name gives graph.ErrExists, except that an Index may become a Unique
// on the same scope and properties. A constraint that the graph breaks gives
// graph.ErrConstraint.
func (tx *Tx) Define(d graph.Definition) error {
	if present, err := tx.g.CheckDefinition(d); present || err != nil {
		return err
	}
	if err := (constraint{tx.g, d}).checkAll(context.Background()); err != nil {
		return err
	}
	return tx.define(d)
}

// define is Define for a caller that knows the graph to satisfy d.
func (tx *Tx) define(d graph.Definition) error {
	if present, err := tx.g.CheckDefinition(d); present || err != nil {
		return err
	}
	return tx.applyStep(appendDefinition([]byte{stepDefine}, d))
}

// Drop removes an index or a constraint, and reports whether there was one.
func (tx *Tx) Drop(name string) (dropped bool, err error) {
	i := slices.IndexFunc(tx.g.Definitions(), func(d graph.Definition) bool { return d.Name == name })
	if i < 0 {
		return false, nil
	}
	err = tx.applyStep(appendDefinition([]byte{stepDrop}, tx.g.Definitions()[i]))
	return err == nil, err
}

// applyStep makes and records one encoded change to the schema.
func (tx *Tx) applyStep(step []byte) error {
	d := tx.draft
	if len(d.encoded)+len(step)-tx.start > MaxTransactionBytes {
		return fmt.Errorf("%w: %w: it may change at most %d MiB; change the schema in one of its own", graph.ErrLimit, ErrTooLarge, MaxTransactionBytes>>20)
	}
	r := codec.NewReader(codec.Borrow(step))
	if err := replayStep(d.g, d.owner, &r); err != nil {
		return err
	}
	d.encoded = append(d.encoded, step...)
	return nil
}
