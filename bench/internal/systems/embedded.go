package systems

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cli"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// ConvertArguments returns those with which graft turns a dataset into a snapshot.
func ConvertArguments(d *dataset.Dataset, snapshot string) []string {
	return append(withInputs(d, "convert"), snapshot)
}

// ImportArguments are those of the graft command that makes a member's data directory of a dataset.
func ImportArguments(d *dataset.Dataset, dataDir string) []string {
	return withInputs(d, "import", "--data", dataDir)
}

func withInputs(d *dataset.Dataset, args ...string) []string {
	for _, t := range d.Tables {
		args = append(args, t.Name+"="+d.File(t))
	}
	return args
}

// graftStore returns the directory of a store that has the dataset, with its indexes, all in the base.
func graftStore(ctx context.Context, d *dataset.Dataset) (string, error) {
	dir, err := d.Derived("graft-store", func(dir string) error {
		var log bytes.Buffer
		if cli.Run(ctx, ConvertArguments(d, dir+"/converted"), nil, &log, &log) != 0 {
			return fmt.Errorf("graft convert: %s", &log)
		} else if err := storage.Restore(ctx, dir+"/store", dir+"/converted", storage.RestoreOptions{}); err != nil {
			return err
		}
		store, err := storage.Open(dir+"/store", storage.Options{})
		if err != nil {
			return err
		}
		return errors.Join(defineIndexes(store, d), store.Checkpoint(ctx), store.Close(), os.RemoveAll(dir+"/converted"))
	})
	return dir + "/store", err
}

func defineIndexes(store *storage.Store, d *dataset.Dataset) error {
	return store.Update(func(tx *storage.Tx) (err error) {
		for _, t := range d.Tables {
			for _, property := range t.Unique() {
				index := graph.Definition{Name: t.Name + "_" + property, Kind: graph.Index, Scope: graph.Label(t.Name), Properties: []string{property}}
				err = errors.Join(err, tx.Define(index))
			}
		}
		return err
	})
}

// openStore opens the kept store of a dataset, which must not be written to.
func openStore(ctx context.Context, d *dataset.Dataset) (*storage.Store, error) {
	dir, err := graftStore(ctx, d)
	if err != nil {
		return nil, err
	}
	store, err := storage.Open(dir, storage.Options{})
	if err != nil {
		return nil, fmt.Errorf("%w; if the format has changed, remove %s", err, filepath.Dir(dir))
	}
	return store, nil
}

// WithSnapshot lends use the directory of a snapshot that has a dataset and its indexes.
func WithSnapshot(ctx context.Context, d *dataset.Dataset, use func(dir string) error) error {
	store, err := openStore(ctx, d)
	if err != nil {
		return err
	}
	return errors.Join(use(store.SnapshotDir(store.Stats().Snapshot.Index)), store.Close())
}

// Embedded is Graft's query engine on a view in this process.
type Embedded struct {
	View *storage.View

	engine *cypher.Engine
	result []value.Value
}

// OpenEmbedded returns an engine on a dataset.
func OpenEmbedded(ctx context.Context, d *dataset.Dataset) (*Embedded, error) {
	store, err := openStore(ctx, d)
	if err != nil {
		return nil, err
	}
	defer store.Close() // The view outlives it.
	view, err := store.View()
	if err != nil {
		return nil, err
	}
	return Embed(view), nil
}

// Embed returns an engine with a member's default limits.
func Embed(view *storage.View) *Embedded {
	return &Embedded{View: view, engine: cypher.NewEngine(cypher.Options{QueryMemory: 1 << 30, TotalMemory: 2 << 30})}
}

// Run times all from the query's text to its collected rows.
func (e *Embedded) Run(ctx context.Context, query string, parameters dataset.Parameters, keep func([]any)) (_ time.Duration, err error) {
	request := cypher.Request{Graph: e.View.Reader, Parameters: make(map[string]graph.Value, len(parameters)), Emit: e.collect}
	for name, parameter := range parameters {
		if request.Parameters[name], err = graph.ValueOf(parameter); err != nil {
			return 0, err
		}
	}
	if keep != nil {
		request.Emit = func(row cypher.Row) error { return keepRow(row, keep) }
	}
	e.result = e.result[:0]

	start := time.Now()
	statement, err := e.engine.Prepare(query)
	if err != nil {
		return 0, err
	}
	_, err = statement.Run(ctx, request)
	return time.Since(start), err
}

func (e *Embedded) collect(row cypher.Row) error {
	e.result = append(e.result, row.Values...)
	return nil
}

func keepRow(row cypher.Row, keep func([]any)) error {
	cells := make([]any, len(row.Values))
	for i, v := range row.Values {
		stored, ok := v.Stored()
		if !ok {
			return fmt.Errorf("a %v cannot be compared between systems; return its properties", v.Kind())
		}
		cells[i] = stored.Clone().Interface()
	}
	keep(cells)
	return nil
}

// PeakMemory is unknown, since the harness shares the process.
func (e *Embedded) PeakMemory() int64 { return 0 }

// Close releases the view.
func (e *Embedded) Close() { e.View.Release() }
