package syntax

import (
	"fmt"
	"maps"
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
)

func subqueryForm(upper string) (ast.SubqueryForm, bool) {
	switch upper {
	case "EXISTS":
		return ast.Exists, true
	case "COUNT":
		return ast.Count, true
	case "COLLECT":
		return ast.Collect, true
	}
	return 0, false
}

func subqueryOf(start ast.Pos, form ast.SubqueryForm, clauses ...ast.Clause) *ast.Subquery {
	return &ast.Subquery{Pos: start, Form: form, Query: &ast.Query{Pos: start, Parts: [][]ast.Clause{clauses}}}
}

// subquery reads EXISTS, COUNT or COLLECT with its braces.
func (p *parser) subquery(form ast.SubqueryForm) ast.Expr {
	s := &ast.Subquery{Pos: p.pos(), Form: form}
	p.advanceBy(2)
	if p.is("(") || p.isName(0) && p.isAt(1, "=") || p.atSearch() {
		s = subqueryOf(s.Pos, form, p.matchBody(p.pos(), false))
	} else {
		p.expected = append(p.expected, "a pattern")
		s.Query = p.query()
	}
	p.expect("}")
	return s
}

func (p *parser) patternPredicate() ast.Expr {
	path := &ast.Path{Pos: p.pos()}
	p.elements(path)
	s := subqueryOf(path.Pos, ast.PatternPredicate, &ast.Match{Pos: path.Pos, Paths: []*ast.Path{path}})
	p.barePatterns[s] = true
	return s
}

// refuseBarePatterns fails on the first pattern that was used as a value.
func (p *parser) refuseBarePatterns() {
	if len(p.barePatterns) > 0 {
		first := slices.MinFunc(slices.Collect(maps.Keys(p.barePatterns)), func(a, b ast.Expr) int { return a.At() - b.At() })
		p.fail(ast.Pos(first.At()), "found a pattern, but expected a value: write EXISTS { pattern }, COUNT { pattern } or [p = pattern | p]")
	}
}

func (p *parser) patternComprehension() ast.Expr {
	start := p.pos()
	bar := p.lastBar()
	setSeparates(bar, true)
	p.advance()
	match := &ast.Match{Pos: p.pos(), Paths: []*ast.Path{p.path()}}
	match.Where = p.where()
	p.expect("|")
	setSeparates(bar, false)
	result := &ast.Projection{Pos: p.pos(), Return: true}
	result.Items = []*ast.Item{p.unnamedItem()}
	p.expect("]")
	return subqueryOf(start, ast.PatternComprehension, match, result)
}

func (p *parser) shortestPathValue() ast.Expr {
	path := p.path()
	name := fmt.Sprintf("path@%d", path.Pos)
	path.Variable = &ast.Variable{Pos: path.Pos, Name: name}
	form := ast.ShortestPathValue
	if path.Search == ast.AllShortestPaths {
		form = ast.PatternComprehension
	}
	item := &ast.Item{Expr: &ast.Variable{Pos: path.Pos, Name: name}, Text: name}
	return subqueryOf(path.Pos, form,
		&ast.Match{Pos: path.Pos, Paths: []*ast.Path{path}},
		&ast.Projection{Pos: path.Pos, Return: true, Items: []*ast.Item{item}})
}

// startsPattern reports whether a node, a relationship and another node lie ahead. It takes
// no longer than reading their labels, since it jumps over whatever is in brackets.
func (p *parser) startsPattern(ahead int) bool {
	if !p.isAt(ahead, "(") {
		return false
	}
	at := p.past(ahead)
	if p.isOneOf(at, leftArrowheads) {
		at++
	}
	if !p.isOneOf(at, dashes) {
		return false
	}
	if at++; p.isAt(at, "[") {
		if kind := p.peek(at + 1).kind; kind == number || kind == quotedText {
			return false
		}
		at = p.past(at)
	}
	if !p.isOneOf(at, dashes) {
		return false
	}
	if at++; p.isOneOf(at, rightArrowheads) {
		return true
	}
	if p.isAt(at, "{") {
		at = p.past(at)
	} else if p.isAt(at, "+") || p.isAt(at, "*") {
		at++
	}
	return p.looksLikeNode(ahead) && p.looksLikeNode(at)
}

func (p *parser) looksLikeNode(at int) bool {
	if !p.isAt(at, "(") {
		return false
	}
	if at++; p.namesElement(at) {
		at++
	}
	if p.isAt(at, "IS") && (p.isAt(at+1, "NULL") || p.isAt(at+1, "NOT")) {
		return false
	}
	for p.isAt(at, "IS") || p.isOneOf(at, ":&|") {
		for at++; p.isOneOf(at, ":!"); {
			at++
		}
		if p.isAt(at, "$") {
			if at++; p.isName(at) && p.isAt(at+1, "(") {
				at++
			}
		}
		if p.isAt(at, "(") {
			at = p.past(at)
		} else {
			at++
		}
	}
	if p.isAt(at, "{") {
		at = p.past(at)
	} else if p.isAt(at, "$") {
		at += 2
	}
	return p.isAt(at, ")") || p.isAt(at, "WHERE")
}
