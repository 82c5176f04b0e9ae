package function

import (
	"strconv"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/value"
)

func elementFunctions() []Function {
	const keyed = value.TypeElement | value.TypeMap
	return []Function{
		unary("id", "The number of a node or a relationship. A node and a relationship may have the same.", value.TypeElement, value.TypeInt,
			func(element value.Value) value.Value { return value.Int(int64(idOf(element))) }),
		unary("elementId", "A string that names one node or relationship for good.", value.TypeElement, value.TypeString,
			func(element value.Value) value.Value { return value.String(ElementID(element)) }),
		unary("nodes", "The nodes of a path.", value.TypePath, value.TypeList,
			func(path value.Value) value.Value { return listOf(path.Path().Nodes, value.Node) }),
		unary("relationships", "The relationships of a path.", value.TypePath, value.TypeList,
			func(path value.Value) value.Value { return listOf(path.Path().Edges, value.Edge) }),
		unary("length", "The number of relationships in a path.", value.TypePath, value.TypeInt,
			func(path value.Value) value.Value { return value.Int(int64(len(path.Path().Edges))) }),
		ofEnds("type", "The type of a relationship.", value.TypeString,
			func(_ graph.NodeID, edgeType string, _ graph.NodeID) value.Value { return value.String(edgeType) }),
		ofEnds("startNode", "The node that a relationship leaves.", value.TypeNode,
			func(from graph.NodeID, _ string, _ graph.NodeID) value.Value { return value.Node(from) }),
		ofEnds("endNode", "The node that a relationship enters.", value.TypeNode,
			func(_ graph.NodeID, _ string, to graph.NodeID) value.Value { return value.Node(to) }),
		{
			Name: "labels", Description: "The labels of a node.",
			Parameters: []Parameter{needs("input", value.TypeNode)}, Returns: value.TypeList,
			Call: func(env Env, arguments []value.Value) (value.Value, error) {
				labels, err := env.Labels(arguments[0].Node())
				return listOf(labels, value.String), err
			},
		},
		{
			Name: "properties", Description: "The properties of a node or a relationship, as a map.",
			Parameters: []Parameter{needs("input", keyed)}, Returns: value.TypeMap,
			Call: func(env Env, arguments []value.Value) (value.Value, error) { return propertiesOf(env, arguments[0]) },
		},
		{
			Name: "keys", Description: "The names in a map, or of the properties of a node or a relationship, sorted.",
			Parameters: []Parameter{needs("input", keyed)}, Returns: value.TypeList,
			Call: func(env Env, arguments []value.Value) (value.Value, error) {
				properties, err := propertiesOf(env, arguments[0])
				if err != nil {
					return value.Value{}, err
				}
				return listOf(properties.Entries(), func(e value.Entry) value.Value { return value.String(e.Key) }), nil
			},
		},
	}
}

func ofEnds(name, description string, returns value.Type, pick func(from graph.NodeID, edgeType string, to graph.NodeID) value.Value) Function {
	return Function{
		Name: name, Description: description, Parameters: []Parameter{needs("input", value.TypeEdge)}, Returns: returns,
		Call: func(env Env, arguments []value.Value) (value.Value, error) {
			return pick(env.Ends(arguments[0].Edge())), nil
		},
	}
}

func propertiesOf(env Env, holder value.Value) (value.Value, error) {
	if holder.Kind() == value.KindMap {
		return holder, nil
	}
	return env.Properties(holder)
}

func idOf(element value.Value) uint64 {
	if element.Kind() == value.KindNode {
		return uint64(element.Node())
	}
	return uint64(element.Edge())
}

const nodePrefix, edgePrefix = "n:", "r:"

// ElementID returns what elementId() gives for a node or an edge.
func ElementID(element value.Value) string {
	prefix := edgePrefix
	if element.Kind() == value.KindNode {
		prefix = nodePrefix
	}
	return prefix + strconv.FormatUint(idOf(element), 10)
}

// ParseElementID returns the node or edge for which elementId() gives exactly text.
// It need not exist.
func ParseElementID(text string) (value.Value, bool) {
	id, _ := strconv.ParseUint(text[min(len(nodePrefix), len(text)):], 10, 64)
	for _, element := range [...]value.Value{value.Node(graph.NodeID(id)), value.Edge(graph.EdgeID(id))} {
		if ElementID(element) == text {
			return element, true
		}
	}
	return value.Value{}, false
}
