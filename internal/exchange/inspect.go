package exchange

import (
	"context"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/gather"
)

// A Report says what inputs would add to an empty graph.
type Report struct {
	Format        Format         // of the first input
	Details       map[string]any // of the input, if there is only one
	Nodes, Edges  int
	Labels, Types map[string]int // the number of nodes, or edges, with each
	Schema        []graph.Definition
	InputNotes    []string
	Notes         []string // on the inputs together
}

// Inspect reads, and so checks, the inputs. Edges alone may name any nodes.
func (inputs Inputs) Inspect(ctx context.Context, opts gather.Options) (Report, error) {
	opts.EdgesAlone = true
	g, err := inputs.Gather(ctx, opts)
	if err != nil {
		return Report{}, err
	}
	r := Report{Nodes: g.NodeCount() - len(g.Foreign), Edges: g.EdgeCount(), Labels: map[string]int{}, Types: map[string]int{}, InputNotes: inputs.Notes(), Notes: g.Notes}
	if r.Format = inputs[0].Format; len(inputs) == 1 {
		r.Details = inputs[0].Describe().Details
	}
	for scope := range g.Scopes() {
		counts := r.Labels
		if scope.Edges {
			counts = r.Types
		}
		counts[scope.Name] = g.Count(scope)
	}
	for _, status := range g.Schema() {
		r.Schema = append(r.Schema, status.Definition)
	}
	return r, g.Close()
}
