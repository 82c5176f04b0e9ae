package xlsx

import (
	"bufio"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/graftdb/graft/internal/exchange/format"
)

// A sheetWriter writes rows as lines, and an empty line for each missing row.
type sheetWriter struct {
	book  *book
	sheet *Sheet
	out   *bufio.Writer
	notes format.Tally

	row, column int      // of the cell last read, from 1
	cells       []string // of that row; it stays as wide as the widest so far
	rowHasValue bool
	rowsWritten int
	bytes       int64
}

// groupable matches a fraction that would be a whole number beside decimal commas.
var groupable = regexp.MustCompile(`^-?[1-9]\d{0,2}\.\d{3}$`)

// writeSheet reports whether the sheet has any value.
func (b *book) writeSheet(ctx context.Context, sheet *Sheet) (filled bool, err error) {
	if err := os.Mkdir(filepath.Dir(sheet.Path), 0o700); err != nil {
		return false, err
	}
	w := &sheetWriter{book: b, sheet: sheet}
	err = w.write(ctx)
	sheet.Notes = w.notes.Lines()
	return w.rowsWritten > 0, err
}

func (w *sheetWriter) write(ctx context.Context) (err error) {
	file, err := os.Create(w.sheet.Path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	w.out = bufio.NewWriter(file)
	if err := w.book.eachElement(ctx, w.book.parts[w.sheet.Name], w.element); err != nil {
		return err
	}
	if err := w.endRow(); err != nil {
		return err
	}
	return w.out.Flush()
}

func (w *sheetWriter) element(decoder *xml.Decoder, e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		return w.startRow(attribute(e, "r"))
	case "c":
		return w.readCell(decoder, e)
	case "mergeCell":
		w.notes.Add("merged ranges, whose value is only in their first cell", 1)
	}
	return nil
}

func (w *sheetWriter) startRow(given string) error {
	if err := w.endRow(); err != nil {
		return err
	}
	number, err := strconv.Atoi(given)
	if given == "" {
		number, err = w.row+1, nil
	}
	if err != nil || number <= w.row || number > excelize.TotalRows {
		return fmt.Errorf("row %s follows row %d", format.Excerpt(given), w.row)
	}
	w.row, w.column = number, 0
	return nil
}

func (w *sheetWriter) readCell(decoder *xml.Decoder, e xml.StartElement) (err error) {
	w.column++
	if name := attribute(e, "r"); name != "" {
		if w.column, _, err = excelize.CellNameToCoordinates(name); err != nil {
			return err
		}
	}
	if w.row == 0 || w.column > excelize.MaxColumns {
		return errors.New("a cell is outside the sheet")
	}
	stored, err := readContent(decoder)
	if err != nil {
		return err
	}
	kind := cmp.Or(attribute(e, "t"), numberKind)
	text, err := w.book.cellText(stored, kind, attribute(e, "s"), &w.notes)
	if err != nil || text == "" {
		return err
	}
	// Quotes tell the text 1.234, which may be over a thousand, from the number.
	if strings.ContainsAny(text, Delimiter+"\"\r\n") || kind != numberKind && groupable.MatchString(text) {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	for len(w.cells) < w.column {
		w.cells = append(w.cells, "")
	}
	w.cells[w.column-1], w.rowHasValue = text, true
	return nil
}

func (w *sheetWriter) endRow() error {
	if !w.rowHasValue {
		return nil
	}
	line := strings.Join(w.cells, Delimiter)
	for range strings.Count(line, "\n") + strings.Count(line, "\r") - strings.Count(line, "\r\n") {
		w.sheet.continued = append(w.sheet.continued, w.row+len(w.sheet.continued)+1)
	}
	n, err := w.out.WriteString(strings.Repeat("\n", w.row-w.rowsWritten-1) + line + "\n")
	if w.bytes += int64(n); w.bytes > w.book.maxBytes {
		return tooLarge()
	}
	clear(w.cells)
	w.rowsWritten, w.rowHasValue = w.row, false
	return err
}
