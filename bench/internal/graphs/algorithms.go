package graphs

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/graftdb/graft/bench/internal/bare"
	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/report"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/bench/internal/systems"
	"github.com/graftdb/graft/internal/algo/analytics"
)

const igraph, networKit, bareLoop = "igraph", "NetworKit", "bare CSR loop, on one core"

// Algorithms compares whole-graph algorithms in Graft, igraph, NetworKit and a bare loop.
func Algorithms(ctx context.Context, env suite.Env) (rows []report.Row, err error) {
	d, err := rmat(env)
	if err != nil {
		return nil, err
	}
	engine, err := systems.OpenEmbedded(ctx, d)
	if err != nil {
		return nil, err
	}
	defer engine.Close()

	edgeFile, nodes := filepath.Join(env.Work, "edges"), d.Tables[0].Rows
	edges, err := packEdges(d, edgeFile)
	if err != nil {
		return nil, err
	}
	plain := bare.New(nodes, edges)
	libraries, notStarted := map[string]*systems.Library{}, map[string]error{}
	for _, name := range []string{igraph, networKit} {
		if libraries[name], notStarted[name] = systems.OpenLibrary(ctx, env, strings.ToLower(name), nodes, edgeFile); notStarted[name] == nil {
			defer libraries[name].Close()
		}
	}

	for _, a := range algorithms(d) {
		var want []float64
		check := func(m *report.Measure, values []float64) error {
			if want == nil {
				want = values
			} else if err := a.compare(want, values); err != nil {
				return fmt.Errorf("%w in %s: Graft and %s %w", errDisagree, a.work, m.System, err)
			}
			return nil
		}
		inProcess := func(run func() (fetch, error)) func(*report.Measure) error {
			return func(m *report.Measure) error {
				runtime.GC()
				start := time.Now()
				values, err := run()
				if record(m, time.Since(start), 0); err != nil {
					return err
				}
				return check(m, values())
			}
		}
		sides := []side{{graft, inProcess(func() (fetch, error) { return a.inGraft(ctx, engine) })}}
		for _, name := range a.libraries {
			sides = append(sides, side{name, func(m *report.Measure) error {
				if notStarted[name] != nil {
					return notStarted[name]
				}
				values, took, err := libraries[name].Run(a.method, a.arguments...)
				if record(m, took, libraries[name].PeakMemory()); err != nil {
					return err
				}
				return check(m, values)
			}})
		}
		if a.bare != nil {
			sides = append(sides, side{bareLoop, inProcess(func() (fetch, error) { return a.bare(plain), nil })})
		}
		row := report.Row{Group: "Algorithms", Work: a.work, Unit: report.Seconds, Targets: map[string]float64{igraph: 1, networKit: 1, bareLoop: 1 / 1.5}}
		if row, err = alternate(ctx, row, sized(env, 3, 5), sides...); err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (a algorithm) inGraft(ctx context.Context, engine *systems.Embedded) (fetch, error) {
	g, err := analytics.Open(ctx, engine.View.Reader, analytics.Selection{Weight: a.weight}, analytics.Host{})
	if err != nil {
		return nil, err
	}
	return a.graft(g)
}

// packEdges reads the edges of an R-MAT graph, and also writes them to a file for the libraries.
func packEdges(d *dataset.Dataset, path string) ([]bare.Edge, error) {
	edges, packed := make([]bare.Edge, 0, d.Tables[1].Rows), make([]byte, 0, 12*d.Tables[1].Rows)
	err := d.Scan(d.Tables[1], func(cells []string) error {
		var numbers [3]uint32
		for i, cell := range cells {
			n, err := strconv.ParseUint(cell, 10, 32)
			if err != nil {
				return err
			}
			numbers[i], packed = uint32(n), binary.LittleEndian.AppendUint32(packed, uint32(n))
		}
		edges = append(edges, bare.Edge{From: numbers[0], To: numbers[1], Weight: numbers[2]})
		return nil
	})
	return edges, errors.Join(err, os.WriteFile(path, packed, 0o600))
}
