package syntax

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// atom reads an expression that has no operator outside its brackets.
func (p *parser) atom() ast.Expr {
	start := p.pos()
	switch kind := p.peek(0).kind; {
	case kind == number, p.is("-") && p.peek(1).kind == number:
		return p.number()
	case kind == quotedText:
		return &ast.Literal{Pos: start, Value: value.String(p.quotedText())}
	case p.isName(0):
		return p.named()
	case p.is("$"):
		return p.parameter()
	case p.is("["):
		return p.bracketed()
	case p.is("{"):
		return p.mapLiteral()
	case p.startsPattern(0):
		return p.patternPredicate()
	case p.skip("("):
		e := p.expression()
		p.expect(")")
		return e
	}
	p.unexpected("an expression")
	return nil
}

// isVariable reports whether the next token could be a use of a variable.
func (p *parser) isVariable() bool {
	if _, constant := p.constant(); constant || !p.isName(0) {
		return false
	}
	return !isReserved(p.word(0)) || p.declared[p.spelling(0)]
}

// named reads an atom that starts with a name.
func (p *parser) named() ast.Expr {
	if v, ok := p.constant(); ok {
		literal := &ast.Literal{Pos: p.pos(), Value: v}
		p.advance()
		return literal
	}
	if !p.isVariable() {
		if p.is("CASE") {
			return p.caseExpression()
		}
		p.unexpected("an expression")
	}
	if form, ok := subqueryForm(p.word(0)); ok && p.isAt(1, "{") && !p.isAt(2, ".") {
		return p.subquery(form)
	}
	ahead := 1
	for p.isAt(ahead, ".") && p.isName(ahead+1) {
		ahead += 2
	}
	if p.isAt(ahead, "(") {
		return p.call()
	}
	v := p.variable()
	if p.is("{") {
		return p.mapProjection(v)
	}
	return v
}

// bracketed reads a list or a comprehension.
func (p *parser) bracketed() ast.Expr {
	start, several, hasBar := p.pos(), p.peek(0).hasComma, p.lastBar() != nil
	if !several && hasBar && (p.startsPattern(1) || p.isName(1) && p.isAt(2, "=") && p.startsPattern(3)) {
		return p.patternComprehension()
	}
	bar := p.lastBar()
	p.advance()
	if several || !p.isAt(1, "IN") || !p.isName(0) || !p.isVariable() && !hasBar && !isFloatName(p.word(0)) {
		return &ast.List{Pos: start, Items: p.expressionsUntil("]")}
	}
	setSeparates(bar, true)
	c := &ast.Comprehension{Pos: start}
	c.Variable, c.List = p.iteration()
	c.Where = p.where()
	if p.accept("|") {
		setSeparates(bar, false)
		c.Result = p.expression()
	}
	p.expect("]")
	return c
}

func isFloatName(upper string) bool { return upper == "INF" || upper == "INFINITY" || upper == "NAN" }

// lastBar returns the last | directly inside the brackets that open next, or nil.
func (p *parser) lastBar() *token {
	if closing := p.peek(0).link; int(closing) > p.next && p.tokens[closing].link != 0 {
		return &p.tokens[p.tokens[closing].link]
	}
	return nil
}

// setSeparates keeps labels and types from taking a |, which may be nil, for their own.
// That is undone once the separator is found, since it may be an earlier one.
func setSeparates(bar *token, separates bool) {
	if bar != nil {
		bar.separates = separates
	}
}

// iteration reads "variable IN list".
func (p *parser) iteration() (*ast.Variable, ast.Expr) {
	v := p.variable()
	p.expect("IN")
	return v, p.expression()
}

func (p *parser) expressionsUntil(closing string) []ast.Expr {
	if p.accept(closing) {
		return nil
	}
	list := commaSeparated(p, p.expression)
	p.expect(closing)
	return list
}

func (p *parser) mapLiteral() *ast.Map {
	m := &ast.Map{Pos: p.pos()}
	if p.isName(1) && p.isAt(2, "}") {
		p.unsupported(m.Pos, "a parameter in braces", "write $"+p.spelling(1)+", or give the key a value")
	}
	p.members(func() { p.member(m) })
	return m
}

func (p *parser) mapProjection(subject *ast.Variable) *ast.Map {
	m := &ast.Map{Pos: subject.Pos, Subject: subject}
	p.members(func() {
		switch start := p.pos(); {
		case p.skip(".", "*"):
			m.All = true
		case p.accept("."):
			key := p.name("the name of a property, or '*'")
			owner := &ast.Variable{Pos: subject.Pos, Name: subject.Name}
			m.Keys, m.Values = append(m.Keys, key), append(m.Values, &ast.Property{Pos: start, Subject: owner, Name: key})
		case p.isAt(1, ":"):
			p.member(m)
		default:
			v := p.variable()
			m.Keys, m.Values = append(m.Keys, v.Name), append(m.Values, v)
		}
	})
	return m
}

func (p *parser) members(read func()) {
	p.expect("{")
	if p.accept("}") {
		return
	}
	for read(); p.accept(","); {
		read()
	}
	p.expect("}")
}

func (p *parser) member(m *ast.Map) {
	m.Keys = append(m.Keys, p.name("a key"))
	p.expect(":")
	m.Values = append(m.Values, p.expression())
}
