package xlsx_test

import (
	"archive/zip"
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/xlsx"
)

func save(t *testing.T, fill func(*excelize.File)) string {
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "b.xlsx")
	defer book.Close()
	fill(book)
	foreigntest.Check(t, book.SaveAs(path))
	return path
}

// withSheetData saves a workbook whose sheet has the given XML, as other programs write it.
func withSheetData(t *testing.T, rows string) string {
	path := save(t, func(*excelize.File) {})
	original, err := zip.OpenReader(path)
	foreigntest.Check(t, err)
	var changed bytes.Buffer
	w := zip.NewWriter(&changed)
	for _, part := range original.File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			foreigntest.Check(t, w.Copy(part))
		}
	}
	sheet, err := w.Create("xl/worksheets/sheet1.xml")
	foreigntest.Check(t, err)
	_, err = io.WriteString(sheet, "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
	foreigntest.Check(t, err)
	foreigntest.Check(t, w.Close())
	foreigntest.Check(t, original.Close())
	foreigntest.Check(t, os.WriteFile(path, changed.Bytes(), 0o600))
	return path
}

func onlySheet(t *testing.T, path string) (csv string, sheet xlsx.Sheet) {
	t.Helper()
	sheets, _, err := xlsx.Extract(t.Context(), path, t.TempDir(), "")
	foreigntest.Check(t, err)
	foreigntest.Equal(t, 1, len(sheets))
	data, err := os.ReadFile(sheets[0].Path)
	foreigntest.Check(t, err)
	return string(data), sheets[0]
}

func TestStoredValues(t *testing.T) {
	cases := []struct {
		value          any
		format         any // a built-in one's id, or a code
		want, want1904 string
	}{
		{1234567.891, "#,##0.0", "1234567.891", ""},
		{0.00000012, 11, "0.00000012", ""},
		{1234567890123456789, 0, "1234567890123456789", ""},
		{0.25, 9, "0.25", ""},
		{5, `[Red]0.0" days"`, "5", ""},
		{5, "General", "5", ""},
		{7, "000", "007", ""},
		{1234, "000", "1234", ""},
		{7.5, "000", "7.5", ""},
		{12345678, `00000\-0000`, "01234-5678", ""},
		{true, 0, "true", ""},
		{"007", 14, "007", ""},
		{`a,"b"`, 0, `"a,""b"""`, ""},
		{45000, 14, "2023-03-15", "2027-03-16"},
		{59, "[$-409]d mmm yy;@", "1900-02-28", "1904-02-29"},
		{61, "mmm", "1900-03-01", "1904-03-02"},
		{45000.5, 14, "2023-03-15T12:00:00", "2027-03-16T12:00:00"},
		{45000, 22, "2023-03-15T00:00:00", "2027-03-16T00:00:00"},
		{45000.99999999999, "yyyy-mm-dd hh:mm", "2023-03-16T00:00:00", "2027-03-17T00:00:00"},
		{0.354172453703704, "h:mm AM/PM", "08:30:00.5", ""},
		{1.5, "[h]:mm", "PT36H0M0S", ""},
		{-1, 14, "-1", ""},
	}
	for _, is1904 := range []bool{false, true} {
		var want []string
		got, _ := onlySheet(t, save(t, func(book *excelize.File) {
			foreigntest.Check(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &is1904}))
			for i, c := range cases {
				var style excelize.Style
				if code, custom := c.format.(string); custom {
					style.CustomNumFmt = &code
				} else {
					style.NumFmt = c.format.(int)
				}
				id, err := book.NewStyle(&style)
				foreigntest.Check(t, err)
				cell, _ := excelize.CoordinatesToCellName(1, i+1)
				foreigntest.Check(t, book.SetCellValue("Sheet1", cell, c.value))
				foreigntest.Check(t, book.SetCellStyle("Sheet1", cell, cell, id))
				if want = append(want, c.want); is1904 && c.want1904 != "" {
					want[i] = c.want1904
				}
			}
		}))
		foreigntest.Equal(t, want, strings.Split(strings.TrimSuffix(got, "\n"), "\n"))
	}
}

func TestFormulasErrorsAndGaps(t *testing.T) {
	got, sheet := onlySheet(t, withSheetData(t, `
		<row r="2"><c r="B2"><f>1+1</f><v>2</v></c><c t="str"><f>A1</f><v> x</v></c><c t="e"><v>#N/A</v></c><c><f>A1</f><v/></c></row>
		<row><c t="inlineStr"><is><r><t>a_x000D_</t></r><r><t>&#10;b</t></r><rPh><t>guide</t></rPh></is></c></row>
		<row r="5"><c><v>1.1000000000000001</v></c><c><v>1.5E+3</v></c><c><v>1E+20</v></c></row>
		<row><c><v>0.30000000000000004</v></c><c><v>0.1234567890123456</v></c></row>`))
	foreigntest.Equal(t, "\n,2, x\n\"a\r\nb\",,\n\n1.1,1500,1e+20\n0.3,0.1234567890123456,\n", got)
	foreigntest.Equal(t, []int{2, 3, 3, 4, 5}, []int{sheet.Row(2), sheet.Row(3), sheet.Row(4), sheet.Row(5), sheet.Row(6)})
	foreigntest.WantLines(t, sheet.Notes, "#N/A, read as empty: 1", "no saved result")
}

func TestHiddenAndEmptySheets(t *testing.T) {
	path := save(t, func(book *excelize.File) {
		for _, name := range []string{"Shown", "Secret"} {
			_, err := book.NewSheet(name)
			foreigntest.Check(t, err)
			foreigntest.Check(t, book.SetCellValue(name, "A1", name))
		}
		foreigntest.Check(t, book.SetSheetVisible("Secret", false))
	})
	for only, want := range map[string]string{"": "Shown", "secret": "Secret"} {
		sheets, notes, err := xlsx.Extract(t.Context(), path, t.TempDir(), only)
		foreigntest.Check(t, err)
		foreigntest.Equal(t, []any{1, want, only == ""}, []any{len(sheets), sheets[0].Name, len(notes) == 1})
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := xlsx.Extract(cancelled, path, t.TempDir(), "")
	foreigntest.WantError(t, err, context.Canceled)
}

func TestBadWorkbooks(t *testing.T) {
	for rows, want := range map[string]string{
		"":                                     "no values",
		`<row><c><v>1</v></c><c><v>2`:          "damaged",
		`<row r="2"/><row r="1"/>`:             "damaged",
		`<row><c t="s"><v>7</v></c></row>`:     "no shared string",
		`<row><c r="ZZZZ1"><v>7</v></c></row>`: "damaged",
	} {
		_, _, err := xlsx.Extract(t.Context(), withSheetData(t, rows), t.TempDir(), "")
		foreigntest.WantError(t, err, graph.ErrInvalid, want)
	}
	_, _, err := xlsx.Extract(t.Context(), withSheetData(t, strings.Repeat(" ", 100<<20)), t.TempDir(), "")
	foreigntest.WantError(t, err, graph.ErrLimit, "200 times its size")
}
