package csvfile_test

import (
	"math"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

func TestEdges(t *testing.T) {
	records, notes := mustRead(t, "~id,~from,~to,~label,_key\ne1,a,b,knows,k\n,a,a,,\n,b,a,likes;Hates;envies;likes,\n", format.ReadOptions{})
	wantRecords(t, records, []format.Record{
		{Line: 2, IsEdge: true, Node: "e1", From: "a", To: "b", Type: "knows", Properties: graph.Properties{"_key": graph.String("k")}},
		{Line: 3, IsEdge: true, From: "a", To: "a", Type: "RELATED"},
		{Line: 4, IsEdge: true, From: "b", To: "a", Type: "Hates", Properties: graph.Properties{
			"_labels": graph.List(graph.String("envies"), graph.String("likes")),
		}},
	})
	wantNote(t, notes, "RELATED")
	wantNote(t, notes, "_labels")
}

func TestNotesAreOnlyWhatApplied(t *testing.T) {
	_, notes := mustRead(t, "~from,~to,~label\na,b,knows\n", format.ReadOptions{})
	if got := strings.Join(notes, "; "); got != "" {
		t.Error(got)
	}
	_, notes = mustRead(t, "~id,~label,n:int\na,x,1\nTotal,,1\n", format.ReadOptions{})
	wantNote(t, notes, "spreadsheet's sum")
}

func TestColonInName(t *testing.T) {
	records, _ := mustRead(t, `~id,dc\:title,a\:b:int,x:y:bool`+"\nk,t,1,true\n", format.ReadOptions{})
	wantRecords(t, records, []format.Record{{Line: 2, Node: "k", Properties: graph.Properties{
		"dc:title": graph.String("t"), "a:b": graph.Int(1), "x:y": graph.Bool(true),
	}}})
}

// column returns a node file with one property, v, and a row for each cell.
func column(kind string, cells ...string) string {
	return "~id|v:" + kind + "\nk|" + strings.Join(cells, "\nk|") + "\n"
}

func TestValues(t *testing.T) {
	day := graph.DateOf(2024, 3, 14).Value()
	instant := func(seconds int64, nanos int32) graph.Value {
		return graph.DateTime{Seconds: 1710374400 + seconds, Nanos: nanos}.Value()
	}
	one, two := graph.Int(1), graph.Int(2)
	for _, c := range []struct {
		kind      string
		want      graph.Value
		spellings []string
	}{
		{"bool", graph.Bool(true), []string{"true", "TRUE", "yes", "1"}},
		{"Boolean", graph.Bool(false), []string{"false", " No "}},
		{"byte", graph.Int(-7), []string{"-7", "\u22127", "-07", "-7.00"}},
		{"short(set)", graph.Int(12390), []string{"+12390", "12 390", "12'390", "12,390"}},
		{"int", graph.Int(1234567), []string{"1,234,567", "1.234.567", "1\u202f234\u202f567"}},
		{"long", graph.Int(math.MaxInt64), []string{"9223372036854775807", "9223372036854775807.0"}},
		{"float", graph.Float(0.1), []string{"0.1", ".1", "0,1", "0,100", "1E-1", "1,0e-01"}},
		{"double", graph.Float(1234.5), []string{"1234.5", "1,234.5", "1.234,5", "1 234,50", "1234,500"}},
		{"double", graph.Float(1.234), []string{"1.234", "1.234e0", "1,234e0"}},
		{"double", graph.Float(math.Copysign(0, -1)), []string{"-0", "-0.0"}},
		{"double", graph.Float(math.Inf(-1)), []string{"-Infinity", "-INF"}},
		{"double", graph.Float(math.NaN()), []string{"NaN"}},
		{"double", graph.Value{}, []string{"", " ", `""`, `" "`, "NULL", `\N`}},
		{"date", day, []string{"2024-03-14", "2024/3/14", "14.03.2024", "3/14/2024", "14/03/2024", "14-Mar-2024", "March 14, 2024"}},
		{"datetime", instant(0, 0), []string{"2024-03-14"}},
		{"date", instant(13*3600+300, 0), []string{
			"2024-03-14T13:05", "2024-03-14 13:05:00 UTC", "2024-03-14T18:35:00+05:30", "2024-03-14T08:05-0500",
			"2024-03-15T01:05+12", "3/14/2024 1:05 PM",
		}},
		{"datetime", instant(1, 123456789), []string{"2024-03-14T00:00:01.123456789Z"}},
		{"int[]", graph.List(two, one, two), []string{"2;1;2", "2; 1 ;2"}},
		{"int(set)[]", graph.List(two, one), []string{"2;1;2"}},
		{"string[]", graph.List(graph.String("a;b"), graph.String(""), graph.String(`c\d`)), []string{`a\;b;;c\d`}},
		{"double[]", graph.List(graph.Float(1.25), graph.Float(2.5)), []string{"1,250;2,5"}},
	} {
		for _, spelling := range c.spellings {
			t.Run(c.kind+" "+spelling, func(t *testing.T) {
				records, _ := mustRead(t, column(c.kind, spelling), format.ReadOptions{})
				if got, present := records[0].Properties["v"]; got != c.want || present == c.want.IsNull() {
					t.Errorf("got %v, want %v", got, c.want)
				}
			})
		}
	}
}

func TestTheFileSettlesAmbiguousNumbers(t *testing.T) {
	for _, c := range []struct {
		cells        []string
		decimalComma bool
		want         float64
	}{
		{[]string{"1,234", "0,5"}, false, 1.234},
		{[]string{"1,234", "0.5"}, false, 1234},
		{[]string{"1.234", "0,5"}, false, 1234},
		{[]string{"1.234", "0.5"}, false, 1.234},
		{[]string{"1,234"}, true, 1.234},
		{[]string{"1.234"}, true, 1234},
	} {
		records, _ := mustRead(t, column("double", c.cells...), format.ReadOptions{DecimalComma: c.decimalComma})
		if got := records[0].Properties["v"]; got != graph.Float(c.want) {
			t.Errorf("%v: got %v", c, got)
		}
	}
}

func TestLateDecimalCommaIsNotIgnored(t *testing.T) {
	contents := "~id;v:double;s\na;1.234;" + strings.Repeat("x", 1<<20) + "\nb;0,5;\n"
	_, _, err := readFile(writeFile(t, contents), format.ReadOptions{})
	wantError(t, err, graph.ErrInvalid, "line 3", `"1.234"`, "--decimal-comma")
}

func TestBadCellsAreRefused(t *testing.T) {
	for contents, want := range map[string]string{
		column("int", "1", "many"):              `line 3, column 2 ("v:int"), value "many": this is not a whole number; write it as`,
		column("int", "1.5"):                    "make the column's type double",
		column("int", "1.23457E+11"):            "written in full",
		column("int", "1.000"):                  "could be 1 or 1000",
		column("int", "1,000"):                  "could be 1000 or 1",
		column("long", "9223372036854775808"):   "does not fit",
		column("double", "1e999"):               "does not fit",
		column("double", "1,234"):               "could be 1234 or 1.234",
		column("double", "1.234", "0.5", "0,5"): "could be 1.234 or 1234",
		column("double", "0x1p2"):               "not a number",
		column("double", "1_000"):               "not a number",
		column("double", "1,23,4"):              "not a number",
		column("double", "-"):                   "not a number",
		column("bool", "maybe"):                 "not a boolean",
		column("date", "03/04/2025"):            "could be 2025-04-03 or 2025-03-04",
		column("date", "2025-02-30"):            "not a date",
		column("date", "2025-02-03 10:00 CET"):  "not a date",
		column("int[]", "1;x"):                  `item 2, "x"`,
		column("decimal"):                       `line 1, column 2, value "v:decimal": the type "decimal" is unknown`,
		column("int(single)[]"):                 "both (single) and an array",
		"~id,a,a:int\n":                         "column 2 has the same name",
		"~id,~ID\n":                             "column 1 has the same name",
		"~id,:int\n":                            "property name is empty",
		"~id,~form\n":                           "start with a tilde",
		"~id,~from\n":                           "both ~from and ~to",
		"~label,a\n":                            "needs ~id",
		"~id,_key\n":                            "_key stands for a node's key",
		"~id,s\n,x\n":                           `line 2, column 1 ("~id"), value "": a node's id is missing`,
		"~from,~to\na, \n":                      `column 2 ("~to")`,
		"~from,~to,~label,_labels\na,b,x;y,z\n": "rename that column",
		"~id,s,n:int\na,\"1\n2\",\x1b\n":        `line 3, column 3 ("n:int"), value "\x1b"`,
	} {
		t.Run(contents, func(t *testing.T) {
			_, _, err := readFile(writeFile(t, contents), format.ReadOptions{})
			wantError(t, err, graph.ErrInvalid, want)
		})
	}
}
