package parquet

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// A mapper makes the rows of one part into nodes or edges.
type mapper struct {
	*layout
	converter
	opts        format.ReadOptions
	part        format.Part
	givenLabels []string

	fields []*field // those to read
	places []int    // of each column among fields, or heading.None
	values []graph.Value
	row    format.Row

	nulls, untyped int
}

func newMapper(s *source, part format.Part) *mapper {
	m := &mapper{layout: &s.layout, opts: s.opts, part: part, givenLabels: s.opts.GivenLabels()}
	for i, c := range s.columns {
		if c.ignored || c.property == "" && s.roleOf(i) == "" {
			m.places = append(m.places, heading.None)
		} else {
			m.places, m.fields = append(m.places, len(m.fields)), append(m.fields, c.field)
		}
	}
	return m
}

func (m *mapper) noteLines() []string {
	if m.kind == heading.None {
		m.notes.Add("nulls read as no property", m.nulls)
	}
	m.notes.Add("edges with no type, given the type "+format.DefaultEdgeType, m.untyped)
	return m.notes.Lines()
}

func (m *mapper) value(column int) graph.Value {
	if column == heading.None || m.places[column] == heading.None {
		return graph.Value{}
	}
	return m.values[m.places[column]]
}

// reject keeps the first reason why the row is bad.
func (m *mapper) reject(column int, err error) {
	if err == nil || m.row.Bad != nil {
		return
	}
	if column == heading.None {
		m.row.Bad = fmt.Errorf("row %d: %w", m.row.Line, err)
		return
	}
	m.row.Bad = fmt.Errorf("row %d, column %d (%s), value %s: %w",
		m.row.Line, column+1, format.Excerpt(m.columns[column].field.name), format.Excerpt(shown(m.value(column))), err)
}

// shown is for a value that may be out of range.
func shown(value graph.Value) string {
	if text, ok := value.AsString(); ok {
		return text
	}
	return value.String()
}

// mapRow returns nil for a row of the other part.
func (m *mapper) mapRow(number int, values []graph.Value, tooLarge bool) *format.Row {
	m.values = values
	m.row = format.Row{Line: number, IsEdge: m.part == format.Edges, Labels: m.row.Labels[:0], Fields: m.row.Fields[:0]}
	if kind := m.value(m.kind); m.kind != heading.None {
		if partOf(kind) != m.part {
			return nil
		} else if !m.row.IsEdge && kind != graph.String(nodeKind) {
			m.reject(m.kind, format.Invalidf("it must be %s or %s", nodeKind, edgeKind))
		}
	}
	if tooLarge {
		m.reject(heading.None, format.Limitf("it holds more than %d MiB; leave out its largest column with --column-type", maxRowBytes>>20))
		return &m.row
	}
	if m.row.IsEdge {
		m.mapEdge()
	} else {
		m.mapNode()
	}
	m.mapProperties()
	if m.row.Bad != nil {
		m.row.Raw = m.raw()
	}
	return &m.row
}

// raw returns the row as a JSON object.
func (m *mapper) raw() string {
	entries := map[string]graph.Value{}
	for i, f := range m.fields {
		if value := m.values[i]; value.Check() != nil {
			entries[strings.ToValidUTF8(f.name, "?")] = graph.String(shown(value))
		} else if !value.IsNull() {
			entries[strings.ToValidUTF8(f.name, "?")] = value
		}
	}
	return string(exact.AppendObject(nil, entries, exact.AppendPlain))
}

// text returns the usual text of an id or a name. A whole float is written as an
// integer, since pandas makes floats of a column of integers that has a gap.
func (m *mapper) text(value graph.Value) string {
	if text, ok := value.AsString(); ok {
		return text
	}
	n, whole := value.AsInt()
	if f, ok := value.AsFloat(); ok && f == math.Trunc(f) && math.Abs(f) < 0x1p63 {
		n, whole = int64(f), true
	} else if value.IsNull() || math.IsNaN(f) || value.Check() != nil {
		return ""
	}
	if whole {
		var digits [20]byte
		return m.keep(strconv.AppendInt(digits[:0], n, 10))
	}
	if data, ok := value.AsBytes(); ok && utf8.Valid(data) {
		return string(data)
	}
	return exact.Text(value)
}

func (m *mapper) ref(column int) format.Ref {
	id := m.text(m.value(column))
	if id == "" {
		m.reject(column, format.Invalidf("an id is missing; fill it in, or remove the row"))
	}
	if m.keylessPrefix != "" && strings.HasPrefix(id, m.keylessPrefix) {
		return m.opts.KeylessNamed(id)
	}
	ref := format.InSpace(m.columns[column].space, format.Ref(id))
	m.reject(column, graph.CheckKey(string(ref)))
	return ref
}

func (m *mapper) mapNode() {
	if m.key == heading.None {
		m.row.Node = m.opts.Keyless(uint64(m.row.Line))
	} else {
		m.row.Node = m.ref(m.key)
	}
	labels := append(m.row.Labels, m.givenLabels...)
	if items, ok := m.value(m.label).AsList(); ok {
		for _, item := range items {
			labels = append(labels, m.text(item))
		}
	} else if text := m.text(m.value(m.label)); m.labelSeparator != "" {
		labels = slices.AppendSeq(labels, strings.SplitSeq(text, cmp.Or(m.opts.ArrayDelimiter, m.labelSeparator)))
	} else {
		labels = append(labels, text)
	}
	labels = slices.DeleteFunc(labels, func(label string) bool { return label == "" })
	slices.Sort(labels)
	m.row.Labels = slices.Compact(labels)
	for _, label := range m.row.Labels {
		m.reject(m.label, graph.CheckName("label", label))
	}
}

func (m *mapper) mapEdge() {
	m.row.From, m.row.To = m.ref(m.from), m.ref(m.to)
	if m.row.Type = cmp.Or(m.text(m.value(m.edgeType)), m.opts.GivenType()); m.row.Type == "" {
		m.row.Type = format.DefaultEdgeType
		m.untyped++
	}
	m.reject(m.edgeType, graph.CheckName("edge type", m.row.Type))
}

func (m *mapper) mapProperties() {
	for i := range m.columns {
		c := &m.columns[i]
		if c.property == "" {
			continue
		}
		value := m.value(i)
		text, isText := value.AsString()
		if value.IsNull() || isText && slices.Contains(m.opts.Null, text) {
			m.nulls++
			continue
		}
		var err error
		if isText && c.textOf != graph.KindNull {
			value, err = exact.Parse(c.textOf, text)
		} else if !isText || len(text) > graph.MaxValueBytes {
			err = value.Check()
		}
		m.add(i, c.property, value, err)
	}
	if entries, ok := m.value(m.rest).AsMap(); ok {
		for _, name := range slices.Sorted(maps.Keys(entries)) {
			text, _ := entries[name].AsString()
			value, err := exact.ParseJSON(text)
			m.add(m.rest, name, value, cmp.Or(err, graph.CheckName("property name", name)))
		}
	}
	if m.kind != heading.None {
		m.checkNames()
	}
}

func (m *mapper) add(column int, name string, value graph.Value, err error) {
	if m.reject(column, err); err == nil && !value.IsNull() {
		m.row.Fields = append(m.row.Fields, format.Field{Name: name, Value: value})
	}
}

// checkNames is for Graft's own files, in which several columns may hold one property.
func (m *mapper) checkNames() {
	slices.SortFunc(m.row.Fields, func(a, b format.Field) int { return strings.Compare(a.Name, b.Name) })
	for i, f := range m.row.Fields {
		if i > 0 && f.Name == m.row.Fields[i-1].Name || f.Name == graph.KeyProperty && !m.row.IsEdge {
			m.reject(heading.None, format.Invalidf("it has the property %s more than once; keep one of its columns", format.Excerpt(f.Name)))
		}
	}
}
