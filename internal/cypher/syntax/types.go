package syntax

import (
	"strings"

	"github.com/graftdb/graft/internal/cypher/value"
)

// typeUnion reads the type of IS ::.
func (p *parser) typeUnion() (t value.Type, notNull bool) {
	t, notNull = p.typePart()
	for p.is("|") && !p.peek(0).separates {
		p.advance()
		more, alsoNotNull := p.typePart()
		t, notNull = t|more, notNull && alsoNotNull
	}
	return t, notNull
}

func (p *parser) typePart() (t value.Type, notNull bool) {
	const (
		typedList = "a test for the type of a list's items"
		advice    = "write x IS :: LIST<ANY> AND all(item IN x WHERE item IS :: …)"
	)
	start := p.pos()
	switch {
	case p.skip("LIST", "<"), p.skip("ARRAY", "<"):
		if items, itemsNotNull := p.innerType(); items != value.TypeAny || itemsNotNull {
			p.unsupported(start, typedList, advice)
		}
		t = value.TypeList
	case p.skip("ANY", "<"), p.skip("ANY", "VALUE", "<"):
		t, notNull = p.innerType()
	case p.skip("NOTHING"):
		notNull = true
	case p.is("PROPERTY", "VALUE"), p.is("ANY", "PROPERTY"):
		p.unsupported(start, "the type PROPERTY VALUE", "list the types, joined by |")
	default:
		t = p.typeName()
	}
	notNull = p.skip("NOT", "NULL") || p.skip("!") || notNull
	if p.is("LIST") || p.is("ARRAY") {
		p.unsupported(start, typedList, advice)
	}
	return t, notNull
}

func (p *parser) innerType() (t value.Type, notNull bool) {
	defer p.ascend(p.descend())
	t, notNull = p.typeUnion()
	p.expect(">")
	return t, notNull
}

// typeName reads the longest run of words that names a type.
func (p *parser) typeName() value.Type {
	words := []string{p.word(0), p.word(1), p.word(2), p.word(3)}
	for n := len(words); n > 0; n-- {
		if t, ok := typeNamed(strings.Join(words[:n], " ")); ok {
			p.advanceBy(n)
			return t
		}
	}
	p.unexpected("a type, such as INTEGER or STRING")
	return 0
}

func typeNamed(name string) (value.Type, bool) {
	switch name {
	case "ANY", "ANY VALUE":
		return value.TypeAny, true
	case "BOOL":
		return value.TypeBool, true
	case "INT", "SIGNED INTEGER":
		return value.TypeInt, true
	case "VARCHAR":
		return value.TypeString, true
	case "ANY MAP":
		return value.TypeMap, true
	case "VERTEX", "ANY NODE", "ANY VERTEX":
		return value.TypeNode, true
	case "EDGE", "ANY RELATIONSHIP", "ANY EDGE":
		return value.TypeEdge, true
	case "TIME WITHOUT TIME ZONE", "TIME WITHOUT TIMEZONE":
		return value.KindLocalTime.Type(), true
	case "TIME WITH TIME ZONE", "TIME WITH TIMEZONE":
		return value.KindTime.Type(), true
	case "TIMESTAMP WITHOUT TIME ZONE", "TIMESTAMP WITHOUT TIMEZONE":
		return value.KindLocalDateTime.Type(), true
	case "TIMESTAMP WITH TIME ZONE", "TIMESTAMP WITH TIMEZONE":
		return value.KindDateTime.Type(), true
	}
	for kind := value.KindNull; kind <= value.KindPath; kind++ {
		if kind.String() == name {
			return kind.Type(), true
		}
	}
	return 0, false
}
