package exec

import (
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (x *run) unwind(o *plan.Unwind, emit flow) flow {
	if call, ok := o.List.(*ast.Call); ok && strings.EqualFold(call.Name, "range") {
		return x.unwindRange(call, o.Item, emit)
	}
	list, item := x.keeper(o.List), &x.row[o.Item]
	return func() bool {
		if *item = list(); item.Kind() != value.KindList {
			return item.IsNull() || emit()
		}
		for _, *item = range item.Items() {
			if x.tick(); !emit() {
				return false
			}
		}
		return true
	}
}

// unwindRange makes no list.
func (x *run) unwindRange(call *ast.Call, item ast.Slot, emit flow) flow {
	f := x.Library.Function(call.Name)
	arguments := x.arguments(f.Name+"()", f.Parameters, call.Arguments, x.root)
	return func() bool {
		values := arguments()
		if slices.ContainsFunc(values, value.Value.IsNull) {
			return true
		}
		integers, err := function.RangeOf(values)
		checkAt(call, err)
		for i := range integers.Count {
			x.tick()
			if x.row[item] = value.Int(integers.Start + int64(i)*integers.Step); !emit() {
				return false
			}
		}
		return true
	}
}
