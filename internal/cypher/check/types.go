package check

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

const (
	typeTemporal = value.TypeInstant | value.TypeDuration
	// typeKeyed has the kinds with members that are read by name.
	typeKeyed = value.TypeMap | value.TypeElement | typeTemporal | value.TypePoint
)

// A staticType has every kind that an expression may give, besides null. The zero one is null's.
type staticType struct {
	kinds value.Type
	items value.Type // the kinds in it, if it is a list
}

func typeOf(kinds value.Type) staticType {
	if kinds&value.TypeList == 0 {
		return staticType{kinds: kinds}
	}
	return staticType{kinds, value.TypeAny}
}

func anything() staticType { return typeOf(value.TypeAny) }

func listOf(items value.Type) staticType { return staticType{value.TypeList, items} }

func (t staticType) item() staticType { return typeOf(t.items) }

// unwound returns the type of what UNWIND gives, which takes any other value for a list of one.
func (t staticType) unwound() staticType { return typeOf(t.items | t.kinds&^value.TypeList) }

func (t staticType) or(u staticType) staticType {
	return staticType{t.kinds | u.kinds, t.items | u.items}
}

// mayBe is true of null, which belongs to every type.
func (t staticType) mayBe(kinds value.Type) bool { return t.kinds == 0 || t.kinds&kinds != 0 }

func (t staticType) within(kinds value.Type) bool { return t.kinds&^kinds == 0 }

func (t staticType) String() string {
	if t.kinds == value.TypeList && t.items != 0 && t.items != value.TypeAny {
		return "LIST<" + t.items.String() + ">"
	}
	return t.kinds.String()
}

// expect checks an expression that user, such as an operator, needs to be of one of these kinds.
func (c *checker) expect(e ast.Expr, kinds value.Type, user string) staticType {
	t := c.expr(e)
	c.require(e, t, kinds, user)
	return t
}

func (c *checker) require(e ast.Expr, t staticType, kinds value.Type, user string) {
	if !t.mayBe(kinds) {
		c.mismatch(fault.Syntax, e, t, kinds.String(), user)
	}
}

func (c *checker) mismatch(class fault.Type, e ast.Expr, t staticType, wanted, user string) {
	c.failAs(class, e, "InvalidArgumentType", "%s needs %s, but this is %s", user, wanted, t)
}
