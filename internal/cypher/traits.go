package cypher

import (
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
)

// Profiles reports whether it starts with PROFILE.
func (s *Statement) Profiles() bool { return s.tree.Mode == ast.Profile }

// LoadsFiles reports whether it has LOAD CSV, at any depth.
func (s *Statement) LoadsFiles() bool {
	if s.tree.Query == nil {
		return false
	}
	found := anyLoads(s.tree.Query.Parts...)
	ast.WalkQuery(s.tree.Query, func(e ast.Expr) bool {
		if subquery, ok := e.(*ast.Subquery); ok {
			found = found || anyLoads(subquery.Query.Parts...)
		}
		return !found
	})
	return found
}

// anyLoads does not look into expressions.
func anyLoads(parts ...[]ast.Clause) bool {
	return slices.ContainsFunc(parts, func(part []ast.Clause) bool { return slices.ContainsFunc(part, loads) })
}

func loads(clause ast.Clause) bool {
	switch c := clause.(type) {
	case *ast.LoadCSV:
		return true
	case *ast.CallSubquery:
		return anyLoads(c.Query.Parts...)
	case *ast.Foreach:
		return anyLoads(c.Clauses)
	default:
		return false
	}
}
