// Package graphml reads GraphML as the usual tools write it, and writes GraphML
// from which Graft reads the whole graph back.
package graphml

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

type source struct {
	path string
	file *os.File
	opts format.ReadOptions

	description                     format.Description
	fileNotes, nodeNotes, edgeNotes []string
}

// Open opens a GraphML file, and reads its keys.
func Open(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s := &source{path: path, file: file, opts: opts}
	if opts.Encoding == "" {
		s.opts.Encoding, err = chooseEncoding(ctx, s.contents())
	}
	if err == nil {
		err = s.pass(ctx, format.Nodes, nil)
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func (s *source) contents() io.Reader { return io.NewSectionReader(s.file, 0, math.MaxInt64) }

func (s *source) pass(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	input, err := text.Decode(s.contents(), s.opts.Encoding)
	if err != nil {
		return err
	}
	p := &parser{scanner: newScanner(input), ctx: ctx, opts: s.opts, part: part, visit: visit, keys: map[keyID]*key{}, withDefaults: map[string][]*key{}}
	if err := p.readDocument(); err != nil {
		return err
	}
	s.description = format.Description{
		Schema: p.schema, Decisions: p.decisions(), Identity: format.Identity{Local: !p.isGrafts, Endpoints: format.Implied},
	}
	s.fileNotes = slices.Concat(input.Notes(), p.fileNotes.Lines(), p.idleFlags())
	if part == format.Nodes {
		s.nodeNotes = p.notes.Lines()
	} else {
		s.edgeNotes = p.notes.Lines()
	}
	return nil
}

// idleFlags notes the flags that change nothing here. They may be meant for another input.
func (p *parser) idleFlags() (notes []string) {
	if p.opts.KeyColumn+p.opts.FromColumn+p.opts.ToColumn != "" {
		notes = append(notes, "--key, --from-column and --to-column do not apply, since GraphML has its own ids")
	}
	for _, flag := range [][2]string{{"--label-column", p.opts.LabelColumn}, {"--type-column", p.opts.TypeColumn}} {
		if flag[1] != "" && !slices.ContainsFunc(p.declared, func(k *key) bool { return strings.EqualFold(k.name, flag[1]) }) {
			notes = append(notes, fmt.Sprintf("%s names %s, and the file declares no such key", flag[0], format.Excerpt(flag[1])))
		}
	}
	return notes
}

func (p *parser) decisions() []string {
	const mostShown = 200
	decisions := []string{"encoding: " + p.tape.input.Encoding(), "a node's id is its key; an edge's id is not kept"}
	for _, k := range p.declared[:min(len(p.declared), mostShown)] {
		if k.domain == "node" || k.domain == "edge" || k.domain == "all" {
			decisions = append(decisions, k.describe())
		}
	}
	if more := len(p.declared) - mostShown; more > 0 {
		decisions = append(decisions, fmt.Sprintf("and %d more keys", more))
	}
	return decisions
}

func (s *source) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	var stopped error
	err := s.pass(ctx, part, func(record format.Record) error {
		stopped = visit(record)
		return stopped
	})
	if err != nil && stopped == nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	return err
}

func (s *source) Describe() format.Description {
	description := s.description
	description.Notes = slices.Concat(s.fileNotes, s.nodeNotes, s.edgeNotes)
	return description
}

func (s *source) Close() error { return s.file.Close() }
