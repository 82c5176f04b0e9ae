package shell

import (
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/cypher/syntax"
)

func TestPiecesAreTheSameWhereverAChunkEnds(t *testing.T) {
	const script = "A 'é;';\r\n:param x => 1 // c;\r\n/* ; */ B; // d\r:begin\n:param {\na: ['}'], // )\nb: 2} // e\nC"
	want := []piece{
		{"A 'é;'", place{2, 1}}, {":param x => 1", place{3, 1}}, {"B", place{4, 9}}, {":begin", place{5, 1}},
		{":param {\na: ['}'], // )\nb: 2} ", place{6, 1}}, {"C", place{9, 1}},
	}
	const chunk = 256
	for cut := range len(script) + 1 {
		var got []piece
		for p, err := range piecesBy(strings.NewReader("/*"+strings.Repeat(" ", chunk-cut-5)+"*/\n"+script), chunk) {
			if got = append(got, p); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("cut at %d: got %v", cut, got)
		}
	}
}

func TestAnEndlessStatementIsRefused(t *testing.T) {
	script := strings.NewReader("A;\n\n'" + strings.Repeat("x", 3*syntax.MaxBytes))
	var last piece
	var err error
	for p, failure := range pieces(script) {
		last, err = p, failure
	}
	if err == nil || !strings.Contains(err.Error(), "at most 4 MiB") || last.line != 3 || script.Len() == 0 {
		t.Errorf("got %v at line %d, with %d bytes unread", err, last.line, script.Len())
	}
}

func TestAStringThatSpansLinesIsTheSameWithAnyLineEnd(t *testing.T) {
	for script, want := range map[string]string{
		"// it's\nA 'x\ny'":       "A 'x\ny'",
		"// it's\r\nA 'x\r\ny'":   "A 'x\ny'",
		"A 'x\ry';\r":             "A 'x\ny'",
		"A 'x\r\ny', `\r`;\n":     "A 'x\r\ny', `\r`", // these are not the script's line ends
		"A 'x\r\ny', '\r';\r\n\n": "A 'x\ny', '\r'",
	} {
		var got []string
		for p, err := range pieces(strings.NewReader(script)) {
			if got = append(got, p.text); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, []string{want}) {
			t.Errorf("%q gave %q", script, got)
		}
	}
}
