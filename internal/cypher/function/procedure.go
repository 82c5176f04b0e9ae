package function

import (
	"context"

	"github.com/graftdb/graft/graph"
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

func schemaCommands() []Procedure {
	return []Procedure{
		listing("SHOW INDEXES", "The indexes, with those of unique constraints.", []Parameter{
			needs("id", value.TypeInt), needs("name", value.TypeString), needs("state", value.TypeString),
			needs("populationPercent", value.TypeFloat), needs("type", value.TypeString), needs("entityType", value.TypeString),
			needs("labelsOrTypes", value.TypeList), needs("properties", value.TypeList), needs("indexProvider", value.TypeString),
			needs("owningConstraint", value.TypeString), needs("lastRead", value.KindDateTime.Type()), needs("readCount", value.TypeInt),
		}, indexRows),
		listing("SHOW CONSTRAINTS", "The constraints.", []Parameter{
			needs("id", value.TypeInt), needs("name", value.TypeString), needs("type", value.TypeString),
			needs("entityType", value.TypeString), needs("labelsOrTypes", value.TypeList), needs("properties", value.TypeList),
			needs("ownedIndex", value.TypeString), needs("propertyType", value.TypeString),
		}, constraintRows),
	}
}

func indexRows(r storage.Reader) (rows [][]value.Value) {
	for i, d := range r.Schema() {
		if d.Kind == graph.Required {
			continue
		}
		state, percent := "POPULATING", 0.0
		if d.Built {
			state, percent = "ONLINE", 100
		}
		rows = append(rows, []value.Value{
			value.Int(int64(i + 1)), value.String(d.Name), value.String(state), value.Float(percent), value.String("RANGE"),
			value.String(entityType(d.Scope)), value.List(value.String(d.Scope.Name)), listOf(d.Properties, value.String),
			value.String("range-1.0"), nameIfUnique(d.Definition), {}, {},
		})
	}
	return rows
}

func constraintRows(r storage.Reader) (rows [][]value.Value) {
	for i, d := range r.Schema() {
		if d.Kind == graph.Index {
			continue
		}
		rows = append(rows, []value.Value{
			value.Int(int64(i + 1)), value.String(d.Name), value.String(constraintType(d.Definition)),
			value.String(entityType(d.Scope)), value.List(value.String(d.Scope.Name)), listOf(d.Properties, value.String),
			nameIfUnique(d.Definition), {},
		})
	}
	return rows
}

func entityType(scope graph.Scope) string {
	if scope.Edges {
		return "RELATIONSHIP"
	}
	return "NODE"
}

func constraintType(d graph.Definition) string {
	switch {
	case d.Kind == graph.Required:
		return entityType(d.Scope) + "_PROPERTY_EXISTENCE"
	case d.Scope.Edges:
		return "RELATIONSHIP_UNIQUENESS"
	default:
		return "UNIQUENESS"
	}
}

// nameIfUnique links a unique constraint and its index, which are one definition.
func nameIfUnique(d graph.Definition) value.Value {
	if d.Kind == graph.Unique {
		return value.String(d.Name)
	}
	return value.Value{}
}

func (l *Library) catalogueCommands() []Procedure {
	name, description := needs("name", value.TypeString), needs("description", value.TypeString)
	return []Procedure{
		listing("SHOW FUNCTIONS", "The functions and aggregates.",
			[]Parameter{name, needs("category", value.TypeString), description}, l.functionRows),
		listing("SHOW PROCEDURES", "The procedures.",
			[]Parameter{name, description, needs("mode", value.TypeString), needs("worksOnSystem", value.TypeBool)}, l.procedureRows),
	}
}

func (l *Library) functionRows(storage.Reader) (rows [][]value.Value) {
	for _, f := range l.Functions() {
		rows = append(rows, []value.Value{value.String(f.Name), value.String(f.Category), value.String(f.Description)})
	}
	return rows
}

func (l *Library) procedureRows(storage.Reader) (rows [][]value.Value) {
	for _, p := range l.Procedures() {
		mode := "READ"
		if p.Writes {
			mode = "WRITE"
		}
		rows = append(rows, []value.Value{value.String(p.Name), value.String(p.Description), value.String(mode), value.Bool(false)})
	}
	return rows
}
