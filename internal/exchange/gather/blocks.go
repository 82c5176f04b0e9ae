package gather

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/internal/exchange/format"
)

const (
	blockRows    = 1024
	blockBytes   = 1 << 20
	blocksAtOnce = 4
)

// A block is consecutive rows of one input, on their way between two goroutines.
type block struct {
	input    *Input
	identity format.Identity
	part     format.Part
	rows     []format.Row
	fields   []format.Field
	labels   []string
	bytes    int
}

func sizeOf(row *format.Row) int {
	const fieldBytes = 16
	size := len(row.Node) + len(row.From) + len(row.To)
	for _, label := range row.Labels {
		size += len(label) + fieldBytes
	}
	for i := range row.Fields {
		size += len(row.Fields[i].Name) + row.Fields[i].Value.Size() + fieldBytes
	}
	return size
}

// add copies a row, and reports whether there is room for another.
func (b *block) add(row *format.Row) bool {
	b.rows, b.fields, b.labels = append(b.rows, *row), append(b.fields, row.Fields...), append(b.labels, row.Labels...)
	kept := &b.rows[len(b.rows)-1]
	kept.Fields, kept.Labels = b.fields[len(b.fields)-len(row.Fields):], b.labels[len(b.labels)-len(row.Labels):]
	b.bytes += sizeOf(row) + len(row.Raw)
	return len(b.rows) < blockRows && b.bytes < blockBytes
}

// eachBlock reads the inputs' nodes and then their edges, while use takes those read before.
func eachBlock(ctx context.Context, inputs []Input, use func(context.Context, *block) error) error {
	q := queue{full: make(chan *block, blocksAtOnce), empty: make(chan *block, blocksAtOnce)}
	for range blocksAtOnce {
		q.empty <- &block{}
	}
	reading, stop := context.WithCancel(ctx)
	defer stop()
	var reader errgroup.Group
	reader.Go(func() error {
		defer close(q.full)
		for _, part := range []format.Part{format.Nodes, format.Edges} {
			for i := range inputs {
				if err := q.fill(reading, &inputs[i], part); err != nil {
					return err
				}
			}
		}
		return nil
	})
	for b := range q.full {
		if err := use(ctx, b); err != nil {
			stop()
			_ = reader.Wait() // Its error is only the stop, or comes later in the input.
			return err
		}
		q.empty <- b
	}
	return reader.Wait()
}

// A queue's channels each have room for every block.
type queue struct{ full, empty chan *block }

func (q queue) fill(ctx context.Context, input *Input, part format.Part) error {
	identity := input.Describe().Identity
	var b *block
	err := format.ReadRows(ctx, input.Source, part, func(row *format.Row) error {
		if b == nil {
			select {
			case b = <-q.empty:
			case <-ctx.Done():
				return ctx.Err()
			}
			*b = block{input, identity, part, b.rows[:0], b.fields[:0], b.labels[:0], 0}
		}
		if !b.add(row) {
			q.full <- b
			b = nil
		}
		return nil
	})
	if b != nil {
		q.full <- b
	}
	return err
}
