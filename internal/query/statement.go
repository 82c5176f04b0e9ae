package query

import (
	"context"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/syntax"
)

// A Statement has been parsed and checked. Only one of the kind Reading runs on any member.
type Statement struct {
	Kind Kind

	text     string
	compiled *cypher.Statement
	role     auth.Role
}

// Prepare returns a statement that the caller may run.
func (s *Service) Prepare(ctx context.Context, text string) (_ *Statement, err error) {
	defer s.contain(&err)
	compiled, err := s.engine.Prepare(text)
	if err != nil {
		return nil, err
	}
	statement := &Statement{Kind: kindOf(compiled), text: text, compiled: compiled, role: auth.Reader}
	if statement.Kind != Reading || loadsFiles(text) {
		statement.role = auth.Writer
	}
	return statement, s.options.Guard.Authorize(ctx, statement.role)
}

func kindOf(s *cypher.Statement) Kind {
	switch {
	case s.Batched():
		return Batched
	case s.Schema() != nil:
		return Schema
	case s.Writes():
		return Writing
	default:
		return Reading
	}
}

// Columns returns the names of the result's columns, which must not be changed.
func (s *Statement) Columns() []string { return s.compiled.Columns() }

// profiles reports whether the statement starts with PROFILE.
func (s *Statement) profiles() bool {
	tree, err := syntax.Parse(s.text)
	return err == nil && tree.Mode == ast.Profile
}

// loadsFiles reports whether a statement has LOAD CSV, at any depth.
func loadsFiles(text string) bool {
	if !strings.Contains(strings.ToUpper(text), "CSV") {
		return false
	}
	tree, err := syntax.Parse(text)
	if err != nil || tree.Query == nil {
		return false
	}
	found := anyLoads(tree.Query.Parts...)
	ast.WalkQuery(tree.Query, func(e ast.Expr) bool {
		if subquery, ok := e.(*ast.Subquery); ok {
			found = found || anyLoads(subquery.Query.Parts...)
		}
		return !found
	})
	return found
}

// anyLoads does not look into expressions.
func anyLoads(parts ...[]ast.Clause) bool {
	return slices.ContainsFunc(slices.Concat(parts...), func(clause ast.Clause) bool {
		switch c := clause.(type) {
		case *ast.CallSubquery:
			return anyLoads(c.Query.Parts...)
		case *ast.Foreach:
			return anyLoads(c.Clauses)
		default:
			_, loads := c.(*ast.LoadCSV)
			return loads
		}
	})
}
