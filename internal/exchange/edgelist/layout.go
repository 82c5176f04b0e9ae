package edgelist

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// plainMark is the comment by which a file says that blanks separate its fields
// and that it has no heading.
const plainMark = "# separated by spaces"

// A layout is how the lines of a file are to be read.
type layout struct {
	separator   separator
	headings    []string
	headingLine int // the last line above the data that is no comment, or 0

	from, to, edgeType int       // column numbers from 0
	columns            []column  // those of from, to and edgeType are unused
	sides              [2]string // the id spaces of sources and targets, if they differ
}

// A top is the start of a file.
type top struct {
	comments []string // above the first line
	lines    []string
	numbers  []int // of lines
}

func (s *source) readTop(ctx context.Context) (t top, err error) {
	const sampleLines, sampleComments, sampleLineBytes = 200, 200, 16 << 10
	enough := errors.New("enough lines")
	err = s.eachLine(ctx, func(number int, line string) error {
		trimmed, comment := content(line)
		switch {
		case comment && t.lines == nil && len(t.comments) < sampleComments:
			t.comments = append(t.comments, strings.Clone(trimmed[:min(len(trimmed), sampleLineBytes)]))
		case comment || strings.Trim(trimmed, ",;|") == "":
		case len(t.lines) == sampleLines:
			return enough
		default:
			t.numbers = append(t.numbers, number)
			t.lines = append(t.lines, strings.Clone(trimmed[:min(len(trimmed), sampleLineBytes)]))
		}
		return nil
	})
	if errors.Is(err, enough) {
		err = nil
	}
	return t, err
}

// decideLayout settles the separator and the headings from the start of the file.
func (s *source) decideLayout(t top) (err error) {
	plain := slices.Contains(t.comments, plainMark)
	switch {
	case s.opts.Delimiter != "":
		if s.separator, err = givenSeparator(s.opts.Delimiter); err != nil {
			return err
		}
	case plain:
		s.separator = blanks
	default:
		s.separator = guessSeparator(t.lines)
	}
	if s.adjacency {
		return nil
	}
	if !plain {
		if err := t.refuseLookalikes(); err != nil {
			return err
		}
		s.findHeadings(t)
	}
	if t.startsWith(bipartiteMark) && !s.opts.EndsHaveSpaces {
		s.nameSides()
	}
	if len(s.opts.Columns) > 0 {
		s.headings = s.opts.Columns
	}
	s.from, s.to, s.edgeType = 0, 1, heading.None
	if from, to, found := endpointsIn(s.headings); found {
		s.from, s.to = from, to
	}
	for _, role := range []struct {
		flag, name string
		column     *int
	}{{"--from-column", s.opts.FromColumn, &s.from}, {"--to-column", s.opts.ToColumn, &s.to}, {"--type-column", s.opts.TypeColumn, &s.edgeType}} {
		if role.name != "" {
			if *role.column = heading.Find(s.headings, role.name); *role.column == heading.None {
				return format.Invalidf("%s names %s, and the file has no such heading; name its columns with --columns", role.flag, format.Excerpt(role.name))
			}
		}
	}
	if s.from == s.to {
		return format.Invalidf("column %d would be both ends of an edge; give both --from-column and --to-column", s.from+1)
	}
	return nil
}

func (l *layout) holdsProperty(i int) bool { return i != l.from && i != l.to && i != l.edgeType }

// addColumn names the next column, and applies what the options say of it.
func (s *source) addColumn() error {
	i := len(s.columns)
	c := column{name: "column" + strconv.Itoa(i+1), preferComma: s.opts.DecimalComma}
	if i < len(s.headings) && s.headings[i] != "" {
		c.name = s.headings[i]
	} else if i == 2 {
		c.name = format.WeightProperty
	}
	if strings.EqualFold(c.name, format.WeightProperty) {
		c.name = format.WeightProperty
	}
	if !s.holdsProperty(i) {
		s.columns = append(s.columns, column{ignored: true})
		return nil
	}
	if err := graph.CheckName("property name", c.name); err != nil {
		return fmt.Errorf("the heading of column %d: %w; name the columns with --columns", i+1, err)
	}
	if slices.ContainsFunc(s.columns, func(earlier column) bool { return earlier.name == c.name }) {
		return format.Invalidf("two columns are named %s; name the columns with --columns", format.Excerpt(c.name))
	}
	for _, name := range slices.Sorted(maps.Keys(s.opts.Types)) {
		if heading.Find([]string{c.name}, name) != heading.None {
			if err := c.give(s.opts.Types[name]); err != nil {
				return err
			}
		}
	}
	s.columns = append(s.columns, c)
	return nil
}

// survey reads the whole file, to learn how many columns it has and their types.
func (s *source) survey(ctx context.Context) error {
	return s.eachSplitLine(ctx, func(l *splitLine) error {
		s.lines++
		if l.attributes != "" {
			s.withAttributes++
		}
		if s.adjacency || len(l.fields) > maxColumns {
			s.hasEdges = s.hasEdges || len(l.fields) > 1
			return nil
		}
		for len(s.columns) < len(l.fields) {
			if err := s.addColumn(); err != nil {
				return s.named(err)
			}
		}
		s.hasEdges = len(s.columns) > 1
		for i, field := range l.fields {
			if c := &s.columns[i]; !c.ignored && !s.isNull(field) {
				c.observe(field, l.number)
			}
		}
		return nil
	})
}

func (s *source) isNull(field string) bool { return field == "" || slices.Contains(s.opts.Null, field) }
