package exec

import (
	"maps"
	"slices"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (x *run) set(list []*ast.Change) func() {
	var steps []func()
	for len(list) > 0 {
		c, together := list[0], simultaneous(list)
		var change func(element value.Value)
		if together > 1 {
			change = x.changeTogether(list[:together])
		} else {
			change = x.change(c)
		}
		list = list[together:]
		subject := x.root(c.Subject)
		allowed := value.TypeElement
		if c.Kind == ast.AddLabels || c.Kind == ast.RemoveLabels {
			allowed = value.TypeNode
		}
		steps = append(steps, func() {
			x.tick()
			switch element := subject(); {
			case element.IsNull():
			case !allowed.Has(element.Kind()):
				wrongType(c, "what is changed", allowed, element)
			case !x.exists(element):
				checkAt(c, errDeleted(element))
			default:
				change(element)
			}
		})
	}
	return inTurn(steps)
}

func (x *run) change(c *ast.Change) func(element value.Value) {
	key, eval := x.root(c.Key), x.root(c.Value)
	switch c.Kind {
	case ast.AddLabels, ast.RemoveLabels:
		labels := x.labelNames(c.Labels, c.Dynamic)
		return func(node value.Value) { x.setLabels(c, node.Node(), labels(), c.Kind == ast.AddLabels) }
	case ast.SetProperty:
		return func(element value.Value) {
			name := key()
			if name.Kind() != value.KindString {
				wrongType(c.Key, "the name of a property", value.TypeString, name)
			}
			x.setProperty(c, element, name.Text(), eval())
		}
	default:
		return func(element value.Value) {
			entries := x.entriesOf(c.Value, eval())
			if c.Kind == ast.ReplaceProperties {
				old := must(x.storedProperties(element))
				for _, entry := range entries {
					delete(old, entry.Key)
				}
				for _, name := range slices.Sorted(maps.Keys(old)) {
					x.setProperty(c, element, name, value.Value{})
				}
			}
			for _, entry := range entries {
				x.setProperty(c, element, entry.Key, entry.Value)
			}
		}
	}
}

// simultaneous counts the changes at the start of list that are made as one: at least the first,
// and all that go on setting named properties of its variable. So SET n.a = n.b, n.b = n.a swaps.
func simultaneous(list []*ast.Change) int {
	n := 1
	for slot := namedPropertyOwner(list[0]); slot != 0 && n < len(list) && namedPropertyOwner(list[n]) == slot; {
		n++
	}
	return n
}

// namedPropertyOwner returns the slot of n if c is n.name = …, and otherwise 0.
func namedPropertyOwner(c *ast.Change) ast.Slot {
	v, isVariable := c.Subject.(*ast.Variable)
	if key, named := c.Key.(*ast.Literal); isVariable && named && key.Value.Kind() == value.KindString {
		return v.Slot
	}
	return 0
}

// changeTogether computes every value before it sets any.
func (x *run) changeTogether(list []*ast.Change) func(element value.Value) {
	evals, values := make([]expr, len(list)), make([]value.Value, len(list))
	for i, c := range list {
		evals[i] = x.keeper(c.Value)
	}
	return func(element value.Value) {
		for i, eval := range evals {
			values[i] = eval()
		}
		for i, c := range list {
			x.setProperty(c, element, c.Key.(*ast.Literal).Value.Text(), values[i])
		}
	}
}
