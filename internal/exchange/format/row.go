package format

import (
	"context"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
)

// A Row is a Record that costs no allocation. It and its slices are valid only
// during the visit. Its strings and values never change, though keeping one may
// keep a larger piece of the input in memory.
type Row struct {
	Line   int
	IsEdge bool

	Node   Ref
	Labels []string

	From, To Ref
	Type     string

	Fields []Field // with distinct names

	Bad error
	Raw string
}

// A Field is one property of a Row.
type Field struct {
	Name  string
	Value graph.Value
}

// A RowSource is a Source with a faster way to the same records.
type RowSource interface {
	Source
	ReadRows(ctx context.Context, part Part, visit func(*Row) error) error
}

// ReadRows reads any source as rows.
func ReadRows(ctx context.Context, source Source, part Part, visit func(*Row) error) error {
	if fast, ok := source.(RowSource); ok {
		return fast.ReadRows(ctx, part, visit)
	}
	var row Row
	return source.Read(ctx, part, func(r Record) error {
		row = Row{r.Line, r.IsEdge, r.Node, r.Labels, r.From, r.To, r.Type, row.Fields[:0], r.Bad, r.Raw}
		for name, value := range r.Properties {
			row.Fields = append(row.Fields, Field{name, value})
		}
		slices.SortFunc(row.Fields, func(a, b Field) int { return strings.Compare(a.Name, b.Name) })
		return visit(&row)
	})
}

// ReadRecords is the Read of a RowSource.
func ReadRecords(ctx context.Context, source RowSource, part Part, visit func(Record) error) error {
	return source.ReadRows(ctx, part, func(r *Row) error {
		properties := make(graph.Properties, len(r.Fields))
		for _, field := range r.Fields {
			properties[field.Name] = field.Value
		}
		return visit(Record{r.Line, r.IsEdge, r.Node, slices.Clone(r.Labels), r.From, r.To, r.Type, properties, r.Bad, r.Raw})
	})
}
