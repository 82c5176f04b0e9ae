package jsonl

import (
	"context"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
	"github.com/graftdb/graft/internal/exchange/text"
)

// A pass is one reading of a source's nodes, or of its edges. An element whose
// group cannot be told is bad, and goes with the nodes.
type pass struct {
	*source
	ctx     context.Context
	wanted  group
	visit   func(*format.Row) error
	builder builder
	input   *text.Reader

	ordinal     int                 // elements of the wanted group so far
	hasNodes    bool                // well-formed ones
	inOrder     []format.Ref        // the nodes, if edges name them by position
	seen        map[format.Ref]bool // the nodes so far, if endpoints may add more
	definitions []graph.Definition
}

func (p *pass) run() error {
	if p.wanted == edges {
		if p.flat.byPosition {
			if err := p.each(&format.Tally{}, p.rememberNode); err != nil {
				return err
			}
		}
		return p.each(&format.Tally{}, p.deliver)
	}
	p.seen = map[format.Ref]bool{}
	if err := p.each(&p.builder.notes, p.deliver); err != nil || p.apoc == nil || p.hasNodes && !p.apoc.inRows {
		return err
	}
	return p.each(&format.Tally{}, p.deliverEndpoints)
}

func (p *pass) each(notes *format.Tally, visit func(piece) error) error {
	c, err := p.rewind(p.ctx)
	if err != nil {
		return err
	}
	if p.input = c.input; p.apoc != nil && p.apoc.inRows {
		visit = unpacking(notes, visit)
	}
	if err := c.pieces(p.layout, notes, visit); err != nil {
		return err
	}
	p.encoding, p.decodingNote = c.input.Encoding(), c.input.Notes()
	return nil
}

// parsePiece also counts the numbers that had to stay text.
func parsePiece(pc piece, open opening) (o object, oversized int, err error) {
	s := jsonvalue.NewScanner(pc.text)
	if s.Peek() != '{' {
		return nil, 0, format.Invalidf("%s is not a JSON object, which a node or an edge must be; correct or remove it", format.Excerpt(pc.text))
	}
	if o, err = parseObject(s, open); err != nil {
		return nil, 0, err
	}
	if pc.name != "" && !o.has("id") {
		o = append(o, member{name: "id", offset: 1, value: graph.String(pc.name)})
	}
	return o, s.Oversized, s.End()
}

func (p *pass) parse(pc piece) (o object, oversized int, err error) {
	if err := p.input.Check(pc.text); err != nil {
		return nil, 0, &jsonvalue.Error{Offset: max(0, strings.IndexRune(pc.text, utf8.RuneError)), Err: err}
	}
	if p.apoc != nil {
		return parsePiece(pc, openElement)
	}
	return parsePiece(pc, openNothing)
}

func (p *pass) deliver(pc piece) error {
	g := pc.group
	if g == unknown && p.apoc != nil {
		g = p.apoc.glance(pc.text)
	}
	if g != unknown && g != p.wanted {
		return nil
	}
	o, oversized, err := p.parse(pc)
	if g == unknown && p.apoc != nil {
		g = p.apoc.group(o)
	} else if g == unknown {
		g = p.flat.group(o)
	}
	if g != p.wanted {
		return nil
	}
	b := &p.builder
	b.start(pc.line, g)
	b.notes.Add("numbers beyond the range of 64 bits, kept as text", oversized)
	if err == nil {
		err = p.build(o)
	}
	p.ordinal++
	if errors.Is(err, errOnlySchema) {
		return nil
	} else if err != nil {
		b.row = format.Row{Line: pc.line, IsEdge: g == edges, Bad: pc.place(err), Raw: pc.text}
	}
	return p.visit(&b.row)
}

// errOnlySchema is build's result for a line that has no element.
var errOnlySchema = errors.New("the line holds only the schema")

func (p *pass) build(o object) error {
	switch {
	case p.apoc == nil && p.wanted == nodes:
		return p.flat.node(&p.builder, o, p.ordinal)
	case p.apoc == nil:
		return p.flat.edge(&p.builder, o, p.inOrder)
	case p.apoc.own && p.wanted == nodes && o.has("schema"):
		definitions, err := addSchema(p.definitions, o.get("schema"))
		if err != nil {
			return err
		}
		if p.definitions = definitions; typeOf(o) == "schema" {
			return errOnlySchema
		}
	}
	err := p.apoc.element(&p.builder, o)
	if p.hasNodes = p.hasNodes || err == nil; p.apoc.inRows && p.wanted == nodes {
		p.seen[format.Ref(strings.Clone(string(p.builder.row.Node)))] = true
	}
	return err
}

func (p *pass) rememberNode(pc piece) error {
	if pc.group == nodes {
		var ref format.Ref // empty for a bad node, which the other part reports
		if o, _, err := p.parse(pc); err == nil {
			ref, _ = p.flat.ref(p.opts, o, len(p.inOrder))
		}
		p.inOrder = append(p.inOrder, format.Ref(strings.Clone(string(ref))))
	}
	return nil
}

// deliverEndpoints makes nodes of the start and end of a relationship, in a query's rows or
// a file that has no nodes. Beside other inputs it does not, since they may have them.
func (p *pass) deliverEndpoints(pc piece) error {
	o, _, err := p.parse(pc)
	b := &p.builder
	if err != nil || p.apoc.group(o) != edges {
		return nil // whatever is bad is reported where the element belongs
	}
	for _, name := range []string{"start", "end"} {
		node := endpoint(o, name)
		if p.opts.Space != "" {
			if node.has("labels") || node.has("properties") {
				b.notes.Add("starts and ends whose labels and properties are left for another input to give", 1)
			}
			continue
		}
		ref, err := p.apoc.ref(b, node)
		if err != nil || p.seen[ref] {
			continue
		}
		p.seen[format.Ref(strings.Clone(string(ref)))] = true
		b.start(pc.line, nodes)
		if err := p.apoc.node(b, node); err != nil {
			b.row = format.Row{Line: pc.line, Bad: pc.place(err), Raw: pc.text}
		} else {
			b.notes.Add("nodes taken from the start and end of relationships", 1)
		}
		if err := p.visit(&b.row); err != nil {
			return err
		}
	}
	return nil
}
