package graphml

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/schemajson"
)

// A parser makes one pass over a file.
type parser struct {
	*scanner
	ctx   context.Context
	opts  format.ReadOptions
	part  format.Part
	visit func(format.Record) error // if nil, the pass ends at the first graph

	isGrafts bool
	schema   []graph.Definition

	keys         map[keyID]*key
	declared     []*key
	withDefaults map[string][]*key // for "node" and "edge"
	keyBytes     int

	notes     format.Tally // about the part
	fileNotes format.Tally // the same for both parts
}

func (p *parser) readDocument() error {
	root, err := p.root()
	if errors.Is(err, io.EOF) {
		return format.Invalidf("there is no <graphml> element, so this is not GraphML; name its format with --format")
	} else if err != nil {
		return err
	}
	if err := p.readRoot(root); err != nil {
		return err
	}
	graphs, headRead := 0, errors.New("the keys are read")
	err = p.children(true, func(e xml.StartElement) error {
		switch e.Name.Local {
		case "key":
			return p.readKey(e)
		case "graph":
			if p.visit == nil {
				return headRead
			}
			p.fileNotes.Add("further graphs, read as part of the first", min(graphs, 1))
			graphs++
			return p.readGraph(e, false)
		case "node", "edge":
			return p.at.wrap(format.Invalidf("<%s> is outside any graph; put it inside <graph>", e.Name.Local))
		default:
			return p.leaveOut(e)
		}
	})
	if errors.Is(err, headRead) {
		return nil
	} else if err != nil {
		return err
	}
	if _, err = p.root(); err == nil {
		return p.at.wrap(format.Invalidf("another element follows </graphml>; put each document in a file of its own"))
	} else if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (p *parser) readRoot(root xml.StartElement) error {
	if root.Name.Local != "graphml" {
		return p.at.wrap(format.Invalidf("the outermost element is %s, so this is not GraphML; export the graph as GraphML", format.Excerpt(root.Name.Local)))
	}
	var version string
	if version, p.isGrafts = attributeIn(root, graftSpace, "version"); p.isGrafts && version != graftVersion {
		return p.at.wrap(format.Invalidf("graft:version is %s; read the file with a newer Graft", format.Excerpt(version)))
	}
	var schema schemajson.Schema
	_, err := graftAttribute(root, "schema", &schema)
	if err == nil {
		p.schema, err = schema.AddTo(nil)
	}
	if err != nil {
		return p.at.wrap(err)
	}
	return nil
}

// leaveOut passes over an element that belongs to no node or edge.
func (p *parser) leaveOut(e xml.StartElement) error {
	switch e.Name.Local {
	case "data", "desc":
		p.fileNotes.Add("data and descriptions of the graph as a whole, left out", 1)
	case "locator":
		p.fileNotes.Add("links to other files, not followed", 1)
	default:
		p.fileNotes.Add("elements that GraphML does not define, left out", 1)
	}
	return p.skip(true)
}

func (p *parser) readGraph(e xml.StartElement, undirected bool) error {
	if direction := strings.TrimSpace(attribute(e, "edgedefault")); direction != "" {
		undirected = strings.EqualFold(direction, "undirected")
	}
	return p.children(true, func(e xml.StartElement) error {
		if err := p.ctx.Err(); err != nil {
			return err
		}
		switch e.Name.Local {
		case "node", "edge":
			return p.readElement(e, undirected)
		case "hyperedge":
			return p.readHyperedge()
		case "key":
			return p.readKey(e)
		case "graph":
			return p.readGraph(e, undirected)
		default:
			return p.leaveOut(e)
		}
	})
}

func (p *parser) readHyperedge() error {
	at := p.at
	if err := p.skip(false); err != nil || p.part != format.Edges {
		return err
	}
	return p.visit(format.Record{Line: at.line, IsEdge: true, Raw: string(p.kept()),
		Bad: at.wrap(format.Invalidf("a hyperedge joins any number of nodes, and an edge only two; replace it with a node and an edge to each"))})
}
