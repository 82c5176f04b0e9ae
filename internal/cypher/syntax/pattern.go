package syntax

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
)

// The characters that may draw a relationship.
const (
	dashes          = "-\u00AD\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uFE58\uFE63\uFF0D"
	leftArrowheads  = "<\u27E8\u3008\uFE64\uFF1C"
	rightArrowheads = ">\u27E9\u3009\uFE65\uFF1E"
)

func (p *parser) isOneOf(ahead int, characters string) bool {
	r, size := utf8.DecodeRuneInString(p.spelling(ahead))
	return p.peek(ahead).kind == symbol && size == len(p.spelling(ahead)) && strings.ContainsRune(characters, r)
}

func (p *parser) skipOneOf(characters string) bool {
	found := p.isOneOf(0, characters)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) path() *ast.Path {
	path := &ast.Path{Pos: p.pos()}
	if p.isName(0) && p.isAt(1, "=") {
		path.Variable = p.variable()
		p.advance()
	}
	switch {
	case p.skip("shortestPath"):
		path.Search = ast.ShortestPath
	case p.skip("allShortestPaths"):
		path.Search = ast.AllShortestPaths
	default:
		path.Search = p.selector()
		p.elements(path)
		return path
	}
	p.expect("(")
	p.elements(path)
	p.expect(")")
	return path
}

func (p *parser) atSearch() bool {
	return p.is("shortestPath") || p.is("allShortestPaths") || p.is("ANY") || p.is("ALL") || p.is("SHORTEST")
}

func (p *parser) selector() (search ast.Search) {
	const advice = "write ANY SHORTEST or ALL SHORTEST, or ORDER BY length(p) with a LIMIT"
	switch start := p.pos(); {
	case p.skip("ANY", "SHORTEST"), p.skip("SHORTEST", "1"):
		search = ast.ShortestPath
	case p.skip("ALL", "SHORTEST"):
		search = ast.AllShortestPaths
	case p.is("SHORTEST"), p.is("ANY"):
		p.unsupported(start, "this form of "+p.word(0)+" before a pattern", advice)
	case !p.skip("ALL"):
		return ast.EveryPath
	}
	_ = p.skip("PATH") || p.skip("PATHS")
	if p.is("GROUP") || p.is("GROUPS") {
		p.unsupported(p.pos(), "SHORTEST … GROUPS", advice)
	}
	return search
}

// elements reads the nodes and relationships of a path, which may be in parentheses.
func (p *parser) elements(path *ast.Path) {
	const advice = "repeat a single relationship, as in (a)-[:TYPE]->{1,3}(b), and put conditions in WHERE"
	start := p.pos()
	if p.is("(", "(") {
		p.advance()
		p.elements(path)
		if !p.is("WHERE") {
			p.expect(")")
			if !p.isOneOf(0, "{+*(") {
				return
			}
		}
		p.unsupported(start, "a quantified path pattern", advice)
	}
	path.Nodes = append(path.Nodes, p.node())
	for p.isOneOf(0, dashes) || p.isOneOf(0, leftArrowheads) && p.isOneOf(1, dashes) {
		path.Edges = append(path.Edges, p.edge())
		path.Nodes = append(path.Nodes, p.node())
	}
	if p.is("(", "(") {
		p.unsupported(p.pos(), "a quantified path pattern", advice)
	}
	p.expected = append(p.expected, "a relationship")
}

func (p *parser) node() *ast.Node {
	n := &ast.Node{Element: ast.Element{Pos: p.pos()}}
	p.countPart()
	p.expect("(")
	p.variableAndLabels(&n.Element, inNode)
	p.propertiesAndWhere(&n.Element)
	p.expect(")")
	return n
}

// namesElement tells the variable of a node or relationship from a keyword in its place.
func (p *parser) namesElement(at int) bool {
	if p.isAt(at, "WHERE") || p.isAt(at, "IS") {
		return p.isOneOf(at+1, ")]:{*")
	}
	return p.isName(at)
}

func (p *parser) variableAndLabels(e *ast.Element, place labelPlace) {
	if p.namesElement(0) {
		e.Variable = p.variable()
	} else {
		p.expected = append(p.expected, "a variable")
	}
	if p.accept(":") || p.skip("IS") {
		e.Labels = p.labels(place)
	}
}

func (p *parser) propertiesAndWhere(e *ast.Element) {
	switch {
	case p.is("{"):
		e.Properties = p.mapLiteral()
	case p.is("$"):
		e.Properties = p.parameter()
	default:
		p.expected = append(p.expected, "{")
	}
	e.Where = p.where()
}

func (p *parser) edge() *ast.Edge {
	e := &ast.Edge{Element: ast.Element{Pos: p.pos()}, Direction: graph.Both}
	p.countPart()
	left := p.skipOneOf(leftArrowheads)
	p.advance()
	if p.accept("[") {
		p.variableAndLabels(&e.Element, inEdge)
		e.Length = p.length()
		p.propertiesAndWhere(&e.Element)
		p.expect("]")
	}
	if !p.skipOneOf(dashes) {
		p.unexpected("-")
	}
	switch right := p.skipOneOf(rightArrowheads); {
	case right && !left:
		e.Direction = graph.Outgoing
	case left && !right:
		e.Direction = graph.Incoming
	}
	if start, repeats := p.pos(), p.isOneOf(0, "{+*"); repeats {
		if e.Length != nil {
			p.badRelationship(start, "the relationship has a length already: keep one of the two")
		}
		e.Length = p.quantifier()
	} else if e.Length != nil && e.Where != nil {
		p.badRelationship(ast.Pos(e.Where.At()), "WHERE cannot follow a length: put the length after the arrow, as in -[r WHERE …]->{1,3}")
	}
	return e
}

func (p *parser) badRelationship(at ast.Pos, message string) {
	p.throw(at, fault.Syntax, "InvalidRelationshipPattern", "%s", message)
}

// length reads *1..2, or returns nil.
func (p *parser) length() *ast.Length {
	if p.is("..") || p.peek(0).kind == number {
		p.badRelationship(p.pos(), "found a length, but expected * before it, as in [:TYPE*1..3]")
	}
	if !p.accept("*") {
		return nil
	}
	least := p.wholeNumber(-1)
	length := &ast.Length{Min: least, Max: least}
	if least < 0 {
		length = &ast.Length{Min: 1, Max: math.MaxInt}
	}
	if p.accept("..") {
		length.Max = p.wholeNumber(math.MaxInt)
	}
	switch {
	case p.is("-"):
		p.badRelationship(p.pos(), "found a negative length, but expected 0 or more")
	case p.is("$"):
		p.unsupported(p.pos(), "a parameter as a relationship's length", "write a number, and narrow it with WHERE length(p) <= $n")
	}
	return length
}

// quantifier reads +, *, {2} or {1,2}.
func (p *parser) quantifier() *ast.Length {
	switch {
	case p.skip("+"):
		return &ast.Length{Min: 1, Max: math.MaxInt}
	case p.skip("*"):
		return &ast.Length{Max: math.MaxInt}
	}
	p.expect("{")
	least := p.wholeNumber(-1)
	length := &ast.Length{Min: max(least, 0), Max: least}
	if p.accept(",") {
		length.Max = p.wholeNumber(math.MaxInt)
	} else if least < 0 {
		p.unexpected()
	}
	p.expect("}")
	return length
}
