package check

import (
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

// update notes a clause that may write.
func (c *checker) update(clause ast.Clause) {
	c.updates++
	if c.frame.readOnly {
		c.fail(clause, "InvalidClauseComposition", "a subquery in an expression cannot change the graph; use CALL { } for that")
	}
}

func (c *checker) changes(changes []*ast.Change) {
	for _, change := range changes {
		switch change.Kind {
		case ast.SetProperty:
			c.expect(change.Subject, value.TypeElement, "changing a property")
			c.expect(change.Key, value.TypeString, "the name of a property")
			c.expr(change.Value)
		case ast.ReplaceProperties, ast.AddProperties:
			c.expect(change.Subject, value.TypeElement, "changing properties")
			c.expect(change.Value, value.TypeMap|value.TypeElement, "setting several properties")
		case ast.AddLabels, ast.RemoveLabels:
			c.expect(change.Subject, value.TypeNode, "changing labels")
			for _, labels := range change.Dynamic {
				c.expect(labels, value.TypeString|value.TypeList, "a dynamic label")
			}
		}
	}
}

func (c *checker) delete(clause *ast.Delete) {
	c.update(clause)
	for _, target := range clause.Targets {
		if _, ok := target.(*ast.HasLabels); ok {
			c.fail(target, "InvalidDelete", "DELETE cannot take away a label or a type; use REMOVE for a label")
		}
		c.expect(target, value.TypeElement|value.TypePath, "DELETE")
	}
}

func (c *checker) foreach(loop *ast.Foreach) {
	c.update(loop)
	item := c.expect(loop.List, value.TypeList, "FOREACH").item()
	defer c.enter()()
	c.bind(loop.Variable, item)
	for _, clause := range loop.Clauses {
		if !ast.IsUpdating(clause) {
			c.fail(clause, "InvalidClauseComposition", "FOREACH takes only CREATE, MERGE, SET, REMOVE, DELETE and FOREACH; use UNWIND for other clauses")
			return
		}
		c.clause(clause)
	}
}
