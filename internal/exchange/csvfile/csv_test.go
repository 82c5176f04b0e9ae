package csvfile_test

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

const clean = `~id,~label,name,age:int,height:double
p1,person;admin,"Zoë ""Z"",
of C:\",34,1.75
007,city,5" 🌍 �,,-0.125
`

func cleanRecords() []format.Record {
	return []format.Record{
		{Line: 2, Node: "p1", Labels: []string{"admin", "person"}, Properties: graph.Properties{
			"name": graph.String("Zoë \"Z\",\nof C:\\"), "age": graph.Int(34), "height": graph.Float(1.75),
		}},
		{Line: 4, Node: "007", Labels: []string{"city"}, Properties: graph.Properties{
			"name": graph.String("5\" 🌍 \uFFFD"), "height": graph.Float(-0.125),
		}},
	}
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func delimited(t *testing.T, delimiter rune) string {
	t.Helper()
	r := csv.NewReader(strings.NewReader(clean))
	r.LazyQuotes = true
	rows, err := r.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	w := csv.NewWriter(&out)
	w.Comma = delimiter
	if err := w.WriteAll(rows); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestLinesAreCountedWithAnyEnding(t *testing.T) {
	for _, ending := range []string{"\n", "\r\n", "\r"} {
		records, _ := mustRead(t, strings.ReplaceAll(clean, "\n", ending), format.ReadOptions{})
		wantRecords(t, records, cleanRecords())
	}
}

func TestOrdinaryFilesReadLikeCleanOnes(t *testing.T) {
	header, rows, _ := strings.Cut(clean, "\n")
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return encode(t, unicode.UTF16(order, mark), clean)
	}
	for name, c := range map[string]struct{ contents, note string }{
		"mark":              {"\uFEFF" + clean, ""},
		"two marks":         {"\uFEFF\uFEFF" + clean, ""},
		"UTF-16LE":          {utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16LE"},
		"UTF-16BE":          {utf16(unicode.BigEndian, unicode.UseBOM), "UTF-16BE"},
		"unmarked UTF-16LE": {utf16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16LE"},
		"unmarked UTF-16BE": {utf16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16BE"},
		"no last newline":   {strings.TrimSuffix(clean, "\n"), ""},
		"semicolons":        {delimited(t, ';'), `";"`},
		"tabs":              {delimited(t, '\t'), `"\t"`},
		"pipes":             {delimited(t, '|'), `"|"`},
		"sep line":          {"sep=^\r\n" + delimited(t, '^'), `"^"`},
		"decimal commas":    {strings.ReplaceAll(delimited(t, ';'), ".", ","), "decimal comma"},
		"title":             {"\"People; 2025\n\nas exported,,,\n" + clean, "header is on line 4"},
		"blank rows":        {"\n,,,,\n" + header + "\n \n,,,,\n" + rows + "\n\n\x1a", ""},
		"repeated header":   {clean + "\uFEFF" + header + "\n", "repeat the header"},
		"spare columns":     {header + ",,\n" + strings.Replace(rows, "1.75", "1.75,,,", 1), ""},
		"cased header":      {`"~ID",~Label,name:STRING,age:Int(Single),height:Double` + "\n" + rows, ""},
		"padded numbers":    {strings.Replace(clean, "34,1.75", "\" 34 \",\u00a01.75 ", 1), ""},
		"null marker":       {strings.Replace(clean, ",,", ",n/a,", 1), "gives no property"},
		"padded throughout": {
			"~id , ~label, name , age : int, height:double\n" +
				"p1 , person; admin, \"Zoë \"\"Z\"\",\nof C:\\\" , 34, 1.75\n 007, city, 5\" 🌍 \uFFFD , , -0.125\n",
			"padded",
		},
	} {
		t.Run(name, func(t *testing.T) {
			records, d, err := readAll(writeFile(t, c.contents), format.ReadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			notes := d.Notes
			wantRecords(t, records, cleanRecords(), cmpopts.IgnoreFields(format.Record{}, "Line"))
			if c.note != "" {
				wantNote(t, append(notes, d.Decisions...), c.note)
			} else if len(notes) > 0 {
				t.Errorf("an ordinary file gave the notes %q", notes)
			}
		})
	}
}

func TestTextIsKept(t *testing.T) {
	for written, want := range map[string]string{
		" a ": " a ", `" "`: " ", "\"a\r\nb\rc\"": "a\r\nb\rc", "NA": "NA", "null": "null", "007": "007", `a\;b;c`: `a\;b;c`, "=1+1": "=1+1",
	} {
		records, _ := mustRead(t, "~id,s\na,"+written+"\n", format.ReadOptions{})
		if got := records[0].Properties["s"]; got != graph.String(want) {
			t.Errorf("%q is read as %v", written, got)
		}
	}
}

func TestNamedEncodings(t *testing.T) {
	for _, c := range []struct {
		name     string
		encoding encoding.Encoding
		key      string
	}{
		{"windows-1252", charmap.Windows1252, "Zoë€"},
		{"CP1252", charmap.Windows1252, "Zoë€"},
		{"latin-1", charmap.ISO8859_1, "Zoë"},
		{"cp850", charmap.CodePage850, "Zoë"},
		{"shift_jis", japanese.ShiftJIS, "東京ポ表"},
		{"windows-1252", unicode.UTF8BOM, "東京"},
		{"", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "東京"},
	} {
		records, _ := mustRead(t, encode(t, c.encoding, "~id|s\n"+c.key+"|\n"), format.ReadOptions{Encoding: c.name})
		wantRecords(t, records, []format.Record{{Line: 2, Node: format.Ref(c.key)}})
	}
	_, notes := mustRead(t, "~id\nZoë\n", format.ReadOptions{Encoding: "windows-1252"})
	wantNote(t, notes, "looks like UTF-8")
}

func TestLongUTF16(t *testing.T) {
	text := strings.Repeat("🌍é", 300_000)
	records, _ := mustRead(t, encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "~id,s\na,"+text), format.ReadOptions{})
	if records[0].Properties["s"] != graph.String(text) {
		t.Error("the text changed where buffers meet")
	}
}

func TestBadTextIsRefused(t *testing.T) {
	wide := encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "~id\na\nb")
	for _, c := range []struct{ contents, encoding, want string }{
		{"~id,s\na,b\nc,Zo\xeb\nd,Zoë\n", "", `line 3, column 2 ("s"), value "Zo\xeb": this is not UTF-8 text; name the file's encoding with --encoding`},
		{"~id,\x81\n", "", "line 1, column 2"},
		{"~id\n\x81\n", "shift_jis", "line 2, column 1"},
		{wide + "\x00\xd8c\x00", "", "line 3, column 1"},
		{wide + "c", "", "cut short"},
		{"~id\n", "klingon", `"klingon" is unknown`},
		{"\x1f\x8b\x08", "", "compressed"},
		{"PK\x03\x04", "", "save it as CSV"},
		{" \n", "", "the file is empty"},
		{"1,a\n2,b\n", "", "--columns"},
		{"\x7fELF\x02\x01\x01\x00", "", "not text"},
		{strings.Repeat("title\n", 101) + "~id\n", "", "first 100 lines"},
		{"~id,s\na,\"open\nb,c\n", "", `line 2, column 2, value "open\nb,c\n": the quote that opens`},
		{"~id,s\na,\"say \\\"hi\\\"\"\n", "", "text follows the closing quote"},
		{"~id,s,n:int\na,b\n", "", "ends after 2 of the header's 3 columns"},
		{"~id,n:int\na,b,1\n", "", `line 2, column 3, value "1": the header has no name`},
		{",~id\n0,a\n", "", "line 2, column 1"},
	} {
		t.Run(c.want, func(t *testing.T) {
			_, _, err := readFile(writeFile(t, c.contents), format.ReadOptions{Encoding: c.encoding})
			wantError(t, err, graph.ErrInvalid, c.want)
		})
	}
}

func TestLimits(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	for name, c := range map[string]struct {
		limit int
		file  func(n int) string
	}{
		"key":      {graph.MaxKeyBytes, func(n int) string { return "~id\n" + x(n) }},
		"endpoint": {graph.MaxKeyBytes, func(n int) string { return "~from,~to\na," + x(n) }},
		"label":    {graph.MaxNameBytes, func(n int) string { return "~id,~label\na," + x(n) }},
		"name":     {graph.MaxNameBytes, func(n int) string { return "~id," + x(n) }},
		"value":    {graph.MaxValueBytes, func(n int) string { return "~id,s\na," + x(n) }},
		"row":      {12 << 20, func(n int) string { return "~id,s,t\na," + x(6<<20) + "," + x(n-6<<20-3) + "\n" }},
		"cells":    {16384, func(n int) string { return "~id\na" + strings.Repeat(",", n-1) }},
		"items":    {699_050, func(n int) string { return "~id,l:int[]\na," + strings.Repeat("1;", n) + "1" }},
	} {
		t.Run(name, func(t *testing.T) {
			mustRead(t, c.file(c.limit), format.ReadOptions{})
			_, _, err := readFile(writeFile(t, c.file(c.limit+1)), format.ReadOptions{})
			wantError(t, err, graph.ErrLimit, "line ", "column ")
			if len(err.Error()) > 500 {
				t.Errorf("the error has %d bytes", len(err.Error()))
			}
		})
	}
	t.Run("header", func(t *testing.T) {
		var header strings.Builder
		for i := range 1100 {
			fmt.Fprintf(&header, ",%d%s", i, x(1000))
		}
		_, _, err := readFile(writeFile(t, "~id"+header.String()), format.ReadOptions{})
		wantError(t, err, graph.ErrLimit, "a header may have")
	})
}
