package csvwrite

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
)

const (
	arrayDelimiter = ";"
	stringType     = "string"
)

// A cell is one property as a file has it.
type cell struct {
	name, kind, text string // kind is a type in Neo4j's headers
}

func (c cell) isText() bool { return c.kind == stringType || c.kind == stringType+"[]" }

// A mapper turns names and values into what neo4j-admin reads, and counts what that loses.
type mapper struct {
	losses  format.Losses
	remarks format.Tally
	zones   map[string]*time.Location // nil for an unknown name
}

// cells returns the properties in order of their names.
func (m *mapper) cells(dst []cell, properties graph.Properties) []cell {
	var renamed map[string]bool
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		c := m.cell(properties[name])
		if c.name = headingName(name); c.name != name {
			m.losses.Add("property names with brackets, backslashes, control characters or padding (written with _ for those)", 1)
			for renamed[c.name] || !properties[c.name].IsNull() {
				c.name += "_"
			}
			if renamed == nil {
				renamed = map[string]bool{}
			}
			renamed[c.name] = true
		}
		dst = append(dst, c)
	}
	return dst
}

// headingName replaces what a header would take for an id space, options or padding.
func headingName(name string) string {
	if trimmed := strings.TrimLeftFunc(name, unicode.IsSpace); trimmed != name {
		name = "_" + trimmed
	}
	if trimmed := strings.TrimRightFunc(name, unicode.IsSpace); trimmed != name {
		name = trimmed + "_"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`(){}\`, r) {
			return '_'
		}
		return r
	}, name)
}

func (m *mapper) cell(v graph.Value) cell {
	convert := m.scalar
	switch v.Kind() {
	case graph.KindList:
		convert = m.list
	case graph.KindBytes:
		convert = byteArray
	}
	c, loss := convert(v)
	if loss != "" {
		m.losses.Add(loss+" (written as text)", 1)
		return cell{kind: stringType, text: exact.Text(v)}
	}
	return c
}

func (m *mapper) scalar(v graph.Value) (c cell, loss string) {
	switch v.Kind() {
	case graph.KindMap:
		return c, "maps"
	case graph.KindFloat:
		if f, _ := v.AsFloat(); math.IsNaN(f) {
			v = m.plainNaN(f)
		}
	case graph.KindPoint:
		if p, _ := v.AsPoint(); !isNeo4jPoint(p) {
			return c, "points outside Neo4j's coordinate systems"
		}
	case graph.KindDateTime:
		if d, _ := v.AsDateTime(); d.Zone != "" && !m.agreesWithZone(d) {
			return c, "date-times whose zone is unknown or has another offset"
		}
	}
	kind := [...]string{
		graph.KindBool: "boolean", graph.KindInt: "long", graph.KindFloat: "double", graph.KindString: stringType,
		graph.KindDate: "date", graph.KindLocalTime: "localtime", graph.KindTime: "time", graph.KindLocalDateTime: "localdatetime",
		graph.KindDateTime: "datetime", graph.KindDuration: "duration", graph.KindPoint: "point",
	}[v.Kind()]
	return cell{kind: kind, text: exact.Text(v)}, ""
}

// plainNaN drops a NaN's bits. Those of the NaNs that processors and languages
// make mean nothing, so only a payload is a loss.
func (m *mapper) plainNaN(f float64) graph.Value {
	const sign, quiet = 1 << 63, 0x7ff8 << 48
	if bits := math.Float64bits(f); bits&^sign == quiet {
		m.remarks.Add("NaNs that Graft reads back with other bits", 1)
	} else if bits != math.Float64bits(math.NaN()) {
		m.losses.Add("NaN payloads (written as NaN)", 1)
	}
	return graph.Float(math.NaN())
}

func isNeo4jPoint(p graph.Point) bool {
	system, known := exact.CRS(p)
	within := func(x, limit float64) bool { return math.Abs(x) <= limit }
	if strings.HasPrefix(system, "wgs") && (!within(p.X, 180) || !within(p.Y, 90)) {
		return false
	}
	return known && within(p.X, math.MaxFloat64) && within(p.Y, math.MaxFloat64) && within(p.Z, math.MaxFloat64)
}

func (m *mapper) agreesWithZone(d graph.DateTime) bool {
	const mostRemembered = 2048
	location, seen := m.zones[d.Zone]
	if !seen {
		if m.zones == nil || len(m.zones) == mostRemembered {
			m.zones = map[string]*time.Location{}
		}
		// "Local", and files such as "localtime", differ from machine to machine.
		if d.Zone != "Local" && unicode.IsUpper(rune(d.Zone[0])) {
			location, _ = time.LoadLocation(d.Zone)
		}
		m.zones[strings.Clone(d.Zone)] = location
	}
	if location == nil {
		return false
	}
	_, offset := time.Unix(d.Seconds, 0).In(location).Zone()
	return offset == int(d.Offset)
}

func (m *mapper) list(v graph.Value) (c cell, loss string) {
	items, _ := v.AsList()
	if len(items) == 0 || len(items) == 1 && items[0] == graph.String("") {
		return c, "lists that are empty or hold only an empty string"
	}
	for _, item := range items {
		switch kind := item.Kind(); {
		case kind == graph.KindNull:
			return c, "lists with nulls"
		case kind == graph.KindList || kind == graph.KindMap || kind == graph.KindBytes:
			return c, "lists of lists, maps or bytes"
		case kind != items[0].Kind():
			return c, "lists of mixed types"
		}
	}
	texts := make([]string, len(items))
	for i, item := range items {
		if c, loss = m.scalar(item); loss != "" {
			return c, "lists of " + loss
		}
		if texts[i] = c.text; strings.Contains(c.text, arrayDelimiter) {
			return c, "lists with ; in an item"
		}
	}
	return cell{kind: c.kind + "[]", text: strings.Join(texts, arrayDelimiter)}, ""
}

func byteArray(v graph.Value) (c cell, loss string) {
	data, _ := v.AsBytes()
	if len(data) == 0 {
		return c, "empty bytes values"
	}
	var text []byte
	for _, b := range data {
		text = strconv.AppendInt(append(text, arrayDelimiter...), int64(int8(b)), 10)
	}
	return cell{kind: "byte[]", text: string(text[1:])}, ""
}

func (m *mapper) labels(labels []string) string {
	for i, label := range labels {
		if strings.Contains(label, arrayDelimiter) {
			m.losses.Add("labels with ; (written with _ for it)", 1)
			labels[i] = strings.ReplaceAll(label, arrayDelimiter, "_")
		}
	}
	return strings.Join(labels, arrayDelimiter)
}
