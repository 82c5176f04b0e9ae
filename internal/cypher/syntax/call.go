package syntax

import (
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// specialForm returns the reader of what looks like a call of a function but is none, or nil.
func specialForm(upper string) func(*parser) ast.Expr {
	switch upper {
	case "ALL", "ANY", "NONE", "SINGLE":
		return (*parser).quantified
	case "REDUCE":
		return (*parser).reduce
	case "EXISTS":
		return (*parser).exists
	case "SHORTESTPATH", "ALLSHORTESTPATHS":
		return (*parser).shortestPathValue
	case "FILTER", "EXTRACT":
		return (*parser).refuseOldComprehension
	}
	return nil
}

func (p *parser) call() ast.Expr {
	if read := specialForm(p.word(0)); read != nil && p.isAt(1, "(") {
		return read(p)
	}
	if p.is("TRIM", "(") {
		return p.trim()
	}
	c := &ast.Call{Pos: p.pos()}
	c.Name = p.dottedName("the name of a function")
	p.expect("(")
	if strings.EqualFold(c.Name, "count") && p.skip("*") {
		c.Star = true
		p.expect(")")
		return c
	}
	c.Distinct = p.distinct()
	c.Arguments = p.expressionsUntil(")")
	if strings.EqualFold(c.Name, "normalize") && len(c.Arguments) == 2 {
		c.Arguments[1] = normalForm(c.Arguments[1])
	}
	return c
}

// normalForm gives the keyword in normalize(s, NFD) as a string.
func normalForm(e ast.Expr) ast.Expr {
	if v, ok := e.(*ast.Variable); ok {
		switch form := keywordForm(v.Name); form {
		case "NFC", "NFD", "NFKC", "NFKD":
			return &ast.Literal{Pos: v.Pos, Value: value.String(form)}
		}
	}
	return e
}

func (p *parser) distinct() bool { return !p.isVariable() && p.skip("DISTINCT") }

func (p *parser) quantified() ast.Expr {
	c := &ast.Comprehension{Pos: p.pos(), Quantifier: ast.Quantifier(strings.ToLower(p.spelling(0)))}
	p.advanceBy(2)
	c.Variable, c.List = p.iteration()
	p.expect("WHERE")
	c.Where = p.condition()
	p.expect(")")
	return c
}

func (p *parser) reduce() ast.Expr {
	r := &ast.Reduce{Pos: p.pos()}
	p.advance()
	bar := p.lastBar()
	setSeparates(bar, true)
	p.advance()
	r.Accumulator = p.variable()
	p.expect("=")
	r.Initial = p.expression()
	p.expect(",")
	r.Variable, r.List = p.iteration()
	p.expect("|")
	setSeparates(bar, false)
	r.Step = p.expression()
	p.expect(")")
	return r
}

func (p *parser) exists() ast.Expr {
	start := p.pos()
	p.advanceBy(2)
	e := p.expression()
	p.expect(")")
	switch e.(type) {
	case *ast.Property, *ast.Index:
		return &ast.Unary{Pos: start, Operator: ast.IsNotNull, Operand: e}
	}
	if !p.barePatterns[e] {
		p.fail(ast.Pos(e.At()), "expected a pattern or a property in exists(): test anything else with IS NOT NULL")
	}
	return p.asCondition(e)
}

func (p *parser) refuseOldComprehension() ast.Expr {
	p.unsupported(p.pos(), p.spelling(0)+"()", "write [x IN list WHERE condition | result]")
	return nil
}

// trim reads trim(s), and trim([BOTH|LEADING|TRAILING] [characters] FROM s).
func (p *parser) trim() ast.Expr {
	c := &ast.Call{Pos: p.pos(), Name: p.spelling(0)}
	p.advanceBy(2)
	function, sided := "btrim", false
	if side := p.word(0); side == "BOTH" || side == "LEADING" || side == "TRAILING" {
		// A variable of that name would be followed by an operator, or by nothing.
		isString := p.peek(1).kind == quotedText
		if sided = isString || p.isAt(1, "$") || p.isAt(1, "(") || p.isName(1) && !isOperatorWord(p.word(1)); sided {
			function = map[string]string{"BOTH": "btrim", "LEADING": "ltrim", "TRAILING": "rtrim"}[side]
			p.advance()
		}
	}
	if p.is("FROM") && (sided || p.peek(1).kind != symbol && !isOperatorWord(p.word(1)) || p.isAt(1, "$")) {
		p.advance()
		c.Name, c.Arguments = function, []ast.Expr{p.expression()}
		p.expect(")")
		return c
	}
	if !p.is(")") {
		c.Arguments = commaSeparated(p, p.expression)
	}
	if sided || len(c.Arguments) == 1 && p.is("FROM") {
		p.expect("FROM")
		c.Name, c.Arguments = function, append([]ast.Expr{p.expression()}, c.Arguments...)
	}
	p.expect(")")
	return c
}

func isOperatorWord(upper string) bool {
	return upper == "IS" || upper == "STARTS" || upper == "ENDS" || infixPrecedence(ast.Operator(upper)) != noOperator
}
