package csvfile

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A builder gives the cells of one row after another their meaning.
type builder struct {
	*plan
	opts    format.ReadOptions
	values  valueParser
	notes   *notes
	keyless bool
	untyped bool // an edge had no type

	row   format.Row
	room  int // what is left of format.MaxRecordBytes for the row
	items []string
	// keys is where keys in a space are joined, many to an allocation.
	keys strings.Builder
}

func newBuilder(p *plan, opts format.ReadOptions, notes *notes) *builder {
	values := valueParser{numbers: p.numbers, gremlin: p.dialect == gremlin, notes: notes}
	b := &builder{plan: p, opts: opts, values: values, notes: notes, keyless: !p.edges && p.find(roleID) < 0}
	b.row.Fields = make([]format.Field, 0, p.width)
	return b
}

// build returns the table's current row, which is valid until the next call.
func (b *builder) build(t *table) *format.Row {
	row := &b.row
	row.Line, row.IsEdge, row.Raw, row.Bad = t.line, b.edges, t.raw, nil
	row.Node, row.Type, row.Labels, row.Fields = "", "", row.Labels[:0], row.Fields[:0]
	if t.flaw != nil {
		return b.reject(t.errorAt(t.flawColumn, t.flaw))
	}
	b.room = format.MaxRecordBytes - len(t.raw)
	columns := b.columns[:b.width]
	for i, c := range t.cells[:len(columns)] {
		col := &columns[i]
		var err error
		switch {
		case col.role == roleProperty:
		case col.role == roleFrom && b.isOwnKey(col, c):
			row.From = format.Ref(c.text)
		case col.role == roleTo && b.isOwnKey(col, c):
			row.To = format.Ref(c.text)
		default:
			err = b.addRole(col, c)
		}
		if col.name != "" && err == nil {
			err = b.addProperty(col, c)
		}
		if err != nil {
			return b.reject(t.errorAt(i, err))
		}
	}
	if !b.edges {
		b.finishNode()
	} else if err := b.finishEdge(); err != nil {
		return b.reject(t.errorAt(b.find(roleLabel), err))
	}
	return row
}

func (b *builder) reject(err error) *format.Row {
	row := &b.row
	*row = format.Row{Line: row.Line, IsEdge: row.IsEdge, Raw: row.Raw, Bad: err, Labels: row.Labels[:0], Fields: row.Fields[:0]}
	return row
}

func (b *builder) addRole(col *column, c cell) (err error) {
	switch col.role {
	case roleID:
		if !b.edges || !c.isEmpty() {
			b.row.Node, err = b.key(col, c)
		}
	case roleFrom:
		b.row.From, err = b.key(col, c)
	case roleTo:
		b.row.To, err = b.key(col, c)
	case roleLabel:
		err = b.addLabels(c)
	case roleType:
		if b.row.Type = b.name(c, c.text); b.isNull(c) {
			b.row.Type = ""
		} else if len(b.row.Type) > graph.MaxNameBytes {
			err = graph.CheckName("edge type", b.row.Type)
		}
	}
	return err
}

// isNull reports whether the user has said that a cell stands for no value.
func (b *builder) isNull(c cell) bool {
	return len(b.opts.Null) > 0 && slices.Contains(b.opts.Null, trim(c.text))
}

// name returns a label or a type that is in c.
func (b *builder) name(c cell, text string) string {
	if c.quoted && b.dialect == neo4j {
		return text
	}
	return trim(text)
}

// textOf returns a cell's text. Spaces around it are data, unless they stand
// outside quotes in a plain table or in a file whose header is padded too.
func (b *builder) textOf(c cell) string {
	if c.quoted {
		return c.text
	}
	bare := trim(c.text)
	switch {
	case len(bare) == len(c.text):
	case b.padded:
		b.notes.add("the header is padded, so spaces around unquoted text are removed")
	case b.dialect == plain:
		b.notes.add("spaces around unquoted text are removed")
	default:
		b.notes.add("some text starts or ends with a space, which is kept")
		return c.text
	}
	return bare
}

// isOwnKey is a quick test that key would return the cell's text.
func (b *builder) isOwnKey(col *column, c cell) bool {
	return isBare(c.text) && c.text[0] != '_' && !mayBeMarker(c.text) &&
		len(c.text) <= graph.MaxKeyBytes && col.space == "" && !col.pointZero && len(b.opts.Null) == 0
}

func (b *builder) key(col *column, c cell) (format.Ref, error) {
	key := c.text
	if !isBare(key) || mayBeMarker(key) || len(b.opts.Null) > 0 {
		if c.isEmpty() || b.isNull(c) {
			return "", format.Invalidf("a node's id is missing; fill it in, or remove the row")
		}
		if b.lacksID(col, c) {
			return "", format.Invalidf("this stands for no value, so a node's id is missing; fill it in, or remove the row; " +
				"if it is an id, give the column the type string with --column-type")
		}
		key = b.textOf(c)
	}
	if col.pointZero {
		key = strings.TrimSuffix(trim(key), ".0")
	}
	if b.dialect == neo4j && isGenerated(key) {
		b.notes.add("an id such as __cx_1f stands for a node with no key")
		return format.ReadOptions{}.KeylessNamed(key), nil
	}
	if col.space != "" {
		key = b.inSpace(col.space, key)
	}
	if len(key) > graph.MaxKeyBytes {
		return "", graph.CheckKey(key)
	}
	return format.Ref(key), nil
}

func isGenerated(id string) bool {
	number, ok := strings.CutPrefix(id, "__cx_")
	return ok && number != "" && strings.Trim(number, "0123456789abcdef") == ""
}

func (b *builder) inSpace(space, id string) string {
	const blockBytes = 32 << 10
	if size := len(space) + 1 + len(id); b.keys.Cap()-b.keys.Len() < size {
		b.keys.Reset()
		b.keys.Grow(max(size, blockBytes))
	}
	start := b.keys.Len()
	b.keys.WriteString(space)
	b.keys.WriteByte(':')
	b.keys.WriteString(id)
	return b.keys.String()[start:]
}

func (b *builder) addLabels(c cell) error {
	if b.isNull(c) {
		return nil
	}
	text, delimiter := c.text, b.arrayDelimiter
	switch {
	case b.dialect != plain:
	case strings.HasPrefix(text, ":"): // as in Cypher, :Person:Author
		delimiter = ":"
	case strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]"): // as JSON and Python write a list
		text, delimiter = text[1:len(text)-1], ","
	}
	items, err := b.split(text, delimiter)
	for _, item := range items {
		if len(text) < len(c.text) {
			item = strings.Trim(item, ` "'`)
		}
		if label := b.name(c, item); len(label) > graph.MaxNameBytes {
			return graph.CheckName("label", label)
		} else if label != "" {
			b.row.Labels = append(b.row.Labels, label)
		}
	}
	return err
}

func (b *builder) sortLabels() {
	if len(b.row.Labels) > 1 {
		slices.Sort(b.row.Labels)
		b.row.Labels = slices.Compact(b.row.Labels)
	}
}

func (b *builder) finishNode() {
	row := &b.row
	if b.keyless {
		row.Node = b.opts.Keyless(uint64(row.Line))
	}
	if b.dialect != plain && len(row.Labels) == 0 && isTotalHeading(string(row.Node)) {
		b.notes.add("a row with the id Total and no label becomes a node; if it is a spreadsheet's sum, remove it")
	}
	row.Labels = append(row.Labels, b.labels...)
	b.sortLabels()
}

// finishEdge gives an edge the one type that Graft's edges have.
func (b *builder) finishEdge() error {
	row := &b.row
	if len(row.Labels) > 0 {
		return b.labelsToType()
	}
	switch {
	case row.Type != "":
	case b.edgeType != "":
		row.Type = b.edgeType
	default:
		if row.Type = format.DefaultEdgeType; !b.untyped {
			b.untyped = true
			b.notes.add("an edge with no type gets the type " + format.DefaultEdgeType + "; --type gives another")
		}
	}
	return nil
}

func (b *builder) labelsToType() error {
	b.sortLabels()
	row, labels := &b.row, b.row.Labels
	if row.Type, row.Labels = labels[0], labels[:0]; len(labels) == 1 {
		return nil
	}
	if slices.ContainsFunc(row.Fields, func(f format.Field) bool { return f.Name == format.ExtraLabelsProperty }) {
		return format.Invalidf("an edge's further labels go in the property %s, which this row also sets; rename that column", format.ExtraLabelsProperty)
	}
	b.notes.add("an edge with several labels gets the first, bytewise, as its type, and the rest in the property " + format.ExtraLabelsProperty)
	extra := make([]graph.Value, len(labels)-1)
	for i, label := range labels[1:] {
		extra[i] = graph.String(label)
	}
	list := graph.List(extra...)
	row.Fields = append(row.Fields, format.Field{Name: format.ExtraLabelsProperty, Value: list})
	return list.Check()
}
