package exchange_test

import (
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
)

func TestCompressionAndStandardInputChangeNothing(t *testing.T) {
	const top, bottom = "source,target\n", "a,b\n"
	all := files{"plain.gz": top + bottom, "e.csv.gz": gzipped(top) + gzipped(bottom), "misnamed.csv": zstded(top + bottom)}
	all.enter(t)
	for name, contents := range all {
		wantElements(t, open(t, exchange.ReadOptions{}, "K="+name), "a>b/K")
		wantElements(t, open(t, exchange.ReadOptions{Stdin: strings.NewReader(contents)}, "K=-"), "a>b/K")
	}
}

func TestReadersSeeTheOriginalName(t *testing.T) {
	files{"person_0_0.csv.gz": gzipped("id|name\n1|a\n"), "person_knows_person_0_0.csv.zst": zstded("Person.id|Person.id\n1|1\n")}.enter(t)
	wantElements(t, open(t, exchange.ReadOptions{}, "."), "Person:1/Person Person:1>Person:1/KNOWS")
}

func TestBadArchivesAreRefused(t *testing.T) {
	const nodes = "~id\n1\n2\n"
	gz, zst := gzipped(nodes), zstded(nodes)
	files{
		"good.gz": gz, "cut.gz": gz[:len(gz)-3], "head.gz": gz[:4], "cut.zst": zst[:len(zst)-3], "twice.gz": gzipped(zst),
		"bomb.zst": strings.Repeat(zstded(strings.Repeat("a", 8<<20)), 20), "bad.gz": gzipped("~id,n:nonsense\n1,2\n"),
	}.enter(t)
	for name, want := range map[string]string{
		"cut.gz": "cut short", "head.gz": "cut short", "cut.zst": "cut short", "twice.gz": "compressed twice",
		"bomb.zst": "more than 500 times", "bad.gz": "line 1",
	} {
		wantRefusal(t, exchange.ReadOptions{}, []string{"good.gz", name}, name+": ", want)
	}
	wantRefusal(t, exchange.ReadOptions{Stdin: strings.NewReader("~id,n:nonsense\n")}, []string{"-"}, "standard input: line 1")
}

func TestAnErrorInReadingNamesTheArchive(t *testing.T) {
	files{"g.graphml.gz": gzipped(`<graphml><graph><node id="1"/></graph></graphml>`), "n.csv.gz": gzipped("~id\n1\n\"2\n")}.enter(t)
	inputs := open(t, exchange.ReadOptions{}, "n.csv.gz", "g.graphml.gz")
	err := inputs[0].Read(t.Context(), format.Nodes, func(format.Record) error { return nil })
	if foreigntest.WantError(t, err, graph.ErrInvalid, "line 3"); !strings.HasPrefix(err.Error(), "n.csv.gz: ") {
		t.Errorf("got %v", err)
	}
	foreigntest.Check(t, os.WriteFile("g.graphml.gz", nil, 0o600))
	err = inputs[1].ReadRows(t.Context(), format.Nodes, func(*format.Row) error { return nil })
	foreigntest.WantError(t, err, err, "g.graphml.gz changed")
}

func TestCancellingEndsAWaitForStandardInput(t *testing.T) {
	files{}.enter(t)
	ctx, cancel := context.WithCancel(t.Context())
	stdin, typist := io.Pipe()
	defer typist.Close()
	go func() {
		_, _ = io.WriteString(typist, "~id\n") // It returns once Open is reading.
		cancel()
	}()
	_, err := exchange.Open(ctx, []string{"-"}, exchange.ReadOptions{Stdin: stdin})
	foreigntest.WantError(t, err, context.Canceled)
}
