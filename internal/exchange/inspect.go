package exchange

import (
	"context"

	"github.com/graftdb/graft/internal/exchange/format"
)

// A Report says what an input would add to an empty graph.
type Report struct {
	format.Description
	Nodes, Edges  int
	Labels, Types map[string]int // the number of nodes, or edges, with each
}

// Inspect reads, and so checks, the whole input.
func (in *Input) Inspect(ctx context.Context) (Report, error) {
	r := Report{Labels: map[string]int{}, Types: map[string]int{}}
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		if err := in.Read(ctx, part, r.count); err != nil {
			return Report{}, err
		}
	}
	r.Description = in.Describe()
	return r, nil
}

func (r *Report) count(record format.Record) error {
	if record.IsEdge {
		r.Edges++
		r.Types[record.Type]++
		return nil
	}
	r.Nodes++
	for _, label := range record.Labels {
		r.Labels[label]++
	}
	return nil
}
