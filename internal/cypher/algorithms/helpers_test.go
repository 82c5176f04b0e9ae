package algorithms_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/storage"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A database runs queries on a graph, or in a transaction.
type database struct {
	t       *testing.T
	engine  *cypher.Engine
	request cypher.Request
}

func reading(t *testing.T, r storage.Reader) database {
	return database{t, cypher.NewEngine(cypher.Options{}), cypher.Request{Graph: r}}
}

func within(t *testing.T, tx *storage.Tx) database {
	return database{t, cypher.NewEngine(cypher.Options{}), cypher.Request{Tx: tx, Graph: tx.Reader}}
}

func newStore(t *testing.T, setup string) *storage.Store {
	store, err := storage.Open(t.TempDir(), storage.Options{})
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	write(t, store, setup)
	return store
}

func write(t *testing.T, store *storage.Store, query string) {
	must(t, store.Update(func(tx *storage.Tx) error {
		_, err := within(t, tx).run(query)
		return err
	}))
}

func viewOf(t *testing.T, store *storage.Store) database {
	view, err := store.View()
	must(t, err)
	t.Cleanup(view.Release)
	return reading(t, view.Reader)
}

func build(t *testing.T, fill func(*storage.Builder)) database {
	b, err := storage.NewBuilder()
	must(t, err)
	defer func() { must(t, b.Close()) }()
	fill(b)
	built, err := b.Finish(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, built.Close()) })
	return reading(t, built.Reader)
}

func addEdge(t *testing.T, b *storage.Builder, from, edgeType, to string, weight graph.Value) {
	source, _ := b.Lookup(from)
	target, _ := b.Lookup(to)
	_, err := b.CreateEdge(source, edgeType, target)
	if err == nil {
		err = b.AddProperty("w", weight)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// run gives each row as its values with spaces between them, and strings without quotes.
func (db database) run(query string) (rows []string, _ error) {
	s, err := db.engine.Prepare(query)
	if err != nil {
		return nil, err
	}
	db.request.Emit = func(row cypher.Row) error {
		text := fmt.Sprint(row.Values)
		rows = append(rows, strings.ReplaceAll(text[1:len(text)-1], "'", ""))
		return nil
	}
	_, err = s.Run(db.t.Context(), db.request)
	return rows, err
}

func (db database) want(query string, rows ...string) {
	db.t.Helper()
	if got, err := db.run(query); err != nil || !slices.Equal(got, rows) {
		db.t.Errorf("%s\ngot  %q, %v\nwant %q", query, got, err, rows)
	}
}

func (db database) wantError(query, part string) {
	db.t.Helper()
	if _, err := db.run(query); err == nil || !strings.Contains(err.Error(), part) {
		db.t.Errorf("%s\ngave %v, want %q", query, err, part)
	}
}
