package cypher_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A database is an engine on a real store.
type database struct {
	*storage.Store
	t          testing.TB
	ctx        context.Context
	engine     *cypher.Engine
	parameters map[string]graph.Value
	commits    int // of batches
}

func newDatabase(t testing.TB, opts cypher.Options, setup ...string) *database {
	store, err := storage.Open(t.TempDir(), storage.Options{})
	check(t, err)
	t.Cleanup(func() { check(t, store.Close()) })
	db := &database{Store: store, t: t, ctx: t.Context(), engine: cypher.NewEngine(opts)}
	for _, text := range setup {
		db.rows(text)
	}
	return db
}

func (db *database) Commit(fn func(*storage.Tx) error) error {
	db.commits++
	return db.Update(fn)
}

// text is exact, and gives elements by id.
func text(v value.Value) string {
	var parts []string
	switch v.Kind() {
	case value.KindNode:
		return fmt.Sprintf("(%d)", v.Node())
	case value.KindEdge:
		return fmt.Sprintf("[%d]", v.Edge())
	case value.KindPath:
		return fmt.Sprint(v.Path())
	case value.KindList:
		for _, item := range v.Items() {
			parts = append(parts, text(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	default:
		return v.String()
	}
}

func (db *database) run(query string) (rows []string, summary cypher.Summary, err error) {
	s, err := db.engine.Prepare(query)
	if err != nil {
		return nil, summary, err
	}
	request := cypher.Request{Parameters: db.parameters, Emit: func(row cypher.Row) error {
		rows = append(rows, strings.TrimSuffix(text(value.List(row.Values...))[1:], "]"))
		return nil
	}}
	if s.Writes() && !s.Batched() {
		err = db.Update(func(tx *storage.Tx) (err error) {
			if command := s.Schema(); command != nil {
				return tx.Define(command.Definition)
			}
			request.Tx = tx
			summary, err = s.Run(db.ctx, request)
			return err
		})
		return rows, summary, err
	}
	view, err := db.View()
	check(db.t, err)
	defer view.Release()
	if request.Graph = view.Reader; s.Batched() {
		request.Batches = db
	}
	summary, err = s.Run(db.ctx, request)
	return rows, summary, err
}

func (db *database) rows(query string) []string {
	db.t.Helper()
	rows, _, err := db.run(query)
	if err != nil {
		db.t.Fatalf("%s\n%v", query, err)
	}
	return rows
}

func (db *database) want(query string, rows ...string) {
	db.t.Helper()
	if got := db.rows(query); !slices.Equal(got, rows) {
		db.t.Errorf("%s\ngot  %q\nwant %q", query, got, rows)
	}
}

func (db *database) wantError(query, part string) {
	db.t.Helper()
	if _, _, err := db.run(query); err == nil || !strings.Contains(err.Error(), part) {
		db.t.Errorf("%.200s\ngave %.500v, want %q", query, err, part)
	}
}

// operators lists a plan's in the order in which rows pass them.
func operators(o *cypher.PlanStep) (names []string) {
	for _, child := range o.Children {
		names = append(names, operators(child)...)
	}
	if o.Operator == "Start" {
		return names
	}
	return append(names, o.Operator)
}

func (db *database) plan(query string) string {
	db.t.Helper()
	_, summary, err := db.run("EXPLAIN " + query)
	check(db.t, err)
	return strings.Join(operators(summary.Plan), " ")
}
