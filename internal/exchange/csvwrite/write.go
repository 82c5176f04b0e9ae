// Package csvwrite writes a graph as the CSV files that neo4j-admin imports.
package csvwrite

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// Write is the format.FolderWriter for nodes.csv and relationships.csv. Elements
// that disagree on a property's type go on in nodes-2.csv and so on. It refuses
// a loss before it creates a file.
func Write(ctx context.Context, create func(name string) (io.Writer, error), g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	var m mapper
	var plans []*plan
	for _, group := range []group{nodesOf(g), edgesOf(g)} {
		p, err := newPlan(ctx, group, &m)
		if err != nil {
			return nil, err
		}
		plans = append(plans, p)
	}
	if notes, err = foreign.Settle(g, &m.losses, "CSV", opts); err != nil {
		return nil, err
	}
	notes = append(notes, m.remarks.Lines()...)

	w := writer{spreadsheet: opts.Spreadsheet}
	command := "neo4j-admin database import full neo4j"
	for _, p := range plans {
		for place := range p.tables {
			if w.out, err = create(p.fileName(place)); err != nil {
				return nil, err
			}
			if err := w.file(ctx, p, place); err != nil {
				return nil, err
			}
			command += " --" + p.name + "=" + p.fileName(place)
		}
	}
	return append(notes, w.notes(command)...), nil
}

type writer struct {
	out         io.Writer
	spreadsheet bool
	mapper      mapper // whose losses the plans have counted
	row         []byte

	formulas, longestRow int
	multiline            bool
}

func (w *writer) file(ctx context.Context, p *plan, place int) error {
	t := p.tables[place]
	names := slices.Sorted(maps.Keys(t.kinds))
	if w.spreadsheet {
		w.row = append(w.row, "\ufeff"...)
	}
	w.row = append(w.row, strings.Join(p.headings, ",")...)
	for _, name := range names {
		w.row = append(w.row, ',')
		w.appendText(name + ":" + t.kinds[name])
	}
	if err := w.endRow(ctx); err != nil {
		return err
	}
	var e element
	ordinal := -1
	for id := range p.ids {
		if ordinal++; int(p.places[ordinal]) != place {
			continue
		}
		if err := p.load(&w.mapper, id, &e); err != nil {
			return err
		}
		w.appendElement(e, names, t.allText)
		if err := w.endRow(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) appendElement(e element, names []string, allText bool) {
	for i, text := range e.leading {
		if i > 0 {
			w.row = append(w.row, ',')
		}
		if text != "" {
			w.appendText(text)
		}
	}
	cells := e.cells
	slices.SortFunc(cells, func(a, b cell) int { return strings.Compare(a.name, b.name) })
	for _, name := range names {
		if w.row = append(w.row, ','); len(cells) == 0 || cells[0].name != name {
			continue
		}
		switch c := cells[0]; {
		case allText || c.isText():
			w.appendText(c.text)
		case strings.ContainsAny(c.text, ","+arrayDelimiter):
			w.appendQuoted("", c.text)
		default:
			w.row = append(w.row, c.text...)
		}
		cells = cells[1:]
	}
}

func (w *writer) appendText(text string) {
	guard := ""
	if text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0 {
		if w.formulas++; w.spreadsheet {
			guard = "'"
		}
	}
	w.multiline = w.multiline || strings.ContainsAny(text, "\r\n")
	w.appendQuoted(guard, text)
}

func (w *writer) appendQuoted(prefix, text string) {
	w.row = append(append(w.row, '"'), prefix...)
	w.row = append(append(w.row, strings.ReplaceAll(text, `"`, `""`)...), '"')
}

func (w *writer) endRow(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err := w.out.Write(append(w.row, '\n'))
	w.longestRow, w.row = max(w.longestRow, len(w.row)), w.row[:0]
	return err
}

func (w *writer) notes(command string) []string {
	const neo4jReadBuffer = 4 << 20
	var remarks format.Tally
	if w.spreadsheet {
		remarks.Add("cells given a leading apostrophe, so that a spreadsheet shows them as text; an import keeps it", w.formulas)
	} else {
		remarks.Add("cells that a spreadsheet would take for formulas, unless you export with --spreadsheet", w.formulas)
	}
	notes := remarks.Lines()
	if w.longestRow > format.MaxRecordBytes {
		notes = append(notes, "a row has over 12 MiB, which is more than Graft imports from CSV")
	}
	if w.multiline {
		command += " --multiline-fields=true"
	}
	if 2*w.longestRow > neo4jReadBuffer {
		command += fmt.Sprintf(" --read-buffer-size=%d", 2*w.longestRow)
	}
	return append(notes, "to load it into Neo4j, run this in its folder: "+command,
		"Neo4j does not store the column :ID; to keep keys as a property, give the heading a name, as in key:ID")
}
