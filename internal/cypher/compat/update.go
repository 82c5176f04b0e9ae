package compat

import (
	"context"
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

func updateProcedures() []function.Procedure {
	vectorSetter := func(name, element string, t value.Type) function.Procedure {
		return function.Procedure{
			Name: name, Description: "Sets a property of a " + element + " to a list of floats.", Writes: true, Call: setVector,
			Parameters: slices.Concat(fields(t, element), fields(value.TypeString, "key"), fields(value.TypeList, "vector")),
		}
	}
	return []function.Procedure{
		{
			Name: "apoc.create.addLabels", Description: "Gives labels to a node, or to each of a list.", Writes: true, Call: addLabels,
			Parameters: slices.Concat(fields(value.TypeAny, "nodes"), fields(value.TypeList, "labels")), Fields: fields(value.TypeNode, "node"),
		},
		vectorSetter("db.create.setNodeVectorProperty", "node", value.TypeNode),
		vectorSetter("db.create.setRelationshipVectorProperty", "relationship", value.TypeEdge),
	}
}

func addLabels(_ context.Context, call function.Invocation, yield yielder) error {
	labels, err := labelsOf(call.Arguments[1])
	if err != nil {
		return err
	}
	references := call.Arguments[:1]
	if references[0].Kind() == value.KindList {
		references = references[0].Items()
	}
	for _, reference := range references {
		node := reference
		if reference.Kind() == value.KindInt {
			node = value.Node(graph.NodeID(reference.Int()))
		} else if reference.Kind() == value.KindString {
			node, _ = function.ParseElementID(reference.Text())
		}
		if node.Kind() != value.KindNode || reference.Kind() != value.KindNode && !call.Graph.HasNode(node.Node()) {
			return badArgument("%v names no node; pass nodes, their ids or their element ids", reference)
		}
		call.AddLabels(node.Node(), labels)
		yield(node)
	}
	return nil
}

func setVector(_ context.Context, call function.Invocation, _ yielder) error {
	if slices.ContainsFunc(call.Arguments, value.Value.IsNull) {
		return badArgument("to set a vector, no argument may be null; filter such rows out")
	}
	vector := slices.Clone(call.Arguments[2].Items())
	for i, item := range vector {
		if !value.TypeNumber.Has(item.Kind()) || math.IsNaN(item.Float()) || math.IsInf(item.Float(), 0) {
			return badArgument("a vector holds only finite numbers, and this one has %v", item)
		}
		vector[i] = value.Float(item.Float())
	}
	call.SetProperties(call.Arguments[0], []value.Entry{entry(call.Arguments[1].Text(), value.List(vector...))})
	return nil
}
