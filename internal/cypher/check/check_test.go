package check_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/check"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/syntax"
	"github.com/graftdb/graft/internal/cypher/value"
)

func newLibrary() *function.Library {
	return function.NewLibrary(nil,
		function.Procedure{
			Name: "test.find",
			Parameters: []function.Parameter{
				{Name: "name", Type: value.TypeString}, {Name: "score", Type: value.TypeFloat, Optional: true},
			},
			Fields: []function.Parameter{{Name: "node", Type: value.TypeNode}, {Name: "rank", Type: value.TypeInt}},
		},
		function.Procedure{Name: "test.wait"},
		function.Procedure{Name: "test.write", Writes: true},
	)
}

func parse(t testing.TB, query string) *ast.Statement {
	t.Helper()
	s, err := syntax.Parse(query)
	if err != nil {
		t.Fatalf("parsing: %v", err)
	}
	return s
}

// accepted checks a query, and what must hold of every checked tree.
func accepted(t *testing.T, query string) *ast.Statement {
	t.Helper()
	s := parse(t, query)
	if err := check.Statement(s, newLibrary()); err != nil {
		t.Fatal(err)
	}
	requireComplete(t, s)
	return s
}

func refused(t *testing.T, query string) *fault.Error {
	t.Helper()
	var failure *fault.Error
	if err := check.Statement(parse(t, query), newLibrary()); !errors.As(err, &failure) {
		t.Fatalf("got %v, want a fault", err)
	}
	return failure
}

func requireComplete(t *testing.T, s *ast.Statement) {
	t.Helper()
	seen := map[any]bool{}
	eachNode(reflect.ValueOf(s), func(node any) {
		if seen[node] {
			t.Errorf("%#v has two parents", node)
		}
		seen[node] = true
		complete := true
		switch node := node.(type) {
		case *ast.Variable:
			complete = node.Slot > 0 && int(node.Slot) < s.Slots
		case *ast.Node:
			complete = node.Variable != nil
		case *ast.Edge:
			complete = node.Variable != nil
		case *ast.Item:
			complete = node.Variable != nil
		case *ast.Projection:
			complete = !node.Star
		case *ast.CallProcedure:
			complete = !node.Implicit && !node.YieldAll
		}
		if !complete {
			t.Errorf("%#v is incomplete", node)
		}
	})
}

// eachNode visits every pointer in a tree, in the order of the fields. It uses
// reflection so as to miss nothing that the checker's own walks might.
func eachNode(v reflect.Value, visit func(node any)) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			visit(v.Interface())
			eachNode(v.Elem(), visit)
		}
	case reflect.Interface:
		eachNode(v.Elem(), visit)
	case reflect.Slice:
		for i := range v.Len() {
			eachNode(v.Index(i), visit)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				eachNode(v.Field(i), visit)
			}
		}
	}
}
