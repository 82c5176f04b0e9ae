// Package check resolves the variables of a syntax tree, refuses a statement that must
// fail whatever the data, and fills in the fields that package ast marks "checked".
package check

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
)

// Statement completes s in place, once. Its error is a *fault.Error, after which s is of no use.
func Statement(s *ast.Statement, library *function.Library) error {
	c := &checker{
		statement:  s,
		library:    library,
		types:      []staticType{anything()},
		parameters: map[string]bool{},
	}
	if s.Schema != nil {
		c.schemaCommand(s.Schema)
	} else {
		c.query(s.Query, frame{role: wholeStatement})
	}
	if c.err != nil {
		return c.err
	}
	s.Slots = len(c.types)
	s.Parameters = slices.Sorted(maps.Keys(c.parameters))
	s.Writes = c.updates > 0
	return nil
}

// A checker keeps the first error and goes on to the end of the clause, so its
// methods must bear with variables that have no slot.
type checker struct {
	statement *ast.Statement
	library   *function.Library
	err       *fault.Error

	types      []staticType // by slot; slot 0 is for what could not be resolved
	parameters map[string]bool
	updates    int // how many clauses so far may write
	starItems  int // how many items * has stood for so far

	frame       frame
	scope       *scope
	aggregation aggregation
}

func (c *checker) failAs(t fault.Type, where ast.Expr, detail, format string, args ...any) {
	if c.err == nil {
		c.err = fault.At(where.At(), t, detail, format, args...)
	}
}

// fail records a SyntaxError, which is what the TCK calls nearly all errors found before a run.
func (c *checker) fail(where ast.Expr, detail, format string, args ...any) {
	c.failAs(fault.Syntax, where, detail, format, args...)
}

func (c *checker) schemaCommand(command *ast.SchemaCommand) {
	c.updates++
	definition := command.Definition
	var err error
	if command.Drop {
		err = graph.CheckName("name of the index or constraint", definition.Name)
	} else {
		if definition.Name == "" {
			definition.Name = "unnamed"
		}
		err = definition.Check()
	}
	if err == nil {
		return
	}
	class, cause := fault.Semantic, graph.ErrInvalid
	if errors.Is(err, graph.ErrLimit) {
		class, cause = fault.Limit, graph.ErrLimit
	}
	c.failAs(class, ast.Pos(0), "InvalidDefinition", "%s", strings.TrimPrefix(err.Error(), cause.Error()+": "))
}
