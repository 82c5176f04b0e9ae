// Package fault holds the errors of queries, classed as the openCypher TCK classes them.
package fault

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
)

// A Type is the broad class of an Error.
type Type string

// The types. The last two are Graft's own.
const (
	Syntax           Type = "SyntaxError"
	Semantic         Type = "SemanticError"
	ParameterMissing Type = "ParameterMissing"
	Procedure        Type = "ProcedureError"
	WrongType        Type = "TypeError"
	Argument         Type = "ArgumentError"
	Arithmetic       Type = "ArithmeticError"
	EntityNotFound   Type = "EntityNotFound"
	Constraint       Type = "ConstraintVerificationFailed"
	Unsupported      Type = "Unsupported"
	Limit            Type = "LimitExceeded"
)

// An Error is a query's own fault, and not the cluster's. It matches one of package graph's errors.
type Error struct {
	Type    Type
	Detail  string // such as "UndefinedVariable"
	Message string // says what is wrong, and what to do
	// Running tells an error that arose while the query ran from one found before.
	Running bool

	// Offset is in bytes from the start of the query, or -1. Locate sets the rest.
	Offset       int
	Line, Column int // from 1
	excerpt      string
}

// New returns an error that has no place in the query's text.
func New(t Type, detail, format string, args ...any) *Error {
	return At(-1, t, detail, format, args...)
}

// At returns an error at a byte offset of the query.
func At(offset int, t Type, detail, format string, args ...any) *Error {
	return &Error{Type: t, Detail: detail, Message: fmt.Sprintf(format, args...), Offset: offset}
}

// Locate makes the error show its place in the query.
func (e *Error) Locate(query string) {
	if e.Offset < 0 || e.Offset > len(query) {
		return
	}
	const margin = 60 // characters
	start := strings.LastIndexAny(query[:e.Offset], "\r\n") + 1
	before, after := query[start:e.Offset], query[e.Offset:]
	if end := strings.IndexAny(after, "\r\n"); end >= 0 {
		after = after[:end]
	}
	above := query[:start]
	e.Line = 1 + strings.Count(above, "\n") + strings.Count(above, "\r") - strings.Count(above, "\r\n")
	e.Column = 1 + utf8.RuneCountInString(before)
	left := []rune(before)
	if len(left) > margin {
		left = append([]rune("…"), left[len(left)-margin:]...)
	}
	shown := strings.ReplaceAll(fmt.Sprintf("%s%.*s", string(left), margin, after), "\t", " ")
	e.excerpt = shown + "\n" + strings.Repeat(" ", len(left)) + "^"
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", e.Type, e.Message)
	}
	return fmt.Sprintf("%s: %s (line %d, column %d)\n%s", e.Type, e.Message, e.Line, e.Column, e.excerpt)
}

func (e *Error) Unwrap() error {
	switch e.Type {
	case Limit:
		return graph.ErrLimit
	case Constraint:
		return graph.ErrConstraint
	case EntityNotFound:
		return graph.ErrNotFound
	default:
		return graph.ErrInvalid
	}
}
