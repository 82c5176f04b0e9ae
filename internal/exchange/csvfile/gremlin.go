package csvfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

const (
	// itemBytes is what each list item and label adds to the size of its row,
	// since it takes about that much more in a request than in the file.
	itemBytes = 16
)

// gremlin reads the CSV that Gremlin tools and Neptune's bulk loader use.
type gremlin struct {
	table   *table
	columns []column
	width   int // up to the last column with a name
	edges   bool
	padded  bool
	values  valueParser
	notes   *notes

	room int // what is left of maxRowBytes for the current row
}

func openGremlin(t *text, opts format.ReadOptions, notes *notes) (*gremlin, error) {
	tb, err := openTable(t, isSystemHeading, notes)
	if err != nil {
		return nil, err
	}
	if tb == nil {
		return nil, missingHeader(t)
	}
	g := &gremlin{table: tb, padded: tb.isPadded(), values: newValueParser(opts, notes), notes: notes}
	if err := g.parseHeader(); err != nil {
		return nil, err
	}
	return g, tb.preview(g.observeNumbers)
}

func missingHeader(t *text) error {
	const remedy = "start it with a header such as ~id,~label,name for nodes, or ~from,~to,~label for edges"
	sample, err := t.sample()
	if err != nil {
		return err
	}
	first, _ := cutLine([]byte(trim(string(sample))))
	if len(first) == 0 {
		return invalidf("the file is empty; %s", remedy)
	}
	if strings.ContainsRune(string(sample), 0) {
		return invalidf("the file is not text, and starts with %s, as no format that Graft reads does; check that it is the right file, and whole",
			excerpt(string(first[:min(len(first), 8)])))
	}
	return invalidf("the file starts with %s, and none of its first %d lines has a ~id or ~from column; %s",
		excerpt(string(first)), maxLinesAboveHeader, remedy)
}

func (g *gremlin) observeNumbers(row []cell) {
	for i, c := range g.columns[:min(len(row), len(g.columns))] {
		if c.kind == kindInt || c.kind == kindFloat {
			for item := range strings.SplitSeq(row[i].text, ";") {
				g.values.numbers.observe(trim(item), c.kind == kindInt)
			}
		}
	}
}

func (g *gremlin) next() (format.Record, error) {
	row, err := g.table.next()
	if err != nil {
		return format.Record{}, err
	}
	if len(row) < g.width {
		return format.Record{}, g.table.errorAt(row, len(row)-1, invalidf(
			"the row ends after %d of the header's %d columns; add the missing cells, even if empty, or check that the file is complete",
			len(row), g.width))
	}
	// Cells that are out of place are the cause of whatever else looks wrong.
	for i, c := range row {
		if (i >= g.width || g.columns[i].role == roleUnnamed) && trim(c.text) != "" {
			return format.Record{}, g.table.errorAt(row, i, invalidf(
				"the header has no name for this column; give it one, or put quotes around any cell that contains %q",
				string(g.table.rows.delimiter)))
		}
	}

	record := format.Record{Line: row[0].line, IsEdge: g.edges, Properties: graph.Properties{}}
	g.room = maxRowBytes - g.table.rows.rowBytes
	for i, c := range g.columns[:g.width] {
		if err := g.readCell(&record, c, row[i]); err != nil {
			return format.Record{}, g.table.errorAt(row, i, err)
		}
	}
	if g.edges {
		if err := g.labelsToType(&record); err != nil {
			return format.Record{}, g.table.errorAt(row, slices.Index(g.columns, column{role: roleLabel}), err)
		}
	} else if len(record.Labels) == 0 && isTotalHeading(record.Node.Key()) {
		g.notes.add("a row with the id Total and no label becomes a node; if it is a spreadsheet's sum, remove it")
	}
	return record, nil
}

func isTotalHeading(key string) bool {
	return strings.EqualFold(key, "total") || strings.EqualFold(key, "grand total")
}

func (g *gremlin) readCell(record *format.Record, col column, c cell) (err error) {
	switch col.role {
	case roleID:
		if !g.edges || !c.isEmpty() {
			record.Node, err = g.key(c)
		}
	case roleFrom:
		record.From, err = g.key(c)
	case roleTo:
		record.To, err = g.key(c)
	case roleLabel:
		record.Labels, err = g.labels(c)
	case roleProperty:
		if c.isEmpty() || col.kind != kindString && trim(c.text) == "" {
			return nil
		}
		if col.kind != kindString && isNullMarker(trim(c.text)) {
			g.notes.add("a marker such as NULL or n/a gives no property, except in a column of strings")
			return nil
		}
		record.Properties[col.name], err = g.property(col, c)
	}
	return err
}

// textOf returns a cell's text. Spaces around it are data, unless they stand
// outside quotes in a file whose header is padded too.
func (g *gremlin) textOf(c cell) string {
	trimmed := trim(c.text)
	switch {
	case c.quoted || len(trimmed) == len(c.text):
		return c.text
	case g.padded:
		g.notes.add("the header is padded, so spaces around unquoted text are removed")
		return trimmed
	default:
		g.notes.add("some text starts or ends with a space, which is kept")
		return c.text
	}
}

func (g *gremlin) key(c cell) (format.Ref, error) {
	if c.isEmpty() {
		return "", invalidf("a node's id is missing; fill it in, or remove the row")
	}
	key := g.textOf(c)
	return format.Ref(key), graph.CheckKey(key)
}

func (g *gremlin) labels(c cell) ([]string, error) {
	items, err := g.split(c.text)
	if err != nil {
		return nil, err
	}
	var labels []string
	for _, item := range items {
		if label := trim(item); label != "" {
			if err := graph.CheckName("label", label); err != nil {
				return nil, err
			}
			labels = append(labels, label)
		}
	}
	slices.Sort(labels)
	return slices.Compact(labels), nil
}

func (g *gremlin) property(col column, c cell) (graph.Value, error) {
	text := c.text
	if col.kind == kindString {
		text = g.textOf(c)
	}
	parse := g.values.parse
	if col.isList {
		parse = func(kind cellKind, text string) (graph.Value, error) { return g.list(kind, text, col.isSet) }
	}
	value, err := parse(col.kind, text)
	if err != nil {
		return graph.Value{}, err
	}
	return value, value.Check()
}

func (g *gremlin) list(kind cellKind, text string, distinct bool) (graph.Value, error) {
	items, err := g.split(text)
	if err != nil {
		return graph.Value{}, err
	}
	values, seen := make([]graph.Value, 0, len(items)), map[graph.Value]bool{}
	for i, item := range items {
		value, err := g.values.parse(kind, item)
		if err != nil {
			return graph.Value{}, fmt.Errorf("item %d, %s: %w", i+1, excerpt(item), err)
		}
		if seen[value] {
			g.notes.add("an item that is repeated in a (set) array is kept once")
			continue
		}
		if values = append(values, value); distinct {
			seen[value] = true
		}
	}
	return graph.List(values...), nil
}

// split cuts text at each semicolon that no backslash escapes.
func (g *gremlin) split(text string) ([]string, error) {
	separators := strings.Count(text, ";") - strings.Count(text, `\;`)
	if g.room -= separators * itemBytes; g.room < 0 {
		return nil, limitf("a row may have %d bytes, counting %d more for each item of a list; shorten the list", maxRowBytes, itemBytes)
	}
	items, start := make([]string, 0, separators+1), 0
	for i := 0; i <= len(text); i++ {
		if i == len(text) || text[i] == ';' && !strings.HasSuffix(text[:i], `\`) {
			items, start = append(items, strings.ReplaceAll(text[start:i], `\;`, ";")), i+1
		}
	}
	return items, nil
}

// labelsToType gives an edge the one type that Graft's edges have.
func (g *gremlin) labelsToType(record *format.Record) error {
	labels := record.Labels
	record.Labels = nil
	if len(labels) == 0 {
		g.notes.add("an edge with no label gets the type " + format.DefaultEdgeType)
		record.Type = format.DefaultEdgeType
		return nil
	}
	if record.Type = labels[0]; len(labels) == 1 {
		return nil
	}
	if _, taken := record.Properties[format.ExtraLabelsProperty]; taken {
		return invalidf("an edge's further labels go in the property %s, which this row also sets; rename that column", format.ExtraLabelsProperty)
	}
	g.notes.add("an edge with several labels gets the first, bytewise, as its type, and the rest in the property " + format.ExtraLabelsProperty)
	extra := make([]graph.Value, len(labels)-1)
	for i, label := range labels[1:] {
		extra[i] = graph.String(label)
	}
	list := graph.List(extra...)
	record.Properties[format.ExtraLabelsProperty] = list
	return list.Check()
}
