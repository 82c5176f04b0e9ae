package kglite

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// identify gives every node a distinct identity. Nodes whose key spells one go
// first, so that a graph that came from a log gets its ids back.
func identify(ctx context.Context, g storage.Reader) (map[graph.NodeID]identity, error) {
	identities, taken := make(map[graph.NodeID]identity, g.NodeCount()), make(map[identity]bool, g.NodeCount())
	generated := 0
	generate := func(node graph.Node) (identity, bool) {
		for {
			n := identity{nodeType: nodeTypes(node)[0], id: graph.String(generatedIDPrefix + strconv.Itoa(generated))}
			if generated++; !taken[n] {
				return n, true
			}
		}
	}
	for _, propose := range []func(graph.Node) (identity, bool){spelledByKey, fromIDProperty, fromKey, generate} {
		for id := range g.Nodes() {
			if _, done := identities[id]; done {
				continue
			}
			node, err := g.Node(id)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			if n, ok := propose(node); ok && !taken[n] {
				identities[id], taken[n] = n, true
			}
		}
	}
	return identities, nil
}

// nodeTypes returns the types from which Open can restore the node's labels, the best first.
func nodeTypes(node graph.Node) []string {
	types := slices.DeleteFunc(slices.Clone(node.Labels), func(label string) bool { return label == unlabelledType })
	return append(types, unlabelledType, "")
}

// spelledByKey undoes nameNodes.
func spelledByKey(node graph.Node) (identity, bool) {
	n, ok := fromIDProperty(node)
	if !ok {
		return n, false
	}
	number, isInt := n.id.AsInt()
	for _, n.nodeType = range nodeTypes(node) {
		suffix, ok := strings.CutPrefix(node.Key, n.usualKey())
		if ok && (suffix == "" || suffix[0] == '#') {
			n.uniqueID = strings.HasPrefix(suffix, uniqueIDSuffix) && isInt && 0 <= number && number <= math.MaxUint32
			return n, true
		}
	}
	return n, false
}

// fromIDProperty is not for a keyless node, which would come back with a key.
func fromIDProperty(node graph.Node) (identity, bool) {
	n := identity{nodeType: nodeTypes(node)[0], id: node.Properties[idProperty]}
	return n, node.Key != "" && !n.id.IsNull() && !n.generated() && holdsExactly(n.id)
}

func fromKey(node graph.Node) (identity, bool) {
	return identity{nodeType: nodeTypes(node)[0], id: graph.String(node.Key)}, node.Key != ""
}
