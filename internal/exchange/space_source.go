package exchange

import (
	"context"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A spacedSource puts the ids of a Source into id spaces. An empty name leaves them as they are.
type spacedSource struct {
	format.Source
	nodes string
	ends  [2]string // from, to
}

func (s spacedSource) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	return format.ReadRecords(ctx, s, part, visit)
}

func (s spacedSource) ReadRows(ctx context.Context, part format.Part, visit func(*format.Row) error) error {
	var row format.Row
	var keys keyMaker
	return format.ReadRows(ctx, s.Source, part, func(given *format.Row) error {
		switch row = *given; {
		case row.Bad != nil:
		case row.IsEdge:
			keys.move(&row, &row.From, s.ends[0])
			keys.move(&row, &row.To, s.ends[1])
		default:
			keys.move(&row, &row.Node, s.nodes)
		}
		return visit(&row)
	})
}

func (s spacedSource) Describe() format.Description {
	d := s.Source.Describe()
	d.Identity.Local = false
	return d
}

// A keyMaker is format.InSpace with one allocation for many keys.
type keyMaker struct{ block strings.Builder }

func (m *keyMaker) move(row *format.Row, ref *format.Ref, space string) {
	const blockBytes = 4 * graph.MaxKeyBytes
	size := len(space) + len(":") + len(*ref)
	switch {
	case space == "" || ref.Key() == "":
		return
	case size > graph.MaxKeyBytes:
		row.Bad = format.Limitf("line %d, value %s: with its id space the key would have more than %d bytes; shorten the id",
			row.Line, format.Excerpt(string(*ref)), graph.MaxKeyBytes)
		return
	case m.block.Cap()-m.block.Len() < size:
		m.block.Reset()
		m.block.Grow(blockBytes)
	}
	start := m.block.Len()
	m.block.WriteString(space)
	m.block.WriteByte(':')
	m.block.WriteString(string(*ref))
	*ref = format.Ref(m.block.String()[start:])
}
