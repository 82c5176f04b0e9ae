package query

import (
	"context"

	"github.com/graftdb/graft/internal/auth"
	"github.com/graftdb/graft/internal/cypher"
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
	if statement.Kind != Reading || compiled.LoadsFiles() {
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

// Text returns the statement as it was given.
func (s *Statement) Text() string { return s.text }

// Profiles reports whether it starts with PROFILE.
func (s *Statement) Profiles() bool { return s.compiled.Profiles() }

// ChangesConstraint reports whether it creates or drops a constraint.
func (s *Statement) ChangesConstraint() bool {
	return s.Kind == Schema && s.compiled.Schema().Constraint
}
