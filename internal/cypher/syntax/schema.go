package syntax

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
)

func (p *parser) atSchemaCommand() bool {
	// A path may be named index, or constraint.
	return p.is("DROP") || p.is("CREATE") && p.isName(1) && !p.isAt(2, "=") &&
		(p.isAt(1, "INDEX") || p.isAt(1, "CONSTRAINT") || p.isAt(2, "INDEX"))
}

func (p *parser) schemaCommand() *ast.SchemaCommand {
	c := &ast.SchemaCommand{Drop: p.is("DROP")}
	p.advance()
	if !c.Drop && p.isAt(1, "INDEX") && !p.is("CONSTRAINT") && !p.is("INDEX") {
		if kind := p.word(0); kind == "FULLTEXT" || kind == "VECTOR" || kind == "POINT" || kind == "LOOKUP" {
			p.unsupported(p.pos(), "a "+kind+" index", "CREATE INDEX makes one for equality, ranges and prefixes, and labels and types need none")
		}
		_ = p.accept("RANGE") || p.accept("TEXT") || p.skip("BTREE")
	}
	if c.Constraint = p.accept("CONSTRAINT"); !c.Constraint {
		p.expect("INDEX")
	}
	p.refuseOldSchemaSyntax(c)
	if c.Drop {
		c.Definition.Name = p.definitionName()
		if c.Lenient = p.accept("IF"); c.Lenient {
			p.expect("EXISTS")
		}
		return c
	}
	if !p.is("FOR", "(") && !p.is("IF", "NOT") {
		p.expected = append(p.expected, "FOR")
		c.Definition.Name = p.definitionName()
	}
	if c.Lenient = p.accept("IF"); c.Lenient {
		p.expect("NOT", "EXISTS")
	}
	p.refuseOldSchemaSyntax(c)
	p.definition(c)
	if start := p.pos(); p.skip("OPTIONS") && !p.skip("{", "}") {
		p.unsupported(start, "OPTIONS with anything in it", "leave it out")
	}
	return c
}

func (p *parser) refuseOldSchemaSyntax(c *ast.SchemaCommand) {
	switch {
	case !p.is("ON", ":") && !p.is("ON", "("):
	case c.Drop:
		p.unsupported(p.pos(), "DROP … ON", "drop it by the name that SHOW INDEXES or SHOW CONSTRAINTS gives")
	case c.Constraint:
		p.unsupported(p.pos(), "CREATE CONSTRAINT ON … ASSERT", "write CREATE CONSTRAINT FOR (n:Label) REQUIRE n.property IS UNIQUE")
	default:
		p.unsupported(p.pos(), "CREATE INDEX ON :Label(property)", "write CREATE INDEX FOR (n:Label) ON (n.property)")
	}
}

func (p *parser) definitionName() string {
	start := p.pos()
	if p.is("$") {
		p.unsupported(start, "a parameter as the name of an index or constraint", "write the name in the statement")
	}
	name := p.name("a name")
	if name == "" {
		p.fail(start, "found empty backticks, but expected a name")
	}
	return name
}

// definition reads from FOR to the properties, and what a constraint requires of them.
func (p *parser) definition(c *ast.SchemaCommand) {
	p.expect("FOR")
	variable, d := "", &c.Definition
	variable, d.Scope = p.scope()
	if !c.Constraint {
		p.expect("ON")
		d.Kind, d.Properties = graph.Index, p.propertiesOf(variable)
		return
	}
	p.expect("REQUIRE")
	d.Properties = p.propertiesOf(variable)
	if p.is("::") || p.is("IS", "::") || p.is("IS", "TYPED") {
		p.unsupported(p.pos(), "a constraint on a property's type", "there are IS UNIQUE, IS NOT NULL and IS KEY")
	}
	p.expect("IS")
	if p.accept("NOT") {
		p.expect("NULL")
		d.Kind = graph.Required
		return
	}
	if d.Scope.Edges {
		_ = p.accept("RELATIONSHIP") || p.skip("REL")
	} else {
		p.accept("NODE")
	}
	if d.Kind, c.Key = graph.Unique, p.accept("KEY"); !c.Key {
		p.expect("UNIQUE")
	}
}

// scope reads (n:Label) or ()-[r:TYPE]-().
func (p *parser) scope() (variable string, scope graph.Scope) {
	closing := ")"
	p.expect("(")
	if scope.Edges = p.accept(")"); scope.Edges {
		p.skip("<")
		p.expect("-", "[")
		closing = "]"
	}
	variable = p.variable().Name
	p.expect(":")
	scope.Name = p.labelName()
	p.expect(closing)
	if scope.Edges {
		p.expect("-")
		p.skip(">")
		p.expect("(", ")")
	}
	return variable, scope
}

// propertiesOf reads n.a, or (n.a, n.b).
func (p *parser) propertiesOf(variable string) []string {
	property := func() string {
		if v := p.variable(); v.Name != variable {
			p.throw(v.Pos, fault.Syntax, "UndefinedVariable", "found the variable %s, but expected %s", Quote(v.Name), Quote(variable))
		}
		p.expect(".")
		return p.name("the name of a property")
	}
	if !p.accept("(") {
		return []string{property()}
	}
	names := commaSeparated(p, property)
	p.expect(")")
	return names
}
