package wire

import (
	"fmt"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

// ToRow returns a row's values as graph.Value.Interface does, with graph.Node,
// graph.Edge and graph.Path among them.
func ToRow(m *graftv1.Row) ([]any, error) { return convertAll(m.GetValues(), toQueryValue) }

func convertAll[M, T any](messages []M, convert func(M) (T, error)) (all []T, err error) {
	all = make([]T, len(messages))
	for i := 0; i < len(all) && err == nil; i++ {
		all[i], err = convert(messages[i])
	}
	return all, err
}

func toQueryValue(m *graftv1.QueryValue) (_ any, err error) {
	switch k := m.GetKind().(type) {
	case *graftv1.QueryValue_Plain:
		value, err := ToValue(k.Plain)
		return value.Interface(), err
	case *graftv1.QueryValue_List:
		return convertAll(k.List.GetItems(), toQueryValue)
	case *graftv1.QueryValue_Map:
		entries := make(map[string]any, len(k.Map.GetEntries()))
		for name, entry := range k.Map.GetEntries() {
			if entries[name], err = toQueryValue(entry); err != nil {
				return nil, err
			}
		}
		return entries, nil
	case *graftv1.QueryValue_Node:
		return ToNode(k.Node)
	case *graftv1.QueryValue_Edge:
		return ToEdge(k.Edge)
	case *graftv1.QueryValue_Path:
		path := graph.Path{Cost: float64(len(k.Path.GetEdges()))}
		if path.Nodes, err = convertAll(k.Path.GetNodes(), ToNode); err == nil {
			path.Edges, err = convertAll(k.Path.GetEdges(), ToEdge)
		}
		return path, err
	default:
		return nil, fmt.Errorf("%w: a value has a kind that this release does not know; upgrade it", graph.ErrInvalid)
	}
}
