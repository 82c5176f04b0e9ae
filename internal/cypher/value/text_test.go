package value

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
)

func TestLiterals(t *testing.T) {
	for want, v := range map[string]any{
		"[9999999.0, 1.0E7, 0.001, 1.5E-4, -1.0E100]": items(9999999.0, 1e7, 0.001, 0.00015, -1e100),
		`'it\'s\n\\\u001B é'`:                         "it's\n\\\x1b é",
		"{`a ``b`: null, k: [true]}":                  object{"k": items(true), "a `b": nil},
		"[(#1), [#2], (#1)-[#2]-(#3)]":                items(Node(1), Edge(2), walk(1, 2, 3)),
		"0x01ff":                                      FromStored(graph.Bytes([]byte{1, 255})),
		"localdatetime('1970-01-01T00:00')":           graph.LocalDateTime{},
		"point({x: 1.0, y: 2.0, crs: 'cartesian'})":   graph.Point{SRID: 7203, X: 1, Y: 2},
		"point({x: 0.0, y: 0.0, z: 3.0, srid: 5})":    graph.Point{SRID: 5, Z: 3, HasZ: true},
	} {
		expect(t, want)(of(v), nil)
	}
}

func TestLiteralsAreBounded(t *testing.T) {
	long, doubled := strings.Repeat("é", 10_000), of(1)
	for range 100 { // far too many items to visit
		doubled = List(doubled, doubled)
	}
	for _, v := range items(long, object{long: 1}, doubled, FromStored(graph.Bytes([]byte(long)))).Items() {
		if text := v.String(); utf8.RuneCountInString(text) != maxLiteral+1 || !strings.HasSuffix(text, "…") {
			t.Errorf("got %s", text)
		}
	}
}
