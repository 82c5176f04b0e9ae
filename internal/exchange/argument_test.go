package exchange_test

import (
	"os"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
)

func TestArguments(t *testing.T) {
	files{
		"n.csv": "~id\n1\n", "e.csv": "~from,~to\n1,2\n", "A=n.csv": "~id\nodd\n", "n.csv,e.csv": "~id\ncomma\n", "y=1/n.csv": "~id\nhive\n",
		"head.csv": ":ID,name\n", "head.csv.gz": gzipped(":ID,name\n"), "both.csv": ":ID,name\n0,z\n", "one.csv": "1,a\n", "two.csv.zst": zstded("2,b\n"),
		"empty.csv": "", "blank.txt": "\r\n",
		"d/p_header.csv": ":ID,name\n", "d/p.csv": "1,a\n", "d/p-part2.csv.gz": gzipped("2,b\n"), "d/p_knows.csv": ":START_ID,:END_ID\n1,2\n",
		"d/lone-header.csv": ":ID\n", "full_header.csv": "~id\nh\n", "full.csv": "~id\nf\n",
	}.enter(t)
	for args, want := range map[string]string{
		"P=n.csv KNOWS=e.csv":                  "1/P 1>2/KNOWS",
		"B:A=n.csv":                            "1/A/B",
		"A=n.csv":                              "odd",
		"B=A=n.csv":                            "odd/B",
		"n.csv,e.csv":                          "comma",
		"y=1/n.csv":                            "hive",
		"P=y=1":                                "hive/P",
		"P=head.csv,one.csv,two.csv.zst":       "1/P 2/P",
		"head.csv.gz,one.csv,empty.csv":        "1",
		"both.csv,one.csv":                     "0 1",
		"n.csv empty.csv blank.txt head.csv":   "1",
		"d":                                    "2 1 1>2",
		"d/p.csv P=d/p_header.csv":             "1/P",
		"d K=d/p_knows.csv":                    "2 1 1>2/K",
		"full_header.csv full.csv":             "h f",
		"d/p_knows.csv d/p_header.csv d/p.csv": "1 1>2",
	} {
		t.Run(args, func(t *testing.T) { wantElements(t, open(t, exchange.ReadOptions{}, strings.Fields(args)...), want) })
	}
	for args, want := range map[string]string{
		"":                    "there is no input",
		"P=absent.csv":        "absent.csv: no such file",
		"head.csv,absent.csv": "absent.csv: no such file",
		"P=":                  "names no file",
		"A::B=n.csv":          "A:B=FILE",
		"n.csv P=./n.csv":     "name it once",
		"- -":                 "name it once",
	} {
		wantRefusal(t, exchange.ReadOptions{}, strings.Fields(args), want)
	}
	inputs := open(t, exchange.ReadOptions{}, "head.csv.gz,two.csv.zst")
	foreigntest.Equal(t, []string{"compression: zstd", "header file: head.csv.gz"}, inputs[0].Describe().Decisions[:2])
	if decisions := strings.Join(inputs[0].Describe().Decisions, "\n"); strings.Contains(decisions, "graft-input") {
		t.Errorf("a temporary path is in %s", decisions)
	}
}

func TestFolders(t *testing.T) {
	const nodes, graphML = "~id\n1\n", `<graphml><graph><node id="1"/></graph></graphml>`
	files{
		"t/b.csv": nodes, "t/a/z.tsv.gz": gzipped(nodes), "t/license.csv": nodes, "t/g.graphml": graphML, "t/notes.txt": "1 2\n",
		"t/.hidden.csv": nodes, "t/.git/x.csv": nodes, "t/_SUCCESS": "", "t/b.csv.crc": "", "t/~$b.xlsx": "", "t/_temporary/x.csv": nodes,
		"g/g.graphml": graphML, "g/notes.txt": "1 2\n",
		"txt/README.txt": "read me", "txt/LICENSE.txt": "free", "txt/web.txt": "1 2\n",
		"none/README.md": "read me",
	}.enter(t)
	foreigntest.Check(t, os.Symlink("../g", "t/link"))
	foreigntest.Check(t, os.Symlink("../g", "t/link.csv"))
	inputs := open(t, exchange.ReadOptions{}, "t")
	foreigntest.Equal(t, []string{"t/a/z.tsv.gz", "t/b.csv", "t/license.csv"}, paths(inputs))
	foreigntest.WantLines(t, inputs.Notes()[:1], "t: left out g.graphml, notes.txt, .git", "and 4 more")
	foreigntest.Equal(t, []string{"t/g.graphml"}, paths(open(t, exchange.ReadOptions{Format: exchange.GraphML}, "t")))
	foreigntest.Equal(t, []string{"g/g.graphml", "txt/web.txt"}, paths(open(t, exchange.ReadOptions{}, "g", "txt")))
	foreigntest.Equal(t, []string{"t/link/g.graphml"}, paths(open(t, exchange.ReadOptions{}, "t/link")))
	wantRefusal(t, exchange.ReadOptions{}, []string{"none"}, "none is a folder with no data file")
}

func TestHolds(t *testing.T) {
	files{
		"in/h.csv": ":ID\n", "in/deep/p.csv.gz": gzipped("1\n"), "other/x.csv": "",
		"m/map.yaml": "files: [{file: ../in/deep/p.csv.gz, header: ../in/h.csv}]",
	}.enter(t)
	foreigntest.Check(t, os.Symlink("in/h.csv", "link"))
	inputs := open(t, exchange.ReadOptions{Mapping: "m/map.yaml"})
	for path, want := range map[string]bool{
		"in/h.csv": true, "in/deep/p.csv.gz": true, "m/map.yaml": true, "in": true, "m": true, ".": true, "link": true,
		"other": false, "other/x.csv": false, "in/new.jsonl": false, "-": false,
	} {
		if got := inputs.Holds(path); got != want {
			t.Errorf("Holds(%q) is %v", path, got)
		}
	}
}
