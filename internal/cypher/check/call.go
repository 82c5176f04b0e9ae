package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (c *checker) call(e *ast.Call) staticType {
	f := c.library.Function(e.Name)
	switch {
	case f == nil:
		c.fail(e, "UnknownFunction", "there is no function %s(); SHOW FUNCTIONS lists those there are", e.Name)
		return anything()
	case f.Aggregate != nil:
		defer c.enterAggregate(e)()
	case e.Distinct:
		c.fail(e, "InvalidAggregation", "%s() is no aggregate, so it takes no DISTINCT", f.Name)
	case f.Volatile && c.aggregation.inside:
		c.fail(e, "NonConstantExpression", "%s() changes from call to call, so it cannot be inside an aggregate; compute it in a WITH before", f.Name)
	}
	if !e.Star {
		c.arguments(e, f.Name, f.Parameters, f.Variadic, e.Arguments)
	}
	return typeOf(f.Returns)
}

func requiredCount(parameters []function.Parameter) int {
	if i := slices.IndexFunc(parameters, func(p function.Parameter) bool { return p.Optional }); i >= 0 {
		return i
	}
	return len(parameters)
}

func (c *checker) arguments(call ast.Expr, name string, parameters []function.Parameter, variadic bool, arguments []ast.Expr) {
	least, most := requiredCount(parameters), len(parameters)
	if len(arguments) < least || len(arguments) > most && !variadic {
		c.fail(call, "InvalidNumberOfArguments", "%s(%s) takes %s, not %d",
			name, names(parameters), argumentCount(least, most, variadic), len(arguments))
		return
	}
	for i, argument := range arguments {
		parameter := parameters[min(i, most-1)]
		accepted := parameter.Type
		if accepted.Has(value.KindFloat) {
			accepted |= value.TypeInt
		}
		if t := c.expr(argument); !t.mayBe(accepted) {
			c.mismatch(fault.Syntax, argument, t, parameter.Type.String(), fmt.Sprintf("the argument `%s` of %s()", parameter.Name, name))
		}
	}
}

func argumentCount(least, most int, variadic bool) string {
	switch {
	case variadic:
		return fmt.Sprintf("%d or more arguments", least)
	case least < most:
		return fmt.Sprintf("%d to %d arguments", least, most)
	case least == 1:
		return "1 argument"
	default:
		return fmt.Sprintf("%d arguments", least)
	}
}

func names(parameters []function.Parameter) string {
	list := make([]string, len(parameters))
	for i, p := range parameters {
		list[i] = p.Name
	}
	return strings.Join(list, ", ")
}
