package exchange_test

import (
	"os"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
)

func TestMapping(t *testing.T) {
	files{
		"d[1]/staff.csv": "no;boss;zip;land\n1;2;150;null\n2;2;151;NO\n", "d[1]/p-1.csv": "3\tc\n", "d[1]/p-2.csv": "4\td\n", "d[1]/p-3.csv": "~id\n5\n",
		"extra.csv": "~id\n6\n",
		"d[1]/map.yaml": `files:
  - file: staff.csv
    key: no
    labels: [Person, Staff]
    null: [null, NO]
    types: {zip: string}
  - {file: staff.csv, from: no, to: boss, type: REPORTS_TO}
  - {file: "p-*.csv", columns: "id,name", delimiter: tab, label: Person}
  - file: p-3.csv
`,
		"map.json": "\ufeff{\n\t\"files\": [{\"file\": \"extra.csv\", \"decimal_comma\": true}]\n}",
	}.enter(t)
	opts := exchange.ReadOptions{Mapping: "d[1]/map.yaml"}
	opts.Labels = []string{"Flag"}
	inputs := open(t, opts, "Ignored=d[1]/p-1.csv", "extra.csv", "Named=d[1]/p-3.csv")
	wantElements(t, inputs, "1/Person/Staff 2/Person/Staff 3/Person 4/Person 5/Named 6/Flag 1>2/REPORTS_TO 2>2/REPORTS_TO")
	foreigntest.Check(t, inputs[0].Read(t.Context(), format.Nodes, func(r format.Record) error {
		if r.Properties["zip"].Kind() != graph.KindString || !r.Properties["land"].IsNull() {
			t.Errorf("got %v", r.Properties)
		}
		return nil
	}))
	wantElements(t, open(t, exchange.ReadOptions{Mapping: "map.json"}), "6")
}

func TestBadMappings(t *testing.T) {
	files{"a.csv": "id\n1\n"}.enter(t)
	for mapping, want := range map[string]string{
		"":                                       "lists no files",
		"- file: a.csv":                          "line 1: expected",
		"file: a.csv":                            `line 1: there is no field "file"`,
		"files: [":                               "not YAML or JSON",
		"files:\n- label: A":                     "line 2: the entry has no file",
		"files:\n- file: a.csv\n  lable: A":      `line 3: there is no field "lable"`,
		"files:\n- file: a.csv\n  file: a.csv":   "line 3: file is given twice",
		"files:\n- file: a.csv\n  delimiter: ab": "line 3: delimiter: give one ASCII",
		"files:\n- file: a.csv\n  delimiter: |\n":       "put quotes",
		"files:\n- file: a.csv\n  format: dot":          "line 3: format: use one of",
		"files:\n- file: a.csv\n  id_space: a:b":        "no colon",
		"files:\n- file: b.csv":                         "line 2: b.csv: no such file",
		"files:\n- file: b*.csv":                        "line 2: no file matches",
		"files: [{file: a.csv}, {file: a.csv}]":         "name it once",
		"files: [{file: a*, label: A}, {file: '*csv'}]": "name it once",
		strings.Repeat("#", 1<<20+1):                    "may have 1 MiB",
	} {
		foreigntest.Check(t, os.WriteFile("m.yaml", []byte(mapping), 0o600))
		wantRefusal(t, exchange.ReadOptions{Mapping: "m.yaml"}, nil, want)
	}
}
