package csvfile_test

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

func TestInference(t *testing.T) {
	const asText = ""
	for _, c := range []struct {
		cells, want, note string // the cells are set off by |
		opts              format.ReadOptions
	}{
		{cells: "1|-20||9223372036854775807", want: "1 -20 null 9223372036854775807"},
		{cells: "1|2.5|1e-3|-inf|.5", want: "1.0 2.5 0.001 -Infinity 0.5"},
		{cells: "0.30000000000000004|1.000000000000000056e-01", want: "0.30000000000000004 0.1"},
		{cells: "1|NA|NULL|nan", want: "1 null null null", note: "marker"},
		{cells: "TRUE|false", want: "true false"},
		{cells: "1,234.5|1,000", want: "1234.5 1000.0"},
		{cells: "1,5|1.234", want: "1.5 1234.0", note: "decimal comma"},
		{cells: "1,234,567|1,000", want: "1234567 1000"},
		{cells: "1,234", want: "1.234", opts: format.ReadOptions{DecimalComma: true}},
		{cells: "2025-03-04|4 Mar 2025", want: "2025-03-04 2025-03-04"},
		{cells: "03/04/2025|04/13/2025", want: "2025-03-04 2025-04-13"},
		{cells: "03/04/2025", want: "2025-04-03", opts: table(format.TableOptions{DateOrder: "dmy"})},
		{cells: "2025-03-04 10:00:01.5", want: "2025-03-04T10:00:01.5"},
		{cells: "2025-03-04T10:00+01:00|2025-07-04T10:00+02:00[Europe/Oslo]", want: "2025-03-04T10:00+01:00 2025-07-04T10:00+02:00[Europe/Oslo]"},
		{cells: "2025-03-04T10:00:00+23:00"}, {cells: "1|007"}, {cells: "00.5"}, {cells: "+4712345678"}, {cells: "12345678901234567890"}, {cells: "1e5|AB1|x"}, {cells: "1e999"}, {cells: "1e-999"},
		{cells: "9007199254740993|0.5"}, {cells: "9007199254740993.0"}, {cells: "0.12345678901234567890123"}, {cells: "1."},
		{cells: "NA|NO"}, {cells: "NA|None"}, {cells: "Infinity"}, {cells: "yes|no"}, {cells: "true|1"}, {cells: "192.168.100.200"},
		{cells: "555 123 456", note: "telephone"},
		{cells: "1,234", note: "--decimal-comma"},
		{cells: "1.234", note: "--decimal-comma"},
		{cells: "1.5|2,5"},
		{cells: "1|2|?", note: `line 4 has "?"`},
		{cells: "03/04/2025", note: "--date-order"},
		{cells: "13/04/2025|04/13/2025"}, {cells: "2025-02-30"}, {cells: "2025-03-04|2025-03-04T10:00"},
	} {
		t.Run(c.cells, func(t *testing.T) {
			cells := strings.Split(c.cells, "|")
			records, notes := mustRead(t, "_key;v\nk;"+strings.Join(cells, "\nk;")+"\n", c.opts)
			var got, texts []string
			for i, r := range records {
				got, texts = append(got, r.Properties["v"].String()), append(texts, graph.String(cells[i]).String())
			}
			if c.want == asText {
				c.want = strings.Join(texts, " ")
			}
			if len(records) != len(cells) || strings.Join(got, " ") != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if c.note != "" {
				wantNote(t, notes, c.note)
			}
		})
	}
}

func TestOtherColumnsSettleTheDecimalMark(t *testing.T) {
	checkExamples(t, map[string]example{
		"comma":           {contents: "_key;a;b\nk;1.234;0,5\n", want: "k a=1234 b=0.5"},
		"point":           {contents: "_key;a;b\nk;1,234;0.5\n", want: "k a=1234 b=0.5"},
		"point assumed":   {contents: "_key,a\nk,1.234\n", want: "k a=1.234"},
		"a pair, no mark": {contents: "_key,a,b\nk,\"1,2\",0.5\n", want: `k a="1,2" b=0.5`},
	})
}

func TestTheWholeColumnCounts(t *testing.T) {
	const rows = 12_000
	filler := strings.Repeat("1,1,1,"+strings.Repeat("x", 100)+"\n", rows)
	records, notes := mustRead(t, "id,a,b,s\n"+filler+"x,0.5,007,Zo\xeb\n", format.ReadOptions{})
	if got := show(records[rows:]); got != `x a=0.5 b="007" id="x" s="Zoë"` || !strings.HasPrefix(show(records[:1]), `1 a=1.0 b="1" id="1"`) {
		t.Errorf("got %s and %s", show(records[:1]), got)
	}
	wantNote(t, notes, "Windows-1252")
}

func TestDecimalsEqualStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var cells []string
	for range 20_000 {
		cells = append(cells, strconv.FormatFloat(random.NormFloat64()*float64(random.IntN(1e4)), 'f', random.IntN(13), 64))
	}
	for _, heading := range []string{"v", "v:double"} {
		records, _ := mustRead(t, "_key,"+heading+"\nk,"+strings.Join(cells, "\nk,"), format.ReadOptions{})
		for i, text := range cells {
			if want, _ := strconv.ParseFloat(text, 64); records[i].Properties["v"] != graph.Float(want) {
				t.Fatalf("%s is read as %v", text, records[i].Properties["v"])
			}
		}
	}
}

func TestRowsSurviveWhereChunksMeet(t *testing.T) {
	pieces := []string{"a", "bcdefgh", "é", "🌍", ",", `"`, "\n", "\t.", "-#"}
	for _, crlf := range []bool{false, true} {
		random := rand.New(rand.NewPCG(5, 6))
		var out strings.Builder
		w := csv.NewWriter(&out)
		w.UseCRLF = crlf
		rows := [][]string{{"~id", "s"}}
		for i := range 40_000 {
			text := "x"
			for range random.IntN(12) {
				text += pieces[random.IntN(len(pieces))]
			}
			rows = append(rows, []string{fmt.Sprint(i), text})
		}
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		records, _ := mustRead(t, out.String(), format.ReadOptions{})
		line := 2
		for i, row := range rows[1:] {
			if r := records[i]; r.Line != line || r.Node.Key() != row[0] || r.Properties["s"] != graph.String(row[1]) {
				t.Fatalf("line %d, %q, is read as %+v", line, row, r)
			}
			line += 1 + strings.Count(row[1], "\n")
		}
	}
}
