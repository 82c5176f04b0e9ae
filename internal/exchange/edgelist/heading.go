package edgelist

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
)

var (
	matrixMarketMark = regexp.MustCompile(`(?i)^%%?MatrixMarket\b`)
	bipartiteMark    = regexp.MustCompile(`^% *bip\b`)
	dimacsMark       = regexp.MustCompile(`^p\s+(sp|edges?|col|max|min)\s+\d+\s+\d+$`)
)

func (t top) startsWith(mark *regexp.Regexp) bool {
	return len(t.comments) > 0 && mark.MatchString(t.comments[0])
}

// refuseLookalikes knows the formats whose lines would pass for edges.
func (t top) refuseLookalikes() error {
	if i := slices.IndexFunc(t.lines, dimacsMark.MatchString); i >= 0 {
		return format.Invalidf("line %d marks a DIMACS file, which is not read; keep the lines of its edges, without their first letter", t.numbers[i])
	}
	if t.startsWith(matrixMarketMark) && slices.Contains(strings.Fields(t.comments[0]), "array") {
		return format.Invalidf("this is a dense matrix, which is not read; save it in Matrix Market's coordinate format")
	}
	return nil
}

func (s *source) findHeadings(t top) {
	var rows [][]string
	widest := 0
	for _, line := range t.lines {
		fields, _ := s.separator.split(nil, line)
		rows, widest = append(rows, fields), max(widest, len(fields))
	}
	for _, comment := range t.comments {
		comment = strings.TrimLeft(comment, "#% \t")
		separator := guessSeparator([]string{comment})
		if words, _ := separator.split(nil, comment); len(words) > 1 && isHeading(words[:2]) {
			if s.headings = words; separator == blanks && len(words) > widest { // a sentence
				s.headings = words[:2]
			}
		}
	}
	if t.startsWith(matrixMarketMark) && len(rows) > 0 {
		s.headingLine = t.numbers[0]
		return
	}
	for i, words := range rows {
		if (i == 0 || len(words) > 1) && isHeading(words) {
			s.headings, s.headingLine = words, t.numbers[i]
			return
		}
		if standsOverNumbers(words, rows[i+1:]) {
			if s.headingLine = t.numbers[i]; len(words) == len(rows[i+1]) {
				s.headings = words
			}
			return
		}
		if len(words) > 1 && words[0] != "" && words[1] != "" { // an edge, not a title
			return
		}
	}
}

func isNumber(field string) bool {
	_, ok := parseFloat(field)
	return ok || isDigits(field)
}

func startsWithNumbers(fields []string) bool {
	return len(fields) > 1 && isNumber(fields[0]) && isNumber(fields[1])
}

// standsOverNumbers reports whether words are all text, above edges whose ids are all numbers.
func standsOverNumbers(words []string, rows [][]string) bool {
	return len(words) > 1 && len(rows) > 0 && !slices.ContainsFunc(words, isNumber) &&
		!slices.ContainsFunc(rows, func(fields []string) bool { return !startsWithNumbers(fields) })
}

// nameSides keeps apart the two sets of ids in a bipartite file of KONECT's, which both count from 1.
func (s *source) nameSides() {
	s.sides = [2]string{"left", "right"}
	s.remarks = append(s.remarks, fmt.Sprintf("the file is bipartite, so its sources have the keys %s:id and its targets %s:id; "+
		"--from-space and --to-space give other names", s.sides[0], s.sides[1]))
}

// doubtFirstLine is for files that start with their numbers of nodes and edges.
func (s *source) doubtFirstLine(t top) {
	if s.adjacency || s.headingLine > 0 || s.lines < 2 || len(t.lines) == 0 {
		return
	}
	if first, _ := s.separator.split(nil, t.lines[0]); startsWithNumbers(first) && first[1] == fmt.Sprint(s.lines-1) {
		s.remarks = append(s.remarks, fmt.Sprintf("line %d is read as an edge, though its second number is that of the lines below; "+
			"if it counts the nodes and edges, start it with #", t.numbers[0]))
	}
}

func isHeading(words []string) bool {
	if len(words) == 1 {
		return stem(words[0]) == "" && words[0] != ""
	}
	_, _, found := endpointsIn(words)
	return found
}

// endpointsIn finds a usual pair of headings for the ends of an edge.
func endpointsIn(words []string) (from, to int, found bool) {
	var stems []string
	for _, word := range words {
		stems = append(stems, stem(word))
	}
	for _, pair := range [][2]string{
		{"from", "to"}, {"source", "target"}, {"src", "dst"}, {"src", "dest"}, {"source", "destination"},
		{"source", "dest"}, {"src", "tgt"}, {"src", "trg"}, {"origin", "destination"},
	} {
		if from, to = slices.Index(stems, pair[0]), slices.Index(stems, pair[1]); from >= 0 && to >= 0 {
			return from, to, true
		}
	}
	return 0, 0, false
}

// stem returns a heading such as FromNodeId without what says "node" or "id".
func stem(word string) string {
	word = strings.ToLower(strings.NewReplacer("_", "", " ", "").Replace(word))
	for _, suffix := range []string{"nid", "id", "node", "vertex"} {
		word = strings.TrimSuffix(word, suffix)
	}
	return word
}
