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
	for cut := range len(script) + 1 {
		var got []piece
		for p, err := range pieces(strings.NewReader("/*" + strings.Repeat(" ", chunkBytes-cut-5) + "*/\n" + script)) {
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
