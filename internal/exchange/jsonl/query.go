package jsonl

import (
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
)

// A queryRow is a result of apoc.export.json.query. Its columns hold nodes and
// relationships, also within lists, maps and paths, and other rows may repeat them.
type queryRow struct {
	piece
	scanner *jsonvalue.Scanner
	passed  int // bytes of the text that position has passed

	elements []piece // each named by its id
	others   int     // values outside them
}

func unpackRow(pc piece) (*queryRow, error) {
	r := &queryRow{piece: pc, scanner: jsonvalue.NewScanner(pc.text)}
	if err := r.value(); err != nil {
		return nil, err
	}
	return r, r.scanner.End()
}

func (r *queryRow) value() error {
	s := r.scanner
	switch s.Peek() {
	case '[':
		return s.Items(r.value)
	case '{':
		start, ahead := s.Offset(), *s
		o, err := parseObject(&ahead, openElement)
		id, noID := o.id("id")
		if _, isElement := recognizeAPOC(o); err != nil || noID != nil || !isElement {
			return s.Members(func(string) error { return r.value() })
		}
		for *s = ahead; r.passed < start; r.passed++ {
			r.pass(r.text[r.passed])
		}
		r.elements = append(r.elements, piece{r.position, r.text[start:s.Offset()], apoc{}.group(o), string(id)})
		return nil
	default:
		v, err := s.Value()
		if !v.IsNull() {
			r.others++
		}
		return err
	}
}

// isQueryRow reports whether an object with no id of its own holds APOC's elements.
func isQueryRow(pc piece, o object) bool {
	if o.has("id") {
		return false
	}
	r, err := unpackRow(pc)
	return err == nil && len(r.elements) > 0
}

// unpacking turns a visitor of elements into one of rows. It visits each element once.
func unpacking(notes *format.Tally, visit func(piece) error) func(piece) error {
	seen := map[group]map[string]bool{nodes: {}, edges: {}}
	return func(pc piece) error {
		r, err := unpackRow(pc)
		if err != nil {
			return visit(pc) // which finds the same fault
		}
		notes.Add("values in the rows that are no node or relationship, left out", r.others)
		for _, element := range r.elements {
			if !seen[element.group][element.name] {
				seen[element.group][strings.Clone(element.name)] = true
				if err := visit(element); err != nil {
					return err
				}
			}
		}
		return nil
	}
}
