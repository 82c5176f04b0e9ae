package load

import (
	"context"
	"fmt"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/format"
)

// recordsPerReport is how often a stage reports progress.
const recordsPerReport = 256

// A place is where a record starts.
type place struct {
	input *exchange.Input
	line  int
}

func (p place) String() string {
	if p.line == 0 {
		return p.input.Path
	}
	return fmt.Sprintf("%s: line %d", p.input.Path, p.line)
}

// read visits one part of every input.
func (l *loader) read(ctx context.Context, part format.Part, visit func(format.Record, place) error) error {
	for _, input := range l.inputs {
		err := input.Read(ctx, part, func(record format.Record) error {
			if l.progress.Done++; l.progress.Done%recordsPerReport == 0 && l.options.Progress != nil {
				l.options.Progress(l.progress)
			}
			return visit(record, place{input, record.Line})
		})
		if err != nil {
			return err
		}
	}
	return nil
}
