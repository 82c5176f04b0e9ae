package check

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (c *checker) create(create *ast.Create) {
	c.update(create)
	for _, path := range create.Paths {
		c.createdPath(path, "CREATE")
		for _, edge := range path.Edges {
			if edge.Direction == graph.Both {
				c.fail(edge, "RequiresDirectedRelationship", "CREATE needs one direction for each relationship; write -[…]-> or <-[…]-")
			}
		}
	}
}

func (c *checker) merge(merge *ast.Merge) {
	c.update(merge)
	c.createdPath(merge.Path, "MERGE")
	for _, element := range merge.Path.Elements() {
		c.refuseParameterMap(element, "MERGE")
	}
	c.changes(merge.OnCreate)
	c.changes(merge.OnMatch)
}

// createdPath declares variables in the order of creation, each after its own properties.
func (c *checker) createdPath(path *ast.Path, clause string) {
	if path.Search != ast.EveryPath {
		c.fail(path, "InvalidShortestPath", "%s cannot take a shortest path; find it with MATCH", clause)
	}
	for _, node := range path.Nodes {
		c.createdNode(node, len(path.Edges) == 0, clause)
	}
	for _, edge := range path.Edges {
		c.createdEdge(edge, clause)
	}
	c.pathVariable(path)
}

func (c *checker) createdNode(node *ast.Node, alone bool, clause string) {
	if c.isBound(&node.Element) {
		switch v := node.Variable; {
		case node.Labels != nil || node.Properties != nil:
			c.fail(v, "VariableAlreadyBound", "`%s` is already declared, so %s cannot give it labels or properties; use SET, or another name", v.Name, clause)
		case alone:
			c.requireNew(v)
		}
	}
	if _, _, ok := node.Labels.Required(); !ok {
		c.fail(node, "InvalidLabelExpression", "%s needs plain labels, such as :A:B, with no |, ! or %%", clause)
	}
	c.createdElement(&node.Element, value.TypeNode, clause)
}

func (c *checker) createdEdge(edge *ast.Edge, clause string) {
	switch {
	case c.isBound(&edge.Element):
		c.requireNew(edge.Variable)
	case edge.Length != nil:
		c.fail(edge, "CreatingVarLength", "%s cannot make a variable-length relationship; write each one out", clause)
	case edge.Labels == nil || edge.Labels.Operator != ast.LabelName && edge.Labels.Operator != ast.LabelsAllOf:
		c.fail(edge, "NoSingleRelationshipType", "%s needs exactly one type for each relationship, as in -[:KNOWS]->", clause)
	}
	c.createdElement(&edge.Element, value.TypeEdge, clause)
}

func (c *checker) createdElement(e *ast.Element, kind value.Type, clause string) {
	if e.Where != nil {
		c.fail(e.Where, "UnexpectedSyntax", "a pattern in %s cannot have WHERE; filter with MATCH or WITH", clause)
	}
	c.computedLabels(e.Labels)
	c.properties(e)
	c.element(e, typeOf(kind))
}
