package csvfile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// itemBytes is what each list item and label adds to the size of its row,
// since it takes about that much more in a request than in the file.
const itemBytes = 16

func (b *builder) addProperty(col *column, c cell) error {
	if c.text == "" && !c.quoted || b.isNull(c) {
		return nil
	}
	value, ok := quickValue(col, c.text)
	if !ok {
		var err error
		if value, err = b.property(col, c); err != nil || value.IsNull() {
			return err
		}
	}
	// Filling the field in place takes a fraction of the time that append does.
	n := len(b.row.Fields)
	b.row.Fields = b.row.Fields[:n+1]
	field := &b.row.Fields[n]
	field.Name, field.Value = col.name, value
	return nil
}

// quickValue reads the commonest cells, for which no rule of the file matters.
func quickValue(col *column, text string) (graph.Value, bool) {
	switch {
	case col.isList:
	case col.kind == graph.KindInt:
		d, ok := scanDecimal(text)
		return graph.Int(d.int()), ok && d.fraction == 0
	case col.kind == graph.KindFloat && col.decimalMark == '.':
		if d, ok := scanDecimal(text); ok {
			return graph.Float(d.float(text)), true
		}
	case col.kind == graph.KindString:
		return graph.String(text), col.role == roleProperty && isBare(text) && len(text) <= graph.MaxValueBytes
	}
	return graph.Value{}, false
}

// property returns null for a cell that gives none.
func (b *builder) property(col *column, c cell) (value graph.Value, err error) {
	text, isString := c.text, col.kind == graph.KindString
	switch {
	case col.role == roleID && b.row.Node.Key() == "" && b.row.Node != "":
		return graph.Value{}, nil
	case text == "" && b.dialect == neo4j && (isString || col.isList): // it is written as ""
	case c.isEmpty(), !isString && trim(text) == "":
		return graph.Value{}, nil
	case isString:
		text = b.textOf(c)
	case isNullMarker(trim(text), col.inferred || col.kind != graph.KindFloat):
		b.notes.add("a marker such as NULL or n/a gives no property, except in a column of strings")
		return graph.Value{}, nil
	}
	switch {
	case col.kind == graph.KindBytes:
		value, err = parseBytes(text, b.arrayDelimiter)
	case col.isList:
		value, err = b.list(col, text)
	case col.kind == graph.KindFloat && b.isPlainNumber(c):
		value, err = parsePlainFloat(text)
	case col.kind == graph.KindInt && b.isPlainNumber(c):
		value, err = parsePlainInt(text)
	default:
		value, err = b.values.parse(col, text)
	}
	if err != nil {
		return graph.Value{}, err
	}
	return value, value.Check()
}

func (b *builder) isPlainNumber(c cell) bool {
	if !b.opts.PlainNumbers || c.quoted {
		return false
	}
	_, ok := scanDecimal(c.text)
	return ok
}

func (b *builder) list(col *column, text string) (graph.Value, error) {
	items, err := b.split(text, b.arrayDelimiter)
	if err != nil {
		return graph.Value{}, err
	}
	values, seen := make([]graph.Value, 0, len(items)), map[graph.Value]bool{}
	for i, item := range items {
		value, err := b.values.parse(col, item)
		if err != nil {
			return graph.Value{}, fmt.Errorf("item %d, %s: %w", i+1, format.Excerpt(item), err)
		}
		if seen[value] {
			b.notes.add("an item that is repeated in a (set) array is kept once")
			continue
		}
		if values = append(values, value); col.isSet {
			seen[value] = true
		}
	}
	return graph.List(values...), nil
}

func parseBytes(text, delimiter string) (graph.Value, error) {
	if text == "" {
		return graph.Bytes(nil), nil
	}
	var bytes []byte
	for item := range strings.SplitSeq(text, delimiter) {
		n, err := strconv.ParseInt(trim(item), 10, 16)
		if err != nil || n < -128 || n > 255 {
			return graph.Value{}, fmt.Errorf("item %d, %s: %w", len(bytes)+1, format.Excerpt(item), notA("byte", "a number from -128 to 255"))
		}
		bytes = append(bytes, byte(n))
	}
	return graph.Bytes(bytes), nil
}

// split cuts text at each delimiter, unless in Gremlin a backslash escapes it.
// The items are valid until the next call.
func (b *builder) split(text, delimiter string) ([]string, error) {
	b.items = b.items[:0]
	if text == "" {
		return nil, nil
	}
	for start, from, escaped := 0, 0, false; ; {
		end := len(text)
		if i := strings.Index(text[from:], delimiter); i >= 0 {
			end = from + i
		}
		from = end + len(delimiter)
		if b.dialect == gremlin && end < len(text) && strings.HasSuffix(text[:end], `\`) {
			escaped = true
			continue
		}
		item := text[start:end]
		if escaped {
			item = strings.ReplaceAll(item, `\`+delimiter, delimiter)
		}
		if b.items, start, escaped = append(b.items, item), from, false; end == len(text) {
			return b.items, nil
		}
		if b.room -= itemBytes; b.room < 0 {
			return nil, format.Limitf("a row may have %d bytes, counting %d more for each item of a list; shorten the list", format.MaxRecordBytes, itemBytes)
		}
	}
}
