package exec

import (
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// arguments compiles the arguments of a call. The slice that it fills is its own, and is reused.
func (x *run) arguments(name string, parameters []function.Parameter, list []ast.Expr, compile func(ast.Expr) expr) func() []value.Value {
	evals, values := compileAll(list, compile), make([]value.Value, len(list))
	return func() []value.Value {
		for i, eval := range evals {
			values[i] = argumentFor(name, &parameters[min(i, len(parameters)-1)], list[i], eval())
		}
		return values
	}
}

// argumentFor returns v, the value of e, as a parameter takes it.
func argumentFor(name string, parameter *function.Parameter, e ast.Expr, v value.Value) value.Value {
	if v.IsNull() || parameter.Type.Has(v.Kind()) {
		return v
	}
	if v.Kind() != value.KindInt || !parameter.Type.Has(value.KindFloat) {
		fail(e, fault.WrongType, "InvalidArgumentValue", "the %s of %s must be of type %v, and is the %v %v",
			parameter.Name, name, parameter.Type, v.Kind(), v)
	}
	return value.Float(v.Float())
}

func (x *run) call(e *ast.Call) expr {
	if slot, aggregated := x.plan.Aggregates[e]; aggregated {
		return x.slot(slot)
	}
	if strings.EqualFold(e.Name, "coalesce") {
		return x.coalesce(e)
	}
	f := x.Library.Function(e.Name)
	arguments := x.arguments(f.Name+"()", f.Parameters, e.Arguments, x.expr)
	eval := func() value.Value {
		x.tick()
		values := arguments()
		defer clear(values)
		for _, v := range values {
			if v.IsNull() && !f.SeesNull {
				return v
			}
		}
		v, err := f.Call(x, values)
		checkAt(e, err)
		return v
	}
	if f.Returns&(value.TypeString|value.TypeList|value.TypeMap) == 0 {
		return eval
	}
	return x.maker(eval)
}

// coalesce evaluates no more than it needs.
func (x *run) coalesce(e *ast.Call) expr {
	choices := compileAll(e.Arguments, x.expr)
	return func() (v value.Value) {
		for i := 0; i < len(choices) && v.IsNull(); i++ {
			v = choices[i]()
		}
		return v
	}
}
