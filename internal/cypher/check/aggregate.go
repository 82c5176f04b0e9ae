package check

import "github.com/graftdb/graft/internal/cypher/ast"

// An aggregation says what becomes of an aggregate at this point. The zero one refuses it.
type aggregation struct {
	allowed   bool
	arguments *scope // for an aggregate's arguments, if not the current one
	seen      bool
	inside    bool // this is an argument of one
}

func (c *checker) withAggregation(a aggregation) (restore func()) {
	outer := c.aggregation
	c.aggregation = a
	return func() { c.aggregation = outer }
}

// allowingAggregates reports whether check met one.
func (c *checker) allowingAggregates(arguments *scope, check func()) (seen bool) {
	defer c.withAggregation(aggregation{allowed: true, arguments: arguments})()
	check()
	return c.aggregation.seen
}

// enterAggregate prepares for the arguments of an aggregate, and returns what undoes that.
func (c *checker) enterAggregate(call *ast.Call) (leave func()) {
	switch {
	case c.aggregation.inside:
		c.fail(call, "NestedAggregation", "%s() cannot be inside another aggregate; compute it in a WITH before", call.Name)
	case !c.aggregation.allowed:
		c.fail(call, "InvalidAggregation", "the aggregate %s() cannot be used here; compute it in a WITH before", call.Name)
	}
	c.aggregation.seen = true
	outer := c.scope
	if c.aggregation.arguments != nil {
		c.scope = c.aggregation.arguments
	}
	restore := c.withAggregation(aggregation{inside: true})
	return func() {
		restore()
		c.scope = outer
	}
}

func (c *checker) isAggregate(e ast.Expr) bool {
	call, ok := e.(*ast.Call)
	return ok && c.library.Function(call.Name).Aggregate != nil
}
