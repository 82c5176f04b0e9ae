package systems

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/suite"
)

const kuzuScript = "kuzu_peer.py"

// LoadKuzu copies a dataset into a new database in dir. The time leaves out Python's start.
func LoadKuzu(ctx context.Context, env suite.Env, d *dataset.Dataset, dir string) (took time.Duration, peakMemory int64, err error) {
	var statements []string
	for _, t := range d.Tables {
		kind, columns := "NODE", "id INT64 PRIMARY KEY"
		if t.HasEdges() {
			kind, columns = "REL", fmt.Sprintf("FROM %s TO %s", t.From, t.To)
		}
		for _, c := range t.Columns {
			columns += ", " + c.Name + map[bool]string{true: " STRING", false: " INT64"}[c.Text]
		}
		path := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(d.File(t))
		statements = append(statements,
			fmt.Sprintf("CREATE %s TABLE %s(%s)", kind, t.Name, columns),
			fmt.Sprintf("COPY %s FROM '%s' (header = true, auto_detect = false)", t.Name, path))
	}
	w, err := startWorker(ctx, env, kuzuScript)
	if err != nil {
		return 0, 0, err
	}
	defer w.Close()
	var spent float64
	if err := w.call(&spent, "load", dir+"/graph", statements); err != nil {
		return 0, 0, err
	}
	peakMemory = w.PeakMemory()
	if err := w.call(nil, "open", dir+"/graph", QueryLimit.Milliseconds()); err != nil {
		return 0, 0, err
	}
	for _, t := range d.Tables {
		pattern, count := "(:"+t.Name+")", ""
		if t.HasEdges() {
			pattern = "()-[:" + t.Name + "]->()"
		}
		_, err := kuzu{w}.Run(ctx, "MATCH "+pattern+" RETURN count(*)", dataset.Parameters{}, func(row []any) { count = fmt.Sprint(row[0]) })
		if err != nil || count != fmt.Sprint(t.Rows) {
			return 0, 0, errors.Join(fmt.Errorf("it has loaded %s of the %d rows of %s", count, t.Rows, t.Name), err)
		}
	}
	return seconds(spent), peakMemory, nil
}

type kuzu struct{ *worker }

// OpenKuzu starts Kuzu on the kept database of a dataset.
func OpenKuzu(ctx context.Context, env suite.Env, d *dataset.Dataset) (System, error) {
	dir, err := d.Derived("kuzu", func(dir string) error {
		_, _, err := LoadKuzu(ctx, env, d, dir)
		return err
	})
	if err != nil {
		return nil, err
	}
	w, err := startWorker(ctx, env, kuzuScript)
	if err != nil {
		return nil, err
	} else if err := w.call(nil, "open", dir+"/graph", QueryLimit.Milliseconds()); err != nil {
		w.Close()
		return nil, err
	}
	return kuzu{w}, nil
}

func (k kuzu) Run(_ context.Context, query string, parameters dataset.Parameters, keep func([]any)) (time.Duration, error) {
	var answer struct {
		Seconds float64
		Rows    [][]any
	}
	err := k.call(&answer, "run", query, parameters, keep != nil)
	for _, row := range answer.Rows {
		keep(row)
	}
	return seconds(answer.Seconds), err
}
