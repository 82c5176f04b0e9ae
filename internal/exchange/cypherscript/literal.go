package cypherscript

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
)

// Scalar returns the expression for a value that is not bytes, a list or a map.
func Scalar(v graph.Value) string {
	switch v.Kind() {
	case graph.KindNull:
		return "null"
	case graph.KindString:
		text, _ := v.AsString()
		return quoteText(text)
	}
	text := value.FromStored(v).Plain()
	if function := constructor(v.Kind()); function != "" {
		return function + "(" + quoteText(text) + ")"
	}
	return text
}

// constructor names the function that makes a temporal kind from text.
func constructor(kind graph.Kind) string {
	switch kind {
	case graph.KindDate:
		return "date"
	case graph.KindLocalTime:
		return "localtime"
	case graph.KindTime:
		return "time"
	case graph.KindLocalDateTime:
		return "localdatetime"
	case graph.KindDateTime:
		return "datetime"
	case graph.KindDuration:
		return "duration"
	default:
		return ""
	}
}

func quoteText(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		if short := strings.IndexRune("\"\\\n\r\t", r); short >= 0 {
			b.WriteByte('\\')
			b.WriteByte(`"\nrt`[short])
		} else if r >= ' ' && r <= '~' || !unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			b.WriteRune(r)
		} else {
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(&b, `\u%04X`, unit)
			}
		}
	}
	b.WriteByte('"')
	return b.String()
}

// A speller writes names and values, and counts what it cannot write as it is.
type speller struct {
	losses  format.Losses
	remarks format.Tally
}

// escapeInName matches a backslash that some readers take for an escape even inside
// backticks, where \u0060 then ends the name. Others take none, so no spelling suits all.
var escapeInName = regexp.MustCompile("\\\\([uU`]|$)")

func (s *speller) name(name string) string {
	if strings.Contains(name, `\`) && escapeInName.MatchString(name) {
		s.losses.Add("uses of names with a backslash before u, before a backtick or at the end (written with ＼)", 1)
		name = strings.ReplaceAll(name, `\`, "＼")
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// members returns the inside of a map of an element's properties.
func (s *speller) members(properties graph.Properties) (members []string) {
	room := maxElementBytes
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		member := s.name(name) + ": " + s.property(properties[name])
		if len(member) > room {
			s.losses.Add(fmt.Sprintf("properties past %d MiB of text in one node or edge (left out)", maxElementBytes>>20), 1)
			continue
		}
		members, room = append(members, member), room-len(member)-len(", ")
	}
	return members
}

func (s *speller) property(v graph.Value) string {
	items, _ := v.AsList()
	if slices.ContainsFunc(items, func(item graph.Value) bool { return item.Kind() == graph.KindMap }) {
		return s.asText(v, "lists of maps")
	}
	unlike := func(item graph.Value) bool {
		return item.Kind() != items[0].Kind() || item.IsNull() || item.Kind() == graph.KindList
	}
	if v.Kind() == graph.KindMap || slices.ContainsFunc(items, unlike) {
		s.remarks.Add("maps, and lists that are mixed, nested or hold null, which Graft stores as properties and Neo4j does not", 1)
	}
	return s.value(v)
}

func (s *speller) asText(v graph.Value, what string) string {
	s.losses.Add(what+" (written as text)", 1)
	return quoteText(exact.Text(v))
}

func (s *speller) value(v graph.Value) string {
	var parts []string
	switch v.Kind() {
	case graph.KindBytes:
		for _, n := range foreign.BytesAsIntegers(v, &s.losses) {
			parts = append(parts, fmt.Sprint(n))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case graph.KindList:
		items, _ := v.AsList()
		for _, item := range items {
			parts = append(parts, s.value(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case graph.KindMap:
		members, _ := v.AsMap()
		for _, name := range slices.Sorted(maps.Keys(members)) {
			parts = append(parts, s.name(name)+": "+s.value(members[name]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case graph.KindFloat:
		if f, _ := v.AsFloat(); hasPayload(f) {
			s.losses.Add("NaN payloads (written as NaN)", 1)
		}
	case graph.KindPoint:
		if p, _ := v.AsPoint(); !isConstructible(p) {
			return s.asText(v, "points that are out of range, or in an unknown coordinate system")
		}
	}
	if constructor(v.Kind()) != "" {
		if parsed, err := temporal.Parse(v.Kind(), temporal.Text(v), time.Time{}); err != nil || parsed != v {
			return s.asText(v, "temporal values that are out of range, or whose zone is unknown or has another offset")
		}
	}
	return Scalar(v)
}

// hasPayload reports whether f is a NaN other than those of processors and of math.NaN.
func hasPayload(f float64) bool {
	const sign, quiet = 1 << 63, 0x7ff8 << 48
	return math.IsNaN(f) && math.Float64bits(f)&^sign != quiet && math.Float64bits(f) != math.Float64bits(math.NaN())
}

// isConstructible reports whether point() can return p.
func isConstructible(p graph.Point) bool {
	system := value.SystemOf(p)
	within := func(x, bound float64) bool { return math.Abs(x) <= bound }
	return system.Name != "" && system.HasZ == p.HasZ &&
		within(p.X, math.MaxFloat64) && within(p.Y, math.MaxFloat64) && within(p.Z, math.MaxFloat64) &&
		(!system.Geographic || within(p.X, 180) && within(p.Y, 90))
}
