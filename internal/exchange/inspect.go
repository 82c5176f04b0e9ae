package exchange

import (
	"context"
	"fmt"
	"strings"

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
	lines := map[format.Ref]int{} // of the nodes of a text file; other formats cannot repeat one
	visit := func(record format.Record) error {
		if !record.IsEdge && record.Line > 0 {
			if first, repeated := lines[record.Node]; repeated {
				return fmt.Errorf("%s: line %d: %w", in.Path, record.Line, format.RepeatedNode(record.Node, fmt.Sprint("at line ", first)))
			}
			lines[format.Ref(strings.Clone(string(record.Node)))] = record.Line
		}
		r.count(record)
		return nil
	}
	for _, part := range []format.Part{format.Nodes, format.Edges} {
		if err := in.Read(ctx, part, visit); err != nil {
			return Report{}, err
		}
	}
	r.Description = in.Describe()
	return r, nil
}

func (r *Report) count(record format.Record) {
	if record.IsEdge {
		r.Edges++
		r.Types[record.Type]++
		return
	}
	r.Nodes++
	for _, label := range record.Labels {
		r.Labels[label]++
	}
}
