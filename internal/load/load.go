// Package load imports files into a running cluster. It first gathers them into
// a graph on disk, which checks them, and then writes that in batches.
//
// Loading the same files again changes nothing, so that is also how a load that
// failed part-way is finished. A node is put by its key. An edge has no identity
// but its endpoints, type and properties: it is added unless the cluster has its
// like, counted one for one. A node that has no key is known only to the journal
// of an unfinished load, so a finished one that is repeated adds it again.
package load

import (
	"context"
	"errors"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/gather"
)

// A Stage is one part of a load.
type Stage string

// The stages, in order.
const (
	Checking Stage = "checking"
	Writing  Stage = "writing"
)

// Progress counts the records that a stage has passed. Total is 0 while it is unknown.
type Progress struct {
	Stage       Stage
	Done, Total int
}

// Options configures Files.
type Options struct {
	Gather gather.Options
	// Update (--update) lets the files change what may be something else. An id that
	// is unique only within its file may then overwrite the node of that key, and an
	// edge that is alone with its endpoints and type, such an edge of the cluster.
	Update bool
	// JournalDir keeps the journals of unfinished loads that have nodes with no key.
	JournalDir string
	Progress   func(Progress) // may be nil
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
	Notes        []string // one line each, but for the inputs' own
}

type loader struct {
	Options
	client  *client.Client
	graph   *gather.Graph
	targets []target // by the id of the node in graph
	journal *journal // nil if every node has a key
	summary Summary
	done    int // records written or passed over
}

// A target is a node of the cluster.
type target struct {
	id      graph.NodeID // 0 until it is known
	created bool         // by this load
}

// Files loads the inputs, nodes before edges whatever their order. An error says
// how much was written.
func Files(ctx context.Context, c *client.Client, inputs exchange.Inputs, options Options) (Summary, error) {
	l := &loader{Options: options, client: c}
	defer l.close()
	if err := l.check(ctx, inputs); err != nil {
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
		return l.summary, fmt.Errorf("%w\nWritten so far: %d of %d nodes and %d of %d edges%s. %s",
			err, nodes.Written(), nodes.Total, edges.Written(), edges.Total, doubt, remedy)
	}
	return l.summary, nil
}

// close can only fail to remove temporary files, which changes no outcome.
func (l *loader) close() {
	if l.journal != nil {
		_ = l.journal.close()
	}
	if l.graph != nil {
		_ = l.graph.Close()
	}
}

func (l *loader) report(p Progress) {
	if l.Progress != nil {
		l.Progress(p)
	}
}

func (l *loader) notef(format string, args ...any) {
	l.summary.Notes = append(l.summary.Notes, fmt.Sprintf(format, args...))
}
