package graphs

import (
	"context"
	"errors"
	"time"

	"github.com/graftdb/graft/bench/internal/report"
)

// A side is one system's part in a row. Its round adds a sample to the measure.
type side struct {
	system string
	round  func(m *report.Measure) error
}

// alternate gives the sides their rounds in turns, and puts the measures in row. The first
// side is Graft, whose failure is an error. Another that fails is unavailable.
func alternate(ctx context.Context, row report.Row, rounds int, sides ...side) (report.Row, error) {
	measures := make([]report.Measure, len(sides))
	for range rounds {
		for i, s := range sides {
			if measures[i].System = s.system; measures[i].Unavailable != "" {
				continue
			}
			err := s.round(&measures[i])
			if ctx.Err() != nil || errors.Is(err, errDisagree) || err != nil && i == 0 {
				return row, errors.Join(ctx.Err(), err)
			} else if err != nil {
				measures[i] = report.Measure{System: s.system, Unavailable: err.Error()}
			}
		}
	}
	row.Graft, row.Peers = measures[0], measures[1:]
	return row, nil
}

// errDisagree marks a wrong answer, which fails a suite whoever gave it.
var errDisagree = errors.New("the answers differ")

// record adds a sample in seconds.
func record(m *report.Measure, took time.Duration, peakMemory int64) {
	m.Samples, m.PeakMemory = append(m.Samples, took.Seconds()), max(m.PeakMemory, peakMemory)
}
