package graphml

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
)

// An element is a node or an edge that is being read.
type element struct {
	format.Record
	domain   string
	at       position
	given    map[*key]bool // those with defaults for which it has data
	captions []string      // from yEd's graphics
}

// reject keeps the first reason why the element is bad.
func (e *element) reject(at position, what, value string, err error) {
	if err != nil && e.Bad == nil {
		e.Bad = fmt.Errorf("line %d, column %d (%s), value %s: %w", at.line, at.column, what, format.Excerpt(value), err)
	}
}

func (p *parser) readElement(start xml.StartElement, undirected bool) error {
	e := element{domain: start.Name.Local, at: p.at}
	e.Line, e.IsEdge = p.at.line, e.domain == "edge"
	wanted := e.IsEdge == (p.part == format.Edges)
	if wanted {
		p.readAttributes(&e, start, undirected)
	}
	var before []byte // the XML above a nested graph
	err := p.children(false, func(child xml.StartElement) error {
		switch name := child.Name.Local; {
		case name == "graph":
			p.fileNotes.Add("nested graphs, whose nodes and edges are read without their grouping", 1)
			before = append(before, p.kept()...)
			held := len(p.kept())
			p.tape.limit -= held
			err := p.readGraph(child, undirected)
			p.tape.limit += held
			if len(before) > maxElementBytes {
				return cmp.Or(err, p.explain(errTooLarge))
			}
			return err
		case name == "node" || name == "edge":
			return p.at.wrap(format.Invalidf("<%s> is directly inside the %s of line %d; close that first", name, e.domain, e.Line))
		case !wanted:
		case name == "data":
			return p.readData(&e, child)
		case name == "desc":
			description, err := p.text(func(xml.StartElement) error { return p.skip(false) })
			p.notes.Add("<desc> elements read as the property desc", 1)
			p.set(&e, "desc", graph.String(description))
			return err
		case name == "port":
			p.notes.Add("ports of nodes, left out", 1)
		default:
			p.notes.Add("other elements inside "+e.domain+"s, left out", 1)
		}
		return p.skip(false)
	})
	if err != nil || !wanted {
		return err
	}
	p.complete(&e)
	raw := string(before) + string(p.kept())
	if err := cmp.Or(p.tape.input.Check(raw), foreign.Check(e.Record)); err != nil && e.Bad == nil {
		e.Bad = e.at.wrap(err)
	}
	if e.Bad != nil {
		e.Raw = raw
	}
	return p.visit(e.Record)
}

func (p *parser) readAttributes(e *element, start xml.StartElement, undirected bool) {
	e.Properties = graph.Properties{}
	if !e.IsEdge {
		e.Node = p.ref(e, start, "id")
		e.Labels = splitAPOCLabels(attribute(start, "labels"))
		var labels []string
		_, err := graftAttribute(start, "labels", &labels)
		e.reject(e.at, "graft:labels", attribute(start, "id"), err)
		e.Labels = append(e.Labels, labels...)
		return
	}
	e.From, e.To, e.Type = p.ref(e, start, "source"), p.ref(e, start, "target"), attribute(start, "label")
	_, err := graftAttribute(start, "type", &e.Type)
	e.reject(e.at, "graft:type", attribute(start, "source"), err)
	if directed := strings.ToLower(strings.TrimSpace(attribute(start, "directed"))); directed != "" {
		undirected = directed == "false" || directed == "0"
	}
	if undirected {
		p.notes.Add("undirected edges, each read as one edge in the direction written", 1)
	}
	for _, name := range [...]string{"sourceport", "targetport"} {
		if port := attribute(start, name); port != "" {
			e.Properties[name] = graph.String(port)
			p.notes.Add("ports of edges, read as the properties sourceport and targetport", 1)
		}
	}
}

// ref returns the node that an attribute names. Graft's attribute of the same
// name, if there is one, has the node's key.
func (p *parser) ref(e *element, start xml.StartElement, name string) format.Ref {
	id := attribute(start, name)
	if id == "" {
		e.reject(e.at, name, id, format.Invalidf("the %s has no %s; add one", e.domain, name))
	}
	key := id
	_, err := graftAttribute(start, name, &key)
	e.reject(e.at, name, id, cmp.Or(err, graph.CheckKey(key)))
	if key == "" {
		return p.opts.KeylessNamed(id)
	}
	return format.Ref(key)
}

func splitAPOCLabels(labels string) []string {
	return strings.FieldsFunc(strings.TrimSpace(labels), func(r rune) bool { return r == ':' })
}

func (p *parser) readData(e *element, start xml.StartElement) error {
	at, k := p.at, p.keyFor(e.domain, attribute(start, "key"))
	var graphics graphicsReader
	content, err := p.text(func(child xml.StartElement) error { return graphics.read(p.scanner, child) })
	if err != nil {
		return err
	}
	if k.fallback != "" {
		if e.given == nil {
			e.given = map[*key]bool{}
		}
		e.given[k] = true
	}
	if exactText, found := attributeIn(start, graftSpace, "exact"); found && k.role == asProperty {
		value, err := exact.ParseJSON(exactText)
		e.reject(at, "graft:exact", exactText, err)
		p.set(e, k.name, value)
		return nil
	}
	if graphics.found && k.role != asNothing {
		e.captions = append(e.captions, graphics.captions...)
		p.notes.Add("graphics and other XML inside the data of "+e.domain+"s, left out", 1)
		if strings.TrimSpace(content) == "" {
			return nil
		}
	}
	p.apply(e, at, k, content)
	return nil
}

// apply gives an element the text that it has for a key.
func (p *parser) apply(e *element, at position, k *key, content string) {
	switch {
	case k.role == asNothing || k.role == asGraphics:
	case k.role == asLabels && !e.IsEdge && p.isGrafts:
		if len(e.Labels) == 0 {
			e.Labels = strings.Split(content, labelJoiner)
		}
	case k.role == asLabels && !e.IsEdge:
		if content = strings.TrimSpace(content); content != "" {
			e.Labels = append(e.Labels, strings.Split(content, labelJoiner)...)
		}
	case k.role == asAPOCLabels && !e.IsEdge && strings.HasPrefix(strings.TrimSpace(content), ":"):
		e.Labels = append(e.Labels, splitAPOCLabels(content)...)
	case k.role == asType && e.IsEdge && p.isGrafts:
		e.Type = cmp.Or(e.Type, content)
	case k.role == asType && e.IsEdge && (e.Type == "" || e.Type == strings.TrimSpace(content)):
		e.Type = strings.TrimSpace(content)
	default:
		value, err := k.parse(content, &p.notes)
		if err != nil {
			e.reject(at, format.Excerpt(k.name), content, err)
		} else {
			p.set(e, k.name, value)
		}
	}
}

// maxNamesakes bounds the values that one element has for one name.
const maxNamesakes = 64

// set keeps a further value of a property under a longer name.
func (p *parser) set(e *element, name string, value graph.Value) {
	if value.IsNull() {
		return
	}
	free := name
	for ; !e.Properties[free].IsNull() || free == graph.KeyProperty && !e.IsEdge; free += "_" {
		if e.Properties[free] == value {
			return
		}
		if len(free) == len(name)+maxNamesakes {
			e.reject(e.at, format.Excerpt(name), exact.Text(value), format.Limitf("the %s has more than %d values of that name; keep one", e.domain, maxNamesakes))
			return
		}
	}
	if free != name {
		p.notes.Add("values of "+e.domain+"s whose name was taken, kept with _ added to it", 1)
	}
	e.Properties[free] = value
}

// complete adds what does not come from the element's own data.
func (p *parser) complete(e *element) {
	for _, caption := range e.captions {
		p.notes.Add("yEd's labels on "+e.domain+"s, read as the property label", 1)
		p.set(e, "label", graph.String(caption))
	}
	for _, k := range p.withDefaults[e.domain] {
		if !e.given[k] && e.Properties[k.name].IsNull() && (k.role != asType || e.Type == "") {
			p.notes.Add("values of "+e.domain+"s taken from a key's default", 1)
			p.apply(e, e.at, k, k.fallback)
		}
	}
	if !e.IsEdge {
		e.Labels = slices.DeleteFunc(append(e.Labels, p.opts.GivenLabels()...), func(label string) bool { return label == "" })
		slices.Sort(e.Labels)
		e.Labels = slices.Compact(e.Labels)
	} else if e.Type = cmp.Or(e.Type, p.opts.GivenType()); e.Type == "" {
		e.Type = format.DefaultEdgeType
		p.notes.Add("edges with no type, given the type "+format.DefaultEdgeType, 1)
	}
}
