package kwal

import (
	"fmt"

	"github.com/graftdb/graft/storage/internal/bincode"
)

// A Graph is the net effect of a log. Over an empty checkpoint, Nodes and Edges
// are the whole graph. Over another, apply the four lists in order, and remove
// each removed node's edges with it. Every list is in order of first mention.
type Graph struct {
	Nodes        []GraphNode
	Edges        []GraphEdge
	RemovedEdges []EdgeKey
	RemovedNodes []NodeKey
}

// A GraphNode is a node that exists after replay.
type GraphNode struct {
	// Number counts keys from 0 in order of first mention in any op, source
	// before target. Keys that name no node in the end leave gaps.
	Number int
	Key    NodeKey
	// Stub marks a node known only as an endpoint. It has no title or
	// properties, and must not replace a node that the checkpoint has.
	Stub       bool
	Title      Value
	Properties Map
}

// A GraphEdge is an edge that exists after replay.
type GraphEdge struct {
	Type           string
	Source, Target int // GraphNode numbers
	Properties     Map
}

// Replay reduces the frames whose LSN is above after, which is the checkpoint's
// or 0, to the last op on each node and edge. The result shares values with
// frames. It fails, with ErrEncode, only on an op or key that no log can hold.
func Replay(frames []Frame, after uint64) (*Graph, error) {
	r := reducer{keys: encoder{&bincode.Encoder{}}, nodeNumbers: map[string]int{}, edgeNumbers: map[edgeIdentity]int{}}
	for _, f := range frames {
		if f.LSN <= after {
			continue
		}
		for _, op := range f.Ops {
			if r.add(op); r.keys.Err() != nil {
				return nil, fmt.Errorf("%w: frame %d: %w", ErrEncode, f.LSN, r.keys.Err())
			}
		}
	}
	return r.graph(), nil
}

type edgeIdentity struct {
	edgeType       string
	source, target int
}

type nodeState struct {
	key      NodeKey
	last     Op // nil if only edges mention it
	endpoint bool
}

func (n *nodeState) removed() bool {
	_, removed := n.last.(RemoveNode)
	return removed
}

type edgeState struct {
	edgeIdentity
	last Op
}

type reducer struct {
	// Keys are compared by their encoding, which has the tag, and also covers
	// lists and NaN, where == does not.
	keys        encoder
	nodeNumbers map[string]int
	edgeNumbers map[edgeIdentity]int
	nodes       []*nodeState
	edges       []*edgeState
}

func (r *reducer) add(op Op) {
	switch o := op.(type) {
	case UpsertNode:
		r.node(o.Key).last = op
	case RemoveNode:
		r.node(o.Key).last = op
	case UpsertEdge:
		r.edge(o.Key).last = op
	case RemoveEdge:
		r.edge(o.Key).last = op
	default:
		r.keys.unknownOp(op)
	}
}

func (r *reducer) number(key NodeKey) int {
	r.keys.Data = r.keys.Data[:0]
	r.keys.nodeKey(key)
	number, seen := r.nodeNumbers[string(r.keys.Data)]
	if !seen {
		number = len(r.nodes)
		r.nodeNumbers[string(r.keys.Data)] = number
		r.nodes = append(r.nodes, &nodeState{key: key})
	}
	return number
}

func (r *reducer) node(key NodeKey) *nodeState {
	number := r.number(key)
	return r.nodes[number]
}

func (r *reducer) edge(key EdgeKey) *edgeState {
	identity := edgeIdentity{key.Type, r.number(key.Source), r.number(key.Target)}
	number, seen := r.edgeNumbers[identity]
	if !seen {
		number = len(r.edges)
		r.edgeNumbers[identity] = number
		r.edges = append(r.edges, &edgeState{edgeIdentity: identity})
	}
	return r.edges[number]
}

func (r *reducer) graph() *Graph {
	g := &Graph{}
	for _, e := range r.edges {
		switch last := e.last.(type) {
		case RemoveEdge:
			g.RemovedEdges = append(g.RemovedEdges, last.Key)
		case UpsertEdge:
			if source, target := r.nodes[e.source], r.nodes[e.target]; !source.removed() && !target.removed() {
				source.endpoint, target.endpoint = true, true
				g.Edges = append(g.Edges, GraphEdge{e.edgeType, e.source, e.target, bincode.AsMap(last.Properties)})
			}
		}
	}
	for number, n := range r.nodes {
		switch last := n.last.(type) {
		case RemoveNode:
			g.RemovedNodes = append(g.RemovedNodes, n.key)
		case UpsertNode:
			g.Nodes = append(g.Nodes, GraphNode{Number: number, Key: n.key, Title: last.Title, Properties: bincode.AsMap(last.Properties)})
		default:
			if n.endpoint {
				g.Nodes = append(g.Nodes, GraphNode{Number: number, Key: n.key, Stub: true})
			}
		}
	}
	return g
}
