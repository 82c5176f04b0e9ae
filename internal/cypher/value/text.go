package value

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/temporal"
)

// TypePlain has the kinds that Plain takes.
const TypePlain = TypeBool | TypeNumber | TypeString | TypeInstant | TypeDuration | TypePoint

// Plain returns v as toString() does. It panics on a kind outside TypePlain.
func (v Value) Plain() string {
	switch v.kind {
	case KindString:
		return v.Text()
	case KindBool:
		return strconv.FormatBool(v.Bool())
	case KindInt:
		return strconv.FormatInt(v.Int(), 10)
	case KindFloat:
		return floatText(v.Float())
	case KindPoint:
		return pointText(v.Point())
	default:
		return withSeconds(temporal.Text(v.Boxed()))
	}
}

// withSeconds adds the seconds that the shortest text of a time leaves out. Only a time has a colon.
func withSeconds(text string) string {
	colon := strings.IndexByte(text, ':')
	end := colon + len(":00")
	if colon < 0 || strings.HasPrefix(text[end:], ":") {
		return text
	}
	return text[:end] + ":00" + text[end:]
}

// floatText gives the shortest digits that read back as f, laid out as Neo4j does:
// always with a point, and with an exponent below 0.001 and from ten million.
func floatText(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	case size == 0 || size >= 1e-3 && size < 1e7:
		return withPoint(strconv.FormatFloat(f, 'f', -1, 64))
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return withPoint(digits) + "E" + strconv.Itoa(power)
}

func withPoint(digits string) string {
	if strings.Contains(digits, ".") {
		return digits
	}
	return digits + ".0"
}

func pointText(p graph.Point) string {
	coordinates := "x: " + floatText(p.X) + ", y: " + floatText(p.Y)
	if p.HasZ {
		coordinates += ", z: " + floatText(p.Z)
	}
	if name := SystemOf(p).Name; name != "" {
		return fmt.Sprintf("point({%s, crs: '%s'})", coordinates, name)
	}
	return fmt.Sprintf("point({%s, srid: %d})", coordinates, p.SRID)
}

// maxLiteral is how many characters of a value a message shows.
const maxLiteral = 120

// String returns v as a literal for a message, cut short with "…" if it is long.
// Nodes, edges, paths and bytes have no literal, and show their ids or their digits.
func (v Value) String() string {
	var l literal
	l.value(v)
	if l.full() {
		return string(l.text[:maxLiteral]) + "…"
	}
	return string(l.text)
}

// A literal stops reading its value once it is full.
type literal struct{ text []rune }

func (l *literal) full() bool { return len(l.text) > maxLiteral }

func (l *literal) printf(format string, args ...any) {
	l.text = append(l.text, []rune(fmt.Sprintf(format, args...))...)
}

func (l *literal) value(v Value) {
	switch v.kind {
	case KindNull:
		l.printf("null")
	case KindString:
		l.quoted('\'', v.Text())
	case KindBytes:
		data, _ := v.Boxed().AsBytes()
		l.printf("0x%x", data[:min(len(data), maxLiteral)])
	case KindList:
		l.series("[", len(v.Items()), "]", func(i int) { l.value(v.Items()[i]) })
	case KindMap:
		l.series("{", len(v.Entries()), "}", func(i int) { l.entry(v.Entries()[i]) })
	case KindNode:
		l.printf("(#%d)", v.bits)
	case KindEdge:
		l.printf("[#%d]", v.bits)
	case KindPath:
		p := v.Path()
		l.printf("(#%d)", p.Nodes[0])
		for i := 0; i < len(p.Edges) && !l.full(); i++ {
			l.printf("-[#%d]-(#%d)", p.Edges[i], p.Nodes[i+1])
		}
	case KindDate, KindLocalTime, KindTime, KindLocalDateTime, KindDateTime, KindDuration:
		constructor := strings.NewReplacer("ZONED", "", " ", "").Replace(v.kind.String())
		l.printf("%s('%s')", strings.ToLower(constructor), temporal.Text(v.Boxed()))
	default:
		l.printf("%s", v.Plain())
	}
}

func (l *literal) series(opening string, count int, closing string, item func(i int)) {
	l.printf("%s", opening)
	for i := 0; i < count && !l.full(); i++ {
		if i > 0 {
			l.printf(", ")
		}
		item(i)
	}
	l.printf("%s", closing)
}

func (l *literal) entry(e Entry) {
	unusual := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	if e.Key == "" || len(e.Key) > maxLiteral || unicode.IsDigit(rune(e.Key[0])) || strings.ContainsFunc(e.Key, unusual) {
		l.quoted('`', e.Key)
	} else {
		l.printf("%s", e.Key)
	}
	l.printf(": ")
	l.value(e.Value)
}

// quoted escapes what a terminal or a log would act on.
func (l *literal) quoted(quote rune, text string) {
	l.printf("%c", quote)
	for _, r := range text {
		switch short := strings.IndexRune("\n\r\t\\", r); {
		case l.full():
			return
		case r == quote && quote == '`':
			l.printf("``")
		case r == quote:
			l.printf(`\'`)
		case short >= 0:
			l.printf(`\%c`, `nrt\`[short])
		case unicode.IsPrint(r):
			l.text = append(l.text, r)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				l.printf(`\u%04X`, unit)
			}
		}
	}
	l.printf("%c", quote)
}
