// Package dataset generates seeded graphs as CSV files, and keeps them, and
// each system's database of them, between runs.
package dataset

import (
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// version is part of each folder's name. Raise it when a generator's output changes.
const version = 1

const manifestName = "manifest.gob"

// A Dataset is a graph with no self loops, and no parallel edges of one type.
// Systems differ in how they count those.
type Dataset struct {
	Name   string
	Tables []Table // the nodes first
	// Bindings holds, by name, lists of parameters for queries.
	Bindings map[string][]Parameters

	dir string
}

// Parameters are those of one run of a query. A value is an int64 or a string.
type Parameters = map[string]any

// File returns the path of a table's CSV file, which has a header for neo4j-admin.
func (d *Dataset) File(t Table) string { return filepath.Join(d.dir, "csv", t.Name+".csv") }

// Derived returns the folder that is kept under name. If there is none yet,
// build first fills an empty one, which is then moved into place.
func (d *Dataset) Derived(name string, build func(dir string) error) (string, error) {
	dir := filepath.Join(d.dir, name)
	if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) {
		return dir, err
	}
	if err := os.MkdirAll(d.dir, 0o755); err != nil {
		return "", err
	}
	partial, err := os.MkdirTemp(d.dir, name+".partial")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(partial)
	if err := build(partial); err != nil {
		return "", fmt.Errorf("making %s: %w", dir, err)
	}
	return dir, os.Rename(partial, dir)
}

func cached(cache, name string, size int, seed uint64, generate func(*writer)) (*Dataset, error) {
	cache, err := filepath.Abs(cache)
	if err != nil {
		return nil, err
	}
	d := &Dataset{dir: filepath.Join(cache, fmt.Sprintf("%s-%d-seed%d-v%d", name, size, seed, version))}
	dir, err := d.Derived("csv", func(dir string) error {
		w := &writer{dir: dir, made: Dataset{Name: name, Bindings: map[string][]Parameters{}}}
		generate(w)
		if w.err != nil {
			return w.err
		}
		file, err := os.Create(filepath.Join(dir, manifestName))
		if err != nil {
			return err
		}
		return errors.Join(gob.NewEncoder(file).Encode(w.made), file.Close())
	})
	if err != nil {
		return nil, err
	}
	file, err := os.Open(filepath.Join(dir, manifestName))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return d, gob.NewDecoder(file).Decode(d)
}
