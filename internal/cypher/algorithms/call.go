// Package algorithms makes procedures of the algorithms in package analytics.
package algorithms

import (
	"context"
	"errors"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// An algorithm is a procedure that takes some nodes, and then a map of options.
type algorithm struct {
	name, description string
	nodes             []string
	options           []option // beside those that all have
	defaults          config
	fields            []function.Parameter
	// run computes everything before its first row, since what follows may change the graph.
	run func(*call) error
}

// A call is one run of an algorithm.
type call struct {
	*analytics.Graph
	config
	nodes      []graph.NodeID
	invocation function.Invocation
	progress   *function.Progress
	yield      func(...value.Value) bool
}

const nodeTypes = value.TypeNode | value.TypeString | value.TypeInt

func (a algorithm) procedure() function.Procedure {
	p := function.Procedure{Name: a.name, Description: a.description, Fields: a.fields, Call: a.call}
	for _, name := range a.nodes {
		p.Parameters = append(p.Parameters, function.Parameter{Name: name, Type: nodeTypes})
	}
	p.Parameters = append(p.Parameters, function.Parameter{Name: "config", Type: value.TypeMap, Optional: true, Default: value.Map()})
	return p
}

func (a algorithm) call(ctx context.Context, invocation function.Invocation, yield func(...value.Value) bool) (err error) {
	c := &call{config: a.defaults, invocation: invocation, progress: function.ProgressOf(ctx), yield: yield}
	defer c.progress.Set("", 0, 0)
	if err := c.read(a.name, slices.Concat(commonOptions(), a.options), invocation.Arguments[len(a.nodes)]); err != nil {
		return err
	}
	c.Graph, err = analytics.Open(ctx, invocation.Graph, c.selection, analytics.Host{Workers: c.workers, Hold: invocation.Hold, Report: c.progress.Set})
	if err != nil {
		return err
	}
	for i, name := range a.nodes {
		id, err := c.node(name, invocation.Arguments[i])
		if err != nil {
			return err
		}
		c.nodes = append(c.nodes, id)
	}
	err = a.run(c)
	if bad, ok := errors.AsType[*analytics.WeightError](err); ok {
		return badArgument("%v", bad)
	}
	return err
}

// node finds a selected node by itself, its key or its id.
func (c *call) node(role string, v value.Value) (id graph.NodeID, _ error) {
	switch v.Kind() {
	case value.KindNode:
		id = v.Node()
	case value.KindString:
		id, _ = c.invocation.Graph.Lookup(v.Text())
	case value.KindInt:
		id = graph.NodeID(v.Int())
	default:
		return 0, badArgument("the %s must be a node, its key or its id, and is %v", role, v)
	}
	if !c.invocation.Graph.HasNode(id) {
		return 0, fault.New(fault.EntityNotFound, "NodeNotFound", "the %s %v names no node; give a node, its key as a string, or its id as an integer", role, v)
	} else if !c.Has(id) {
		return 0, badArgument("the %s %v has none of the labels; add one of its own to them, or choose another node", role, v)
	}
	return id, nil
}

// eachNode yields a row for each selected node, unless computing has failed or fill returns
// false. fill sets the fields after the node. ids has the nodes by slot.
func (c *call) eachNode(computing error, fields int, fill func(slot int, ids []graph.NodeID, rest []value.Value) bool) error {
	if computing != nil {
		return computing
	}
	ids, err := c.IDs()
	c.progress.Set("", 0, 0)
	row := make([]value.Value, 1+fields)
	for slot, id := range ids {
		if row[0] = value.Node(id); id != 0 && fill(slot, ids, row[1:]) && !c.yield(row...) {
			break
		}
	}
	return err
}

func badArgument(format string, args ...any) error {
	return fault.New(fault.Argument, "InvalidArgumentValue", format, args...)
}
