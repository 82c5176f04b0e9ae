package syntax

import (
	"github.com/graftdb/graft/internal/cypher/ast"
)

// A precedence says how tightly an operator binds. All infix ones group from the left.
type precedence uint8

const (
	noOperator precedence = iota
	disjunction
	exclusiveDisjunction
	conjunction
	negation
	comparison
	predicate
	addition
	multiplication
	exponentiation
	signed
	postfix
)

func infixPrecedence(operator ast.Operator) precedence {
	switch operator {
	case ast.Or:
		return disjunction
	case ast.Xor:
		return exclusiveDisjunction
	case ast.And:
		return conjunction
	case ast.Equal, ast.NotEqual, ast.Less, ast.LessOrEqual, ast.Greater, ast.GreaterOrEqual:
		return comparison
	case ast.In, ast.StartsWith, ast.EndsWith, ast.Contains, ast.Matches:
		return predicate
	case ast.Add, ast.Subtract:
		return addition
	case ast.Multiply, ast.Divide, ast.Modulo:
		return multiplication
	case ast.Power:
		return exponentiation
	default:
		return noOperator
	}
}

// peekInfix returns the operator that is next, if one is.
func (p *parser) peekInfix() (ast.Operator, precedence) {
	operator := ast.Operator(p.word(0))
	if p.peek(0).kind == symbol {
		operator = ast.Operator(p.spelling(0))
	}
	switch operator {
	case "STARTS", "ENDS":
		operator += " WITH"
	case "||":
		operator = ast.Add
	case "!=":
		operator = ast.NotEqual
	}
	return operator, infixPrecedence(operator)
}

func (p *parser) expression() ast.Expr { return p.operation(disjunction) }

// condition reads an expression in a place where a pattern may stand for whether it matches.
func (p *parser) condition() ast.Expr { return p.asCondition(p.expression()) }

func (p *parser) asCondition(e ast.Expr) ast.Expr {
	delete(p.barePatterns, e)
	return e
}

// where reads WHERE and its condition, or returns nil.
func (p *parser) where() ast.Expr {
	if !p.accept("WHERE") {
		return nil
	}
	return p.condition()
}

// operation reads an expression whose operators bind at least so tightly.
func (p *parser) operation(least precedence) ast.Expr {
	defer p.ascend(p.descend())
	start := p.pos()
	left := p.prefixed(least)
	for {
		switch operator, level := p.peekInfix(); {
		case least <= predicate && (p.is("IS") || p.is("::")):
			p.deepen()
			left = p.test(start, left)
		case level < least:
			if least == disjunction {
				p.expected = append(p.expected, "an operator")
			}
			return left
		case level == comparison:
			p.deepen()
			left = p.comparisons(start, left)
		default:
			p.deepen()
			p.advance()
			if operator == ast.StartsWith || operator == ast.EndsWith {
				p.expect("WITH")
			}
			right := p.operation(level + 1)
			if level <= conjunction {
				left, right = p.asCondition(left), p.asCondition(right)
			}
			left = &ast.Binary{Pos: start, Operator: operator, Left: left, Right: right}
		}
	}
}

func (p *parser) comparisons(start ast.Pos, first ast.Expr) ast.Expr {
	chain := &ast.Chain{Pos: start, Operands: []ast.Expr{first}}
	for operator, level := p.peekInfix(); level == comparison; operator, level = p.peekInfix() {
		p.advance()
		chain.Operators, chain.Operands = append(chain.Operators, operator), append(chain.Operands, p.operation(predicate))
	}
	if len(chain.Operators) == 1 {
		return &ast.Binary{Pos: start, Operator: chain.Operators[0], Left: first, Right: chain.Operands[1]}
	}
	return chain
}

func (p *parser) prefixed(least precedence) ast.Expr {
	start := p.pos()
	switch {
	case p.is("NOT") && !p.isVariable():
		if least > negation {
			p.fail(start, "found NOT after an operator that binds more tightly: write (NOT …)")
		}
		p.advance()
		return &ast.Unary{Pos: start, Operator: ast.Not, Operand: p.asCondition(p.operation(negation))}
	case p.is("+"), p.is("-") && p.peek(1).kind != number:
		operator := ast.Operator(p.spelling(0))
		p.advance()
		return &ast.Unary{Pos: start, Operator: operator, Operand: p.operation(signed)}
	}
	e := p.lookups()
	if p.skip(":") {
		p.deepen()
		return &ast.HasLabels{Pos: start, Subject: e, Labels: p.labels(inExpression)}
	}
	return e
}

// test reads what starts with IS or ::.
func (p *parser) test(start ast.Pos, subject ast.Expr) ast.Expr {
	p.skip("IS")
	negated := p.accept("NOT")
	switch {
	case p.accept("NULL"):
		if negated {
			return &ast.Unary{Pos: start, Operator: ast.IsNotNull, Operand: subject}
		}
		return &ast.Unary{Pos: start, Operator: ast.IsNull, Operand: subject}
	case p.accept("::"), p.skip("TYPED"):
		test := &ast.IsType{Pos: start, Subject: subject}
		test.Type, test.NotNull = p.typeUnion()
		if negated {
			p.deepen()
			return &ast.Unary{Pos: start, Operator: ast.Not, Operand: test}
		}
		return test
	case p.is("NORMALIZED"), p.isAt(1, "NORMALIZED"):
		p.unsupported(p.pos(), "IS NORMALIZED", "compare the string with normalize() of it")
	case negated:
		p.unexpected()
	}
	return &ast.HasLabels{Pos: start, Subject: subject, Labels: p.labels(inExpression)}
}

// lookups reads an atom with the properties, indexes and slices that follow it.
func (p *parser) lookups() ast.Expr {
	start := p.pos()
	e := p.atom()
	for {
		switch {
		case p.skip("."):
			p.deepen()
			e = &ast.Property{Pos: start, Subject: e, Name: p.name("the name of a property")}
		case p.skip("["):
			p.deepen()
			e = p.subscript(start, e)
			p.expect("]")
		default:
			return e
		}
	}
}

func (p *parser) subscript(start ast.Pos, subject ast.Expr) ast.Expr {
	slice := &ast.Slice{Pos: start, Subject: subject}
	if !p.is("..") {
		slice.From = p.expression()
	}
	if !p.accept("..") {
		return &ast.Index{Pos: start, Subject: subject, Index: slice.From}
	}
	if !p.is("]") {
		slice.To = p.expression()
	}
	return slice
}
