package tck

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/crashfs"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/storage"
)

// A bench is what the scenarios of one run share.
type bench struct {
	kit          string
	checkpointed bool
	empty        *storage.Store // stays so: scenarios write to drafts of it
	plainEngine  *cypher.Engine
}

func newBench(t *testing.T, kit string, checkpointed bool) *bench {
	empty, err := storeInMemory()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := empty.Close(); err != nil {
			t.Error(err)
		}
	})
	return &bench{kit, checkpointed, empty, cypher.NewEngine(cypher.Options{})}
}

func storeInMemory() (*storage.Store, error) {
	return storage.Open("/graph", storage.Options{FS: crashfs.New(1)})
}

// A world is the state of one scenario.
type world struct {
	*bench
	own   *storage.Store // holds the checkpointed fixture, if there is one
	view  *storage.View
	draft *storage.Draft

	fixture    []string // queries that have yet to run
	procedures []function.Procedure
	parameters map[string]graph.Value

	// Of the latest query:
	query   string
	result  result
	err     error
	effects map[string]int
}

type result struct {
	columns []string
	rows    [][]any
}

func (w *world) open(store *storage.Store) (err error) {
	if w.view != nil {
		w.view.Release()
	}
	if w.view, err = store.View(); err == nil {
		w.draft = w.view.Draft()
	}
	return err
}

func (w *world) close() error {
	if w.view != nil {
		w.view.Release()
	}
	if w.own != nil {
		return w.own.Close()
	}
	return nil
}

func (w *world) transact(fn func(*storage.Tx) error) error { return w.draft.Transact(time.Now(), fn) }

// loadFixture runs the queries that set the graph up.
func (w *world) loadFixture() (err error) {
	queries := w.fixture
	if w.fixture = nil; queries == nil {
		return nil
	}
	transact := w.transact
	if w.checkpointed {
		if w.own != nil || w.query != "" {
			return errors.New("a fixture comes after a query")
		}
		if w.own, err = storeInMemory(); err != nil {
			return err
		}
		transact = w.own.Update
	}
	for _, query := range queries {
		if _, err := w.run(query, transact); err != nil {
			return fmt.Errorf("in the fixture: %w", err)
		}
	}
	if !w.checkpointed {
		return nil
	}
	return errors.Join(w.own.Checkpoint(context.Background()), w.open(w.own))
}

// execute runs the query under test. Its own error is kept for a later step to judge.
func (w *world) execute(query string) error {
	err := w.loadFixture()
	if w.query = query; err != nil {
		return err
	}
	before, err := observe(w.draft.Reader)
	if err != nil {
		return err
	}
	w.result, w.err = w.run(query, w.transact)
	after, err := observe(w.draft.Reader)
	w.effects = sideEffects(before, after)
	return err
}

func (w *world) run(query string, transact func(func(*storage.Tx) error) error) (result, error) {
	engine := w.plainEngine
	if w.procedures != nil {
		engine = cypher.NewEngine(cypher.Options{Procedures: w.procedures})
	}
	statement, err := engine.Prepare(query)
	if err != nil {
		return result{}, err
	}
	r := result{columns: slices.Clone(statement.Columns())}
	request := cypher.Request{Parameters: w.parameters, Emit: func(row cypher.Row) error {
		r.rows = append(r.rows, fromValues(row.Values, row))
		return nil
	}}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	if statement.Writes() {
		err = transact(func(tx *storage.Tx) error {
			request.Tx = tx
			_, err := statement.Run(ctx, request)
			return err
		})
	} else {
		request.Graph = w.draft.Reader
		_, err = statement.Run(ctx, request)
	}
	return r, err
}
