// Package load imports files into a running cluster. It reads them twice: once
// to check everything, and once to write.
//
// Loading the same files again changes nothing, so that is also how a load that
// failed part-way is finished. A node is put by its key. An edge that is alone
// in the files with its source, type and target is merged with any such edge of
// the cluster. Parallel edges have no identity but their properties: each is
// added unless the cluster has its like, counted one for one. Only a node that
// has no key is added each time, with its edges.
//
// Memory grows with the number of distinct keys and pairs, not with properties.
package load

import (
	"context"
	"errors"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
)

// A Stage is one pass over the files.
type Stage string

// The stages, in order.
const (
	Checking Stage = "checking"
	Writing  Stage = "writing"
)

// Progress counts the records that a stage has read. Total is 0 while it is unknown.
type Progress struct {
	Stage       Stage
	Done, Total int
}

// Options configures Files.
type Options struct {
	Read     exchange.ReadOptions
	Progress func(Progress) // may be nil
}

// A Count says what became of the files' nodes, or of their edges.
type Count struct {
	Total    int // in the files
	Created  int
	Existing int // found in the cluster, and given the files' properties
	Unknown  int // in batches of unknown outcome
}

// Written returns how many are known to be in the cluster.
func (c Count) Written() int { return c.Created + c.Existing }

// A Summary describes a load.
type Summary struct {
	Nodes, Edges Count
	Definitions  int      // indexes and constraints
	Notes        []string // what was decided or mapped, one line each
}

// Files loads the files, nodes before edges whatever their order. An error says
// how much was written.
func Files(ctx context.Context, c *client.Client, paths []string, options Options) (Summary, error) {
	inputs, err := exchange.Open(ctx, paths, options.Read)
	l := &loader{client: c, options: options, inputs: inputs, index: newIndex()}
	if err == nil {
		defer inputs.Close()
		err = l.check(ctx)
	}
	if err != nil {
		return Summary{}, fmt.Errorf("%w\nNothing was written", err)
	}
	if err := l.write(ctx); err != nil {
		nodes, edges, doubt := l.summary.Nodes, l.summary.Edges, ""
		if n := nodes.Unknown + edges.Unknown; n > 0 {
			doubt = fmt.Sprintf(", and perhaps %d more", n)
		}
		remedy := "Run the same import again to finish; it doubles nothing"
		if errors.Is(err, graph.ErrConstraint) || errors.Is(err, graph.ErrExists) {
			remedy = "The same import would fail again; correct the data, or drop the definition that is in the way, and then repeat it"
		}
		if l.keyless > 0 && nodes.Created+nodes.Unknown > 0 {
			remedy = "Another import would add the nodes that have no key again; delete those first"
		}
		return l.summary, fmt.Errorf("%w\nWritten so far: %d of %d nodes and %d of %d edges%s. %s",
			err, nodes.Written(), nodes.Total, edges.Written(), edges.Total, doubt, remedy)
	}
	return l.summary, nil
}

type loader struct {
	client   *client.Client
	options  Options
	inputs   exchange.Inputs
	progress Progress
	keyless  int // nodes
	index    *index
	summary  Summary
}
