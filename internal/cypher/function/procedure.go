package function

import (
	"context"

	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// listing returns a procedure that takes nothing and has few rows.
func listing(name, description string, fields []Parameter, rows func(storage.Reader) [][]value.Value) Procedure {
	return Procedure{
		Name: name, Description: description, Fields: fields,
		Call: func(_ context.Context, call Invocation, yield func(row ...value.Value) bool) error {
			for _, row := range rows(call.Graph) {
				if !yield(row...) {
					break
				}
			}
			return nil
		},
	}
}

func nameProcedures() []Procedure {
	names := func(name, description, field string, read func(storage.Reader) []string) Procedure {
		return listing(name, description, []Parameter{needs(field, value.TypeString)}, func(r storage.Reader) (rows [][]value.Value) {
			for _, text := range read(r) {
				rows = append(rows, []value.Value{value.String(text)})
			}
			return rows
		})
	}
	return []Procedure{
		names("db.labels", "The labels that some node has.", "label",
			func(r storage.Reader) []string { return scopeNames(r, false) }),
		names("db.relationshipTypes", "The types that some relationship has.", "relationshipType",
			func(r storage.Reader) []string { return scopeNames(r, true) }),
		names("db.propertyKeys", "Every name that a property has had.", "propertyKey", storage.Reader.PropertyNames),
	}
}

func scopeNames(r storage.Reader, edges bool) (names []string) {
	for scope := range r.Scopes() {
		if scope.Edges == edges {
			names = append(names, scope.Name)
		}
	}
	return names
}

func detail(name string, t value.Type) Parameter { return Parameter{Name: name, Type: t, Detail: true} }
