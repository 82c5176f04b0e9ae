package check

import (
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
)

// A scope holds names that hide those of its parent. A nil one is empty.
type scope struct {
	parent *scope
	slots  map[string]ast.Slot
}

func newScope(parent *scope) *scope { return &scope{parent, map[string]ast.Slot{}} }

// find returns 0 for a name that is not in scope.
func (s *scope) find(name string) ast.Slot {
	for ; s != nil; s = s.parent {
		if slot, found := s.slots[name]; found {
			return slot
		}
	}
	return 0
}

// upTo returns the names in s and its parents, short of the parent end.
func (s *scope) upTo(end *scope) map[string]ast.Slot {
	visible := map[string]ast.Slot{}
	for ; s != nil && s != end; s = s.parent {
		for name, slot := range s.slots {
			if visible[name] == 0 {
				visible[name] = slot
			}
		}
	}
	return visible
}

// enter opens a scope for local variables, and returns what closes it.
func (c *checker) enter() (leave func()) {
	outer := c.scope
	c.scope = newScope(outer)
	return func() { c.scope = outer }
}

// lastSlot returns the highest slot so far. Slots only grow, so it tells what is
// declared after this point from what was declared before.
func (c *checker) lastSlot() ast.Slot { return ast.Slot(len(c.types) - 1) }

func (c *checker) newSlot(t staticType) ast.Slot {
	c.types = append(c.types, t)
	return c.lastSlot()
}

// bind gives v a new slot, and hides any other variable of its name.
func (c *checker) bind(v *ast.Variable, t staticType) {
	v.Slot = c.newSlot(t)
	c.scope.slots[v.Name] = v.Slot
}

// declare is bind for a name that must be new.
func (c *checker) declare(v *ast.Variable, t staticType) {
	c.requireNew(v)
	c.bind(v, t)
}

func (c *checker) requireNew(v *ast.Variable) {
	if c.scope.find(v.Name) != 0 {
		c.fail(v, "VariableAlreadyBound", "the variable `%s` is already declared; use another name here", v.Name)
	}
}

func (c *checker) resolve(v *ast.Variable) staticType {
	if v.Anonymous {
		return c.types[v.Slot]
	}
	if v.Slot = c.scope.find(v.Name); v.Slot == 0 && c.err == nil {
		c.fail(v, "UndefinedVariable", "the variable `%s` is not defined; %s", v.Name, c.adviceOnUndefined(v.Name))
	}
	return c.types[v.Slot]
}

func (c *checker) adviceOnUndefined(name string) string {
	if c.frame.role == calledSubquery && c.frame.caller.find(name) != 0 {
		return "import it into the subquery, as in CALL (" + name + ") { … }"
	}
	var alike string
	for other := range c.scope.upTo(nil) {
		if strings.EqualFold(other, name) {
			alike = max(alike, other)
		}
	}
	if alike != "" {
		return "did you mean `" + alike + "`?"
	}
	return "declare it first, and list it in each WITH since"
}

// another returns a further use of v, since no node may have two parents.
func another(v *ast.Variable) *ast.Variable {
	use := *v
	return &use
}
