package syntax

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (p *parser) create(start ast.Pos) ast.Clause {
	if p.atSchemaCommand() {
		p.fail(start, "found a change of the schema inside a query: send it as a statement of its own")
	}
	p.advance()
	if p.is("UNIQUE", "(") {
		p.unsupported(start, "CREATE UNIQUE", "write MERGE")
	}
	return &ast.Create{Pos: start, Paths: commaSeparated(p, p.path)}
}

func (p *parser) merge(start ast.Pos) ast.Clause {
	p.advance()
	m := &ast.Merge{Pos: start, Path: p.path()}
	for p.accept("ON") {
		changes := &m.OnCreate
		if p.accept("MATCH") {
			changes = &m.OnMatch
		} else {
			p.expect("CREATE")
		}
		p.expect("SET")
		*changes = append(*changes, commaSeparated(p, p.assignment)...)
	}
	return m
}

func (p *parser) set(start ast.Pos) ast.Clause {
	read := p.assignment
	if p.is("REMOVE") {
		read = p.removal
	}
	p.advance()
	return &ast.Set{Pos: start, Changes: commaSeparated(p, read)}
}

// target reads the start of a change. It sets Key if that is of a property, and otherwise Subject is a variable.
func (p *parser) target() *ast.Change {
	defer p.ascend(p.descend())
	c := &ast.Change{Pos: p.pos()}
	switch e := p.lookups().(type) {
	case *ast.Property:
		c.Subject, c.Key = e.Subject, &ast.Literal{Pos: ast.Pos(p.peek(-1).start), Value: value.String(e.Name)}
	case *ast.Index:
		c.Subject, c.Key = e.Subject, e.Index
	case *ast.Variable:
		c.Subject, p.expected = e, append(p.expected, ".")
	default:
		p.fail(c.Pos, "expected a variable or a property to change")
	}
	return c
}

func (p *parser) assignment() *ast.Change {
	c := p.target()
	switch {
	case c.Key != nil:
		p.expect("=")
	case p.accept("="):
		c.Kind = ast.ReplaceProperties
	case p.accept("+="):
		c.Kind = ast.AddProperties
	default:
		c.Kind = ast.AddLabels
		p.changedLabels(c)
		return c
	}
	c.Value = p.expression()
	return c
}

func (p *parser) removal() *ast.Change {
	c := p.target()
	if c.Key != nil {
		c.Value = &ast.Literal{Pos: c.Pos}
	} else {
		c.Kind = ast.RemoveLabels
		p.changedLabels(c)
	}
	return c
}

func (p *parser) changedLabels(c *ast.Change) {
	if !p.skip("IS") {
		p.expect(":")
	}
	for more := true; more; more = p.accept(":") {
		if !p.skip("$", "(") {
			c.Labels = append(c.Labels, p.labelName())
			continue
		}
		c.Dynamic = append(c.Dynamic, p.expression())
		p.expect(")")
	}
}

func (p *parser) deletion(start ast.Pos) ast.Clause {
	d := &ast.Delete{Pos: start, Detach: p.skip("DETACH")}
	if !d.Detach {
		p.skip("NODETACH")
	}
	p.expect("DELETE")
	d.Targets = commaSeparated(p, p.expression)
	return d
}

func (p *parser) foreach(start ast.Pos) ast.Clause {
	defer p.ascend(p.descend())
	f := &ast.Foreach{Pos: start}
	p.advance()
	bar := p.lastBar()
	setSeparates(bar, true)
	p.expect("(")
	f.Variable, f.List = p.iteration()
	p.expect("|")
	setSeparates(bar, false)
	f.Clauses = p.clauses()
	p.expect(")")
	return f
}
