package jsonl

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
)

// A layout is how a file arranges its elements.
type layout uint8

const (
	lines    layout = iota // objects, each on a line
	objects                // objects, over any number of lines
	array                  // of objects
	document               // an object that holds the nodes and the edges apart
)

func (l layout) String() string {
	return [...]string{"one object a line", "a series of objects", "an array of objects", "one object that lists nodes and edges"}[l]
}

// A group is what an element is known to be from where it stands.
type group uint8

const (
	unknown group = iota
	nodes
	edges
)

func groupOf(part format.Part) group {
	if part == format.Edges {
		return edges
	}
	return nodes
}

// groupNamed returns what a member of a document lists.
func groupNamed(name string) group {
	switch strings.ToLower(name) {
	case "nodes", "vertices":
		return nodes
	case "rels", "relationships", "links", "edges":
		return edges
	default:
		return unknown
	}
}

// A piece is the text of one element.
type piece struct {
	position
	text  string
	group group
	name  string // its member's, if the group is an object and not an array
}

// place adds to an error its line and column in the file.
func (p piece) place(err error) error {
	at := p.position
	if fault, ok := errors.AsType[*jsonvalue.Error](err); ok {
		for i := range fault.Offset {
			at.pass(p.text[i])
		}
	}
	return at.wrap(err)
}

// betweenObjects may stand between a file's values: commas, the record separator
// of RFC 7464, DOS's end-of-file mark, and the byte-order marks of joined files.
const betweenObjects = ",\x1e\x1a\ufeff"

// nextValue is peek between a file's values. It also passes lines that start as
// a comment or a Markdown fence does.
func (c *cursor) nextValue() int {
	for {
		next := c.peek(betweenObjects)
		if c.column > 1 || next != '/' && next != '#' && next != '`' {
			return next
		}
		c.skip(isLineEnd)
		c.comments++
	}
}

// sniffLayout tells the layout from the file's first value. A fault in that is
// left for the reading to report.
func sniffLayout(c *cursor) layout {
	switch c.nextValue() {
	case '[':
		return array
	case '{':
	default:
		return lines
	}
	firstLine := c.line
	var named, listsNodes, listsEdges, listsNothing bool
	c.members(func(name string) {
		named = named || slices.Contains([]string{"id", "type", "source", "from"}, strings.ToLower(name))
		var end valueEnd
		if opening := c.peek(""); groupNamed(name) != unknown && (opening == '[' || opening == '{') {
			c.step()
			end.depth = 1
			switch first := c.peek(""); {
			case first == ']' || first == '}':
				listsNothing = listsNothing || groupNamed(name) == nodes
			case first == '{' || opening == '{':
				listsNodes, listsEdges = listsNodes || groupNamed(name) == nodes, true
			}
		}
		if listsNodes {
			c.fail(errEnough)
		}
		c.skip(end.stop)
	})
	switch {
	case listsNodes || (listsEdges || listsNothing) && !named:
		return document
	case c.line > firstLine:
		return objects
	default:
		return lines
	}
}

// errEnough ends a reading that has seen all that it needs.
var errEnough = errors.New("enough is read")

// items calls item at each item of the array or object that is next.
func (c *cursor) items(opening, closing byte, item func()) {
	for c.expect(opening); c.err == nil && c.peek("") != int(closing); {
		if next := c.peek(""); next == endOfFile || next == ',' || next == ']' || next == '}' {
			c.unexpected("a value or " + string(closing))
			return
		}
		item()
		if next := c.peek(""); next == ',' {
			c.step()
		} else if next != int(closing) {
			c.unexpected("a comma or " + string(closing))
		}
	}
	c.expect(closing)
}

// members calls member at the value of each member of the object that is next.
func (c *cursor) members(member func(name string)) {
	c.items('{', '}', func() {
		if c.peek("") != '"' {
			c.unexpected("a name in double quotes")
			return
		}
		p := c.piece(unknown)
		value, err := jsonvalue.Parse(p.text)
		if err = cmp.Or(c.input.Check(p.text), err); err != nil {
			c.fail(p.place(err))
		}
		name, _ := value.AsString()
		if c.expect(':'); c.peek("") != endOfFile {
			member(name)
		}
	})
}

func (c *cursor) piece(g group) piece {
	p := piece{position: c.position, group: g}
	var end valueEnd
	if p.text = c.take(end.stop); end.depth > 0 {
		c.fail(p.wrap(format.Invalidf("%s is never closed; add the missing bracket or quote, or if the file was cut short, export it again", format.Excerpt(p.text))))
	}
	return p
}

// pieces visits the elements of a file, and counts in notes what else it holds.
func (c *cursor) pieces(l layout, notes *format.Tally, visit func(piece) error) error {
	deliver := func(p piece) {
		if c.err != nil {
			return
		}
		if err := visit(p); err != nil {
			c.fail(err)
		}
	}
	for next := c.nextValue(); next != endOfFile; next = c.nextValue() {
		switch l {
		case array:
			c.items('[', ']', func() { deliver(c.piece(unknown)) })
		case document:
			c.members(func(name string) { c.documentMember(name, notes, deliver) })
		default:
			p := piece{position: c.position}
			stop := isLineEnd
			if next == '{' {
				stop = (&lineEnd{oneLineEach: l == lines, indent: c.column - 1, blanks: -1}).stop
			}
			p.text = strings.TrimRight(c.take(stop), " \t\r\n")
			deliver(p)
		}
	}
	notes.Add("comment lines left out", c.comments)
	return c.err
}

func (c *cursor) documentMember(name string, notes *format.Tally, deliver func(piece)) {
	const mostNamed = 20
	c.networkX.notice(name, c.peek(""))
	switch g, opening := groupNamed(name), c.peek(""); {
	case name == "adjacency" && c.networkX.wrote:
		c.fail(c.wrap(format.Invalidf("NetworkX's adjacency JSON is not read; save the graph with node_link_data")))
	case g != unknown && opening == '[':
		c.items('[', ']', func() { deliver(c.piece(g)) })
	case g != unknown && opening == '{':
		c.members(func(id string) {
			p := c.piece(g)
			p.name = id
			deliver(p)
		})
	case name == "directed" || name == "multigraph":
		if c.piece(unknown).text == "false" && name == "directed" {
			notes.Add("undirected graphs, whose edges are each read in the direction written", 1)
		}
	default:
		var end valueEnd
		size := 0
		c.skip(func(b byte) bool { size++; return end.stop(b) })
		if empty := size <= len("{},") && end.closed; empty {
			return
		}
		if len(notes.Lines()) < mostNamed {
			notes.Add(fmt.Sprintf("members %s beside the nodes and edges, left unread", format.Excerpt(name)), 1)
		} else {
			notes.Add("other members beside the nodes and edges, left unread", 1)
		}
	}
}
