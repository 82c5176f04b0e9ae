package syntax

import "github.com/graftdb/graft/internal/cypher/ast"

// A labelPlace is where a label expression stands, which decides what : and | mean after it.
type labelPlace uint8

const (
	inNode labelPlace = iota
	inEdge
	inExpression
)

// labels reads a label expression, after its first colon.
func (p *parser) labels(place labelPlace) *ast.Labels {
	start := p.pos()
	operands := []*ast.Labels{p.labelAlternatives(place)}
	for p.skip(":") {
		operands = append(operands, p.labelAlternatives(place))
	}
	l := joinLabels(ast.LabelAnd, operands)
	if _, _, plain := l.Required(); len(operands) > 1 && !plain {
		p.fail(start, "found labels joined by ':' together with '|', '!' or '%%': join them with '&'")
	}
	return l
}

func joinLabels(operator ast.LabelOperator, operands []*ast.Labels) *ast.Labels {
	if len(operands) == 1 {
		return operands[0]
	}
	return &ast.Labels{Operator: operator, Operands: operands}
}

func (p *parser) labelAlternatives(place labelPlace) *ast.Labels {
	operands := []*ast.Labels{p.labelConjunction()}
	// In [x IN list WHERE x:A | x:B|C], the first bar is followed by more than a label.
	for p.is("|") && !p.peek(0).separates && (place != inExpression || !p.isName(1) || !p.isOneOf(2, ":.([{")) {
		p.advance()
		if place == inEdge {
			p.skip(":")
		}
		operands = append(operands, p.labelConjunction())
	}
	return joinLabels(ast.LabelOr, operands)
}

func (p *parser) labelConjunction() *ast.Labels {
	operands := []*ast.Labels{p.labelOperand()}
	for p.skip("&") {
		operands = append(operands, p.labelOperand())
	}
	return joinLabels(ast.LabelAnd, operands)
}

func (p *parser) labelOperand() *ast.Labels {
	defer p.ascend(p.descend())
	switch {
	case p.skip("!"):
		return &ast.Labels{Operator: ast.LabelNot, Operands: []*ast.Labels{p.labelOperand()}}
	case p.skip("%"):
		return &ast.Labels{Operator: ast.LabelAny}
	case p.skip("("):
		l := p.labelAlternatives(inNode)
		p.expect(")")
		return l
	case p.is("$", "("), p.is("$", "ALL", "("), p.is("$", "ANY", "("):
		return p.computedLabels()
	}
	return &ast.Labels{Name: p.labelName()}
}

func (p *parser) computedLabels() *ast.Labels {
	l := &ast.Labels{Operator: ast.LabelsAllOf}
	if p.advance(); p.skip("ANY") {
		l.Operator = ast.LabelsAnyOf
	} else {
		p.skip("ALL")
	}
	p.expect("(")
	l.Computed = p.expression()
	p.expect(")")
	return l
}

func (p *parser) labelName() string {
	start := p.pos()
	if p.is("$") {
		p.fail(start, "found a parameter, but expected a label or type: a pattern, SET and REMOVE take one as $($name)")
	}
	name := p.name("a label or type")
	if name == "" {
		p.fail(start, "found empty backticks, but expected a label or type")
	}
	return name
}
