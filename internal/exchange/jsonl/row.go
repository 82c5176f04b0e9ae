package jsonl

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A builder makes rows, one at a time, and counts what it changes.
type builder struct {
	row         format.Row
	opts        format.ReadOptions
	givenLabels []string
	notes       format.Tally
}

func (b *builder) start(line int, g group) {
	b.row = format.Row{Line: line, IsEdge: g == edges, Fields: b.row.Fields[:0]}
}

func (b *builder) addProperty(m member) error {
	if m.value.IsNull() {
		b.notes.Add("nulls read as no property", 1)
		return nil
	}
	if err := cmp.Or(graph.CheckName("property name", m.name), m.value.Check()); err != nil {
		return m.fault(fmt.Errorf("property %s: %w", format.Excerpt(m.name), err))
	}
	b.row.Fields = append(b.row.Fields, format.Field{Name: m.name, Value: m.value})
	return nil
}

// displace frees a name: the property that has it, if any, gets the first unused
// name that adding underscores gives.
func (b *builder) displace(name string) error {
	find := func(name string) int {
		return slices.IndexFunc(b.row.Fields, func(f format.Field) bool { return f.Name == name })
	}
	i := find(name)
	if i < 0 {
		return nil
	}
	b.notes.Add("properties named "+name+", kept with _ added", 1)
	for find(name) >= 0 {
		name += "_"
	}
	b.row.Fields[i].Name = name
	return graph.CheckName("property name", name)
}

// finish gives the row, which has its properties, the labels or type in a member.
func (b *builder) finish(classes member) error {
	names, err := classes.names()
	switch {
	case err != nil:
		return err
	case b.row.IsEdge:
		err = b.setType(names)
	default:
		b.row.Labels = append(names, b.givenLabels...)
		slices.Sort(b.row.Labels)
		b.row.Labels = slices.Compact(b.row.Labels)
		err = b.displace(graph.KeyProperty)
	}
	size := 0
	for _, label := range b.row.Labels {
		size += len(label)
	}
	for _, field := range b.row.Fields {
		size += len(field.Name) + field.Value.Size()
	}
	if size > format.MaxRecordBytes {
		return format.Limitf("the element holds %d bytes and may hold %d; split it", size, format.MaxRecordBytes)
	}
	return err
}

func (b *builder) setType(names []string) error {
	if len(names) == 0 {
		if b.row.Type = b.opts.GivenType(); b.row.Type == "" {
			b.row.Type = format.DefaultEdgeType
			b.notes.Add("edges with no type, given the type "+format.DefaultEdgeType, 1)
		}
		return nil
	}
	if b.row.Type = names[0]; len(names) == 1 {
		return nil
	}
	b.notes.Add("edges with several labels, all but the first of which go in "+format.ExtraLabelsProperty, 1)
	var extra []graph.Value
	for _, name := range names[1:] {
		extra = append(extra, graph.String(name))
	}
	if err := b.displace(format.ExtraLabelsProperty); err != nil {
		return err
	}
	return b.addProperty(member{name: format.ExtraLabelsProperty, value: graph.List(extra...)})
}
