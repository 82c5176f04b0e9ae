package query

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

func commandName(c *ast.SchemaCommand) string {
	verb, noun := "CREATE", "INDEX"
	if c.Drop {
		verb = "DROP"
	}
	if c.Constraint {
		noun = "CONSTRAINT"
	}
	return verb + " " + noun
}

// generatedName depends only on what is defined, so it is the same on every cluster.
func generatedName(c *ast.SchemaCommand) string {
	d, noun := c.Definition, "index"
	if c.Constraint {
		noun = "constraint"
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %t %t %q %q", d.Kind, c.Key, d.Scope.Edges, d.Scope.Name, d.Properties))
	return fmt.Sprintf("%s_%x", noun, sum[:6])
}

type definitions []storage.DefinitionStatus

func (all definitions) named(name string) (d storage.DefinitionStatus, found bool) {
	if i := slices.IndexFunc(all, func(d storage.DefinitionStatus) bool { return d.Name == name }); i >= 0 {
		return all[i], true
	}
	return d, false
}

func (all definitions) has(d graph.Definition) bool {
	existing, _ := all.named(d.Name)
	return existing.Equal(d)
}

func (all definitions) isKey(d graph.Definition) bool {
	return d.Kind == graph.Unique && all.has(function.RequiredHalf(d))
}

// obstacle says what stands in the way of creating d, if anything does.
func (all definitions) obstacle(d graph.Definition, key bool) string {
	for _, old := range all {
		if old.Scope != d.Scope || !slices.Equal(old.Properties, d.Properties) {
			continue
		}
		if old.Kind == d.Kind && (!key || all.isKey(old.Definition)) || old.Kind == graph.Unique && d.Kind == graph.Index {
			return fmt.Sprintf("an equivalent index or constraint, %q,", old.Name)
		}
	}
	// The exception is what an earlier creation of d has left, when it was cut short.
	scaffold := d
	scaffold.Kind = graph.Index
	if _, taken := all.named(d.Name); taken && (d.Kind != graph.Unique || !all.has(scaffold)) {
		return fmt.Sprintf("another index or constraint named %q", d.Name)
	}
	return ""
}

// changeSchema runs one command at a time, so that two cannot both find an equivalent missing.
func (w *write) changeSchema(c *ast.SchemaCommand) error {
	d := c.Definition
	if d.Name == "" && !c.Drop {
		d.Name = generatedName(c)
	}
	if err := w.service.schemaTurn.Acquire(w.ctx, 1); err != nil {
		return err
	}
	all, err := w.readSchema()
	switch {
	case err != nil:
	case c.Drop:
		err = w.drop(c, all)
	default:
		err = w.create(c, d, all)
	}
	w.service.schemaTurn.Release(1)
	if err == nil && w.result.IndexesAdded > 0 {
		w.awaitIndex(d.Name)
	}
	return err
}

func (w *write) readSchema() (all definitions, _ error) {
	err := w.transact(func(tx *storage.Tx) error {
		all = tx.Schema()
		return nil
	})
	return all, err
}

// decline fails with err, unless the command has IF EXISTS or IF NOT EXISTS.
func (w *write) decline(c *ast.SchemaCommand, reason error, advice string) error {
	if !c.Lenient {
		return fmt.Errorf("%w; %s", reason, advice)
	}
	w.warn(cypher.NoEffect, "%s has done nothing: %v", commandName(c), reason)
	return nil
}

func (w *write) warn(code, format string, args ...any) {
	w.result.Warnings = append(w.result.Warnings, cypher.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (w *write) create(c *ast.SchemaCommand, d graph.Definition, all definitions) error {
	if err := d.Check(); err != nil {
		return err
	}
	if obstacle := all.obstacle(d, c.Key); obstacle != "" {
		return w.decline(c, fmt.Errorf("%s %w", obstacle, graph.ErrExists), "drop it first, or add IF NOT EXISTS")
	}
	if c.Constraint {
		w.result.ConstraintsAdded = 1
	} else {
		w.result.IndexesAdded = 1
	}
	half := function.RequiredHalf(d)
	if !c.Key || all.has(half) {
		return w.define(d)
	}
	// The unique half comes last: until it is there, a repeat goes on with the work.
	if err := (&write{run: w.run}).define(half); err != nil {
		return err
	}
	err := w.define(d)
	if err != nil && !errors.Is(err, replication.ErrOutcomeUnknown) {
		position := w.result.Position
		// If this fails too, the half is left for the user to complete or to drop.
		_ = (&write{run: w.run}).remove(half.Name)
		w.result.Position = position
	}
	return err
}

func (w *write) define(d graph.Definition) error {
	if d.Kind == graph.Index { // It needs no check, so it is just a commit, which is not cut short.
		return w.submit(func(tx *storage.Tx) error { return tx.Define(d) })
	}
	return w.commit(func(request replication.Write) (replication.Outcome, error) {
		return w.service.transactions.Define(w.ctx, d, request)
	})
}

func (w *write) awaitIndex(name string) {
	err := w.service.node.Await(w.ctx, func(r storage.Reader) bool {
		d, found := definitions(r.Schema()).named(name)
		return d.Built || !found
	})
	if err != nil {
		w.warn(cypher.IndexBuilding,
			"the index %q is defined, but is still being built; queries scan in its place until SHOW INDEXES gives it as online", name)
	}
}

func (w *write) drop(c *ast.SchemaCommand, all definitions) error {
	name := c.Definition.Name
	d, found := all.named(name)
	switch isConstraint := d.Kind != graph.Index; {
	case !found:
		return w.decline(c, fmt.Errorf("an index or constraint named %.64q was %w", name, graph.ErrNotFound), "check the name, or add IF EXISTS")
	case isConstraint && !c.Constraint:
		return w.decline(c, fmt.Errorf("%w: %q is a constraint", graph.ErrInvalid, name), "use DROP CONSTRAINT")
	case !isConstraint && c.Constraint:
		return w.decline(c, fmt.Errorf("%w: %q is an index", graph.ErrInvalid, name), "use DROP INDEX")
	case !isConstraint:
		w.result.IndexesRemoved = 1
		return w.remove(name)
	}
	for _, key := range all {
		if key.Kind == graph.Unique && function.RequiredHalf(key.Definition).Equal(d.Definition) {
			return fmt.Errorf("%w: %q is a part of the key constraint %q; drop that", graph.ErrInvalid, name, key.Name)
		}
	}
	if w.result.ConstraintsRemoved = 1; all.isKey(d.Definition) {
		return w.remove(name, function.RequiredHalf(d.Definition).Name)
	}
	return w.remove(name)
}

func (w *write) remove(names ...string) error {
	return w.submit(func(tx *storage.Tx) (err error) {
		for i := 0; i < len(names) && err == nil; i++ {
			_, err = tx.Drop(names[i])
		}
		return err
	})
}
