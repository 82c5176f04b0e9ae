package syntax

import "github.com/graftdb/graft/internal/cypher/ast"

func (p *parser) caseExpression() ast.Expr {
	c := &ast.Case{Pos: p.pos()}
	p.advance()
	if !p.accept("WHEN") {
		c.Subject = p.expression()
		p.expect("WHEN")
	}
	for more := true; more; more = p.accept("WHEN") {
		c.Whens = append(c.Whens, p.when(c.Subject != nil))
		p.expect("THEN")
		c.Thens = append(c.Thens, p.expression())
	}
	if p.accept("ELSE") {
		c.Else = p.expression()
	}
	p.expect("END")
	return c
}

func (p *parser) when(simple bool) ast.Expr {
	if !simple {
		return p.condition()
	}
	start, plain := p.pos(), !p.atCaseOperator()
	tests := commaSeparated(p, p.caseTest)
	if plain && len(tests) == 1 {
		return tests[0].(*ast.Binary).Right
	}
	return &ast.Tests{Pos: start, Tests: tests}
}

func (p *parser) atCaseOperator() bool {
	_, level := p.peekInfix()
	return level == comparison || p.is("IS") || p.is("::") || p.is("=~") || level == predicate && p.isAt(1, "WITH")
}

// caseTest reads a value that the subject must equal, or a test that lacks its first operand.
func (p *parser) caseTest() ast.Expr {
	start := p.pos()
	subject := &ast.CaseSubject{Pos: start}
	if !p.atCaseOperator() {
		return &ast.Binary{Pos: start, Operator: ast.Equal, Left: subject, Right: p.expression()}
	}
	operator, level := p.peekInfix()
	if level == noOperator {
		test := p.test(start, subject)
		if _, ofLabels := test.(*ast.HasLabels); ofLabels {
			p.fail(start, "found a test of labels directly after WHEN: write CASE WHEN with a whole condition")
		}
		return test
	}
	if p.advance(); operator == ast.StartsWith || operator == ast.EndsWith {
		p.expect("WITH")
	}
	return &ast.Binary{Pos: start, Operator: operator, Left: subject, Right: p.operation(level + 1)}
}
