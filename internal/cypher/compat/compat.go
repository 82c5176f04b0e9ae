// Package compat holds the procedures and functions that Neo4j's tools and libraries
// expect of a database, with Neo4j's and APOC's names and columns. Those that need a
// cluster's member are in package query.
package compat

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

const (
	// Neo4jVersion is the version whose syntax Graft follows. Libraries choose their queries by it.
	Neo4jVersion = "5.26.0"
	// DatabaseName names the one database.
	DatabaseName = "neo4j"
	// DatabaseAlias names it too.
	DatabaseAlias = "graft"
)

// Procedures returns them all.
func Procedures() []function.Procedure {
	return slices.Concat(identityProcedures(), mergeProcedures(), updateProcedures(),
		metaDataProcedures(), outlineProcedures(), typePropertyProcedures(), indexProcedures())
}

// DatabaseID is the same on every member of a cluster.
func DatabaseID(g storage.Reader) string { return fmt.Sprintf("%016X", g.Position().History) }

func identityProcedures() []function.Procedure {
	return []function.Procedure{{
		Name: "db.ping", Description: "Answers true.", Fields: fields(value.TypeBool, "success"),
		Call: func(_ context.Context, _ function.Invocation, yield yielder) error {
			yield(value.Bool(true))
			return nil
		},
	}, {
		Name: "db.info", Description: "Names the database.", Fields: fields(value.TypeString, "id", "name", "creationDate"),
		Call: func(_ context.Context, call function.Invocation, yield yielder) error {
			yield(value.String(DatabaseID(call.Graph)), value.String(DatabaseName), value.Value{})
			return nil
		},
	}, {
		Name: "dbms.components", Description: "The version of Neo4j whose syntax Graft follows.",
		Fields: slices.Concat(fields(value.TypeString, "name"), fields(value.TypeList, "versions"), fields(value.TypeString, "edition")),
		Call: func(_ context.Context, _ function.Invocation, yield yielder) error {
			yield(value.String("Neo4j Kernel"), value.List(value.String(Neo4jVersion)), value.String("community"))
			return nil
		},
	}}
}

type yielder = func(row ...value.Value) bool

func fields(t value.Type, names ...string) (list []function.Parameter) {
	for _, name := range names {
		list = append(list, function.Parameter{Name: name, Type: t})
	}
	return list
}

func optionalMaps(names ...string) (list []function.Parameter) {
	for _, name := range names {
		list = append(list, function.Parameter{Name: name, Type: value.TypeMap, Optional: true, Default: value.Map()})
	}
	return list
}

func texts(list []string) value.Value {
	items := make([]value.Value, len(list))
	for i, text := range list {
		items[i] = value.String(text)
	}
	return value.List(items...)
}

func entry(key string, v value.Value) value.Entry { return value.Entry{Key: key, Value: v} }

func badArgument(format string, args ...any) error {
	return fault.New(fault.Argument, "InvalidArgumentValue", format, args...)
}

// A meter keeps what one call gathers within the query's memory, and lets the query be cancelled.
type meter struct {
	function.Env
	bytes int64
}

// grow counts an entry of a table that holds these texts.
func (m *meter) grow(texts ...string) error {
	const entryBytes = 128
	m.bytes += entryBytes
	for _, text := range texts {
		m.bytes += int64(len(text))
	}
	return m.tick()
}

// tick belongs in every loop that may be long.
func (m *meter) tick() error { return m.Afford(m.bytes) }
