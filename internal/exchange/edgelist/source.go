// Package edgelist reads edge lists and adjacency lists, and writes edge lists.
package edgelist

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

type source struct {
	path      string
	file      *os.File
	opts      format.ReadOptions
	adjacency bool
	decoder   *text.Reader // of the latest pass

	layout
	lines, withAttributes int
	lateComments          int // below the first line of data
	remarks               []string
	hasEdges              bool
	description           format.Description
}

// Open opens an edge list, or a list of nodes if it has one column. It reads the
// file once, to settle the columns' types. The source is a format.RowSource.
func Open(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	return open(ctx, &source{path: path, opts: opts})
}

// OpenAdjacency opens a file whose lines each have a vertex and then its
// neighbours. Reading its nodes holds their keys in memory.
func OpenAdjacency(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	return open(ctx, &source{path: path, opts: opts, adjacency: true})
}

func open(ctx context.Context, s *source) (_ format.Source, err error) {
	if s.file, err = os.Open(s.path); err != nil {
		return nil, err
	}
	if err := s.prepare(ctx); err != nil {
		s.file.Close()
		return nil, err
	}
	return s, nil
}

func (s *source) prepare(ctx context.Context) error {
	err := graph.CheckName("edge type", s.givenType())
	for _, label := range s.opts.GivenLabels() {
		err = cmp.Or(err, graph.CheckName("label", label))
	}
	if err != nil {
		return s.named(err)
	}
	t, err := s.readTop(ctx)
	if err != nil {
		return err
	}
	if err := s.decideLayout(t); err != nil {
		return s.named(err)
	}
	if err := s.survey(ctx); err != nil {
		return err
	}
	s.doubtFirstLine(t)
	s.description = format.Description{
		Identity: format.Identity{Endpoints: format.Implied}, Decisions: s.decisions(), Notes: s.notes(),
	}
	return nil
}

func (s *source) givenType() string { return cmp.Or(s.opts.GivenType(), format.DefaultEdgeType) }

func (s *source) named(err error) error { return fmt.Errorf("%s: %w", s.path, err) }

func (s *source) eachLine(ctx context.Context, visit func(number int, line string) error) (err error) {
	if s.decoder, err = text.Decode(io.NewSectionReader(s.file, 0, math.MaxInt64), s.opts.Encoding); err != nil {
		return s.named(err)
	}
	return eachLine(ctx, s.decoder, s.named, visit)
}

// A splitLine is a line that holds data.
type splitLine struct {
	number     int
	raw        string
	fields     []string
	attributes string
}

func (s *source) eachSplitLine(ctx context.Context, visit func(*splitLine) error) error {
	var l splitLine
	s.lateComments = 0
	return s.eachLine(ctx, func(number int, line string) error {
		if trimmed, comment := content(line); comment || trimmed == "" || number <= s.headingLine {
			if comment && l.number > 0 {
				s.lateComments++
			}
			return nil
		}
		l.number, l.raw = number, line
		if l.fields, l.attributes = s.separator.split(l.fields[:0], line); len(l.fields) == 0 {
			return nil
		}
		return visit(&l)
	})
}

func (s *source) decisions() []string {
	decisions := []string{"encoding: " + s.decoder.Encoding(), "separator: " + s.separator.String()}
	if s.headingLine > 0 {
		decisions = append(decisions, fmt.Sprintf("line %d is a heading, and the data are below it", s.headingLine))
	}
	if s.adjacency {
		return append(decisions, "each line is the key of a node, and then those of its neighbours")
	}
	for i := range s.columns {
		role := "the edge's type"
		switch {
		case !s.hasEdges:
			role = "the key of a node"
		case i == s.from:
			role = "the key of the edge's source"
		case i == s.to:
			role = "the key of the edge's target"
		case s.holdsProperty(i):
			role = s.columns[i].describe()
		}
		decisions = append(decisions, fmt.Sprintf("column %d: %s", i+1, role))
	}
	return decisions
}

func (s *source) notes() []string {
	notes := append(s.decoder.Notes(), s.remarks...)
	if s.hasEdges && s.opts.GivenType() == "" && (s.adjacency || s.edgeType < 0) {
		notes = append(notes, "edges have no type, so they get "+format.DefaultEdgeType+"; --type gives another")
	}
	if !s.adjacency && len(s.columns) > 2 && s.columns[2].name == format.WeightProperty && !s.columns[2].ignored {
		notes = append(notes, "the third column is read as the property "+format.WeightProperty)
	}
	for i, c := range s.columns {
		if !c.ignored && c.given == graph.KindNull && c.kind() == graph.KindString {
			notes = append(notes, fmt.Sprintf("column %d is %s", i+1, c.describe()))
		}
	}
	if s.lines == 0 {
		notes = append(notes, "the file has no edges and no nodes")
	}
	var counts format.Tally
	counts.Add("lines among the data that start with # or %, left out as comments", s.lateComments)
	if !s.adjacency {
		counts.Add("dictionaries of attributes read as properties", s.withAttributes)
	}
	return append(notes, counts.Lines()...)
}

func (s *source) Describe() format.Description { return s.description }

func (s *source) Close() error { return s.file.Close() }

func (s *source) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	return format.ReadRecords(ctx, s, part, visit)
}

func (s *source) ReadRows(ctx context.Context, part format.Part, visit func(*format.Row) error) error {
	switch {
	case s.adjacency && part == format.Nodes:
		return s.readVertices(ctx, visit)
	case s.adjacency:
		return s.readNeighbours(ctx, visit)
	case s.hasEdges != (part == format.Edges):
		return ctx.Err()
	}
	var row format.Row
	labels, edgeType := s.opts.GivenLabels(), s.givenType()
	return s.eachSplitLine(ctx, func(l *splitLine) error {
		row = format.Row{Line: l.number, IsEdge: s.hasEdges, Fields: row.Fields[:0], Raw: l.raw}
		if s.hasEdges {
			row.Type = edgeType
			row.Bad = s.fillEdge(&row, l)
		} else {
			row.Node, row.Labels, row.Bad = format.Ref(l.fields[0]), labels, s.checkLine(l, 1)
		}
		return visit(&row)
	})
}

func (l *splitLine) errorAt(column int, value string, err error) error {
	return fmt.Errorf("line %d, column %d, value %s: %w", l.number, column+1, format.Excerpt(value), err)
}

// checkLine checks the text of a line, and that its first fields are keys.
func (s *source) checkLine(l *splitLine, keys int) error {
	if err := s.decoder.Check(l.raw); err != nil {
		for i, field := range l.fields {
			if s.decoder.Check(field) != nil {
				return l.errorAt(i, field, err)
			}
		}
		return l.errorAt(len(l.fields), l.attributes, err)
	}
	for i := range keys {
		if err := l.checkKey(i); err != nil {
			return err
		}
	}
	return nil
}

func (l *splitLine) checkKey(i int) error {
	if i >= len(l.fields) || l.fields[i] == "" {
		return fmt.Errorf("line %d, column %d: %w", l.number, i+1,
			format.Invalidf("%s has no id there; add it, or start the line with # if it is a comment", format.Excerpt(l.raw)))
	}
	if key := l.fields[i]; len(key) > graph.MaxKeyBytes {
		return l.errorAt(i, key, graph.CheckKey(key))
	}
	return nil
}

func (s *source) fillEdge(row *format.Row, l *splitLine) error {
	if len(l.fields) > len(s.columns) {
		return fmt.Errorf("line %d: %w", l.number,
			format.Limitf("it has more than %d columns; for an adjacency list, pass --format adjlist", maxColumns))
	}
	if err := cmp.Or(s.checkLine(l, 0), l.checkKey(s.from), l.checkKey(s.to)); err != nil {
		return err
	}
	row.From, row.To = format.InSpace(s.sides[0], format.Ref(l.fields[s.from])), format.InSpace(s.sides[1], format.Ref(l.fields[s.to]))
	if max(len(row.From), len(row.To)) > graph.MaxKeyBytes {
		return fmt.Errorf("line %d: %w", l.number, cmp.Or(graph.CheckKey(string(row.From)), graph.CheckKey(string(row.To))))
	}
	for i, field := range l.fields {
		c := &s.columns[i]
		if i == s.edgeType && !s.isNull(field) {
			if err := graph.CheckName("edge type", field); err != nil {
				return l.errorAt(i, field, err)
			}
			row.Type = field
		}
		if c.ignored || s.isNull(field) {
			continue
		}
		value, ok := c.parse(field)
		if !ok {
			return l.errorAt(i, field, format.Invalidf("it is no %s; correct it, or change --column-type", c.kind()))
		}
		if len(field) > graph.MaxValueBytes {
			return l.errorAt(i, field, value.Check())
		}
		row.Fields = append(row.Fields, format.Field{Name: c.name, Value: value})
	}
	if l.attributes == "" {
		return nil
	}
	var err error
	if row.Fields, err = appendAttributes(row.Fields, l.attributes); err != nil {
		err = format.Invalidf("%v; write the attributes as in {'weight': 3}", err)
	}
	for _, field := range row.Fields {
		err = cmp.Or(err, graph.CheckName("property name", field.Name), field.Value.Check())
	}
	if err != nil {
		return l.errorAt(len(l.fields), l.attributes, err)
	}
	return nil
}

// checkAdjacent checks a line of an adjacency list.
func (s *source) checkAdjacent(l *splitLine) error {
	if l.attributes != "" {
		return l.errorAt(len(l.fields), l.attributes, format.Invalidf("an adjacency list has no attributes; pass --format edgelist"))
	}
	if len(l.fields) > 1 && strings.HasPrefix(l.fields[1], "{") && strings.HasSuffix(strings.TrimSpace(l.raw), "}") {
		return l.errorAt(1, l.fields[1], format.Invalidf("NetworkX's multi-line adjacency lists are not read; save the graph as an edge list"))
	}
	return s.checkLine(l, len(l.fields))
}

// readVertices also delivers the bad lines of an adjacency list.
func (s *source) readVertices(ctx context.Context, visit func(*format.Row) error) error {
	var row format.Row
	seen, labels := map[string]struct{}{}, s.opts.GivenLabels()
	return s.eachSplitLine(ctx, func(l *splitLine) error {
		row = format.Row{Line: l.number, Node: format.Ref(l.fields[0]), Labels: labels, Bad: s.checkAdjacent(l), Raw: l.raw}
		if row.Bad == nil {
			if _, again := seen[l.fields[0]]; again {
				return nil
			}
			seen[strings.Clone(l.fields[0])] = struct{}{}
		}
		return visit(&row)
	})
}

func (s *source) readNeighbours(ctx context.Context, visit func(*format.Row) error) error {
	var row format.Row
	edgeType := s.givenType()
	return s.eachSplitLine(ctx, func(l *splitLine) error {
		if s.checkAdjacent(l) != nil {
			return nil
		}
		for _, neighbour := range l.fields[1:] {
			row = format.Row{Line: l.number, IsEdge: true, From: format.Ref(l.fields[0]), To: format.Ref(neighbour), Type: edgeType}
			if err := visit(&row); err != nil {
				return err
			}
		}
		return nil
	})
}
