package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/dustin/go-humanize"

	"github.com/graftdb/graft/graph"
)

// escape spells out the characters that could move or restyle a terminal's text.
func escape(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func escapeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = escape(line)
	}
	return strings.Join(lines, "\n")
}

// printLine writes one escaped line.
func printLine(w io.Writer, format string, args ...any) error {
	_, err := fmt.Fprintln(w, escape(fmt.Sprintf(format, args...)))
	return err
}

// A table aligns and escapes its cells. It prints nothing before flush.
type table struct{ w *tabwriter.Writer }

func newTable(w io.Writer, headings ...any) table {
	t := table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	if len(headings) > 0 {
		t.row(headings...)
	}
	return t
}

func (t table) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if texts[i] = escape(fmt.Sprint(cell)); texts[i] == "" {
			texts[i] = "-"
		}
	}
	fmt.Fprintln(t.w, strings.Join(texts, "\t"))
}

func (t table) flush() error { return t.w.Flush() }

func propertiesText(properties graph.Properties) string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		items = append(items, name+"="+properties[name].String())
	}
	return strings.Join(items, " ")
}

func nodeName(n graph.Node) string {
	if n.Key == "" {
		return fmt.Sprintf("(id %d)", n.ID)
	}
	return n.Key
}

// counted returns a phrase such as "1 node" or "3,749 nodes".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}
