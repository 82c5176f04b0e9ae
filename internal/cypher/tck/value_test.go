package tck

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/exec"
	"github.com/graftdb/graft/internal/cypher/value"
)

// Wanted and actual values both become nil, bool, int64, float64, string, []any, map[string]any or one of these.
type (
	node struct {
		labels     []string
		properties map[string]any
	}
	edge struct {
		edgeType   string
		properties map[string]any
	}
	path struct {
		start node
		hops  []hop
	}
	hop struct {
		edge    edge
		forward bool
		to      node
	}
)

func fromValues(values []value.Value, elements exec.Elements) []any {
	list := make([]any, len(values))
	for i, v := range values {
		list[i] = fromValue(v, elements)
	}
	return list
}

func fromValue(v value.Value, elements exec.Elements) any {
	switch v.Kind() {
	case value.KindNull:
		return nil
	case value.KindBool:
		return v.Bool()
	case value.KindInt:
		return v.Int()
	case value.KindFloat:
		return v.Float()
	case value.KindString:
		return strings.Clone(v.Text())
	case value.KindList:
		return fromValues(v.Items(), elements)
	case value.KindMap:
		return fromMap(v, elements)
	case value.KindNode:
		return fromNode(elements.Node(v.Node()))
	case value.KindEdge:
		return fromEdge(elements.Edge(v.Edge()))
	case value.KindPath:
		return fromPath(v.Path(), elements)
	default: // The kit writes temporal values as strings.
		return v.Boxed().String()
	}
}

func fromMap(v value.Value, elements exec.Elements) map[string]any {
	members := map[string]any{}
	for _, member := range v.Entries() {
		members[strings.Clone(member.Key)] = fromValue(member.Value, elements)
	}
	return members
}

func fromNode(n graph.Node) node {
	return node{n.Labels, fromMap(value.FromProperties(n.Properties), nil)}
}

func fromEdge(e graph.Edge) edge {
	return edge{e.Type, fromMap(value.FromProperties(e.Properties), nil)}
}

func fromPath(walk value.Path, elements exec.Elements) any {
	p := path{start: fromNode(elements.Node(walk.Nodes[0]))}
	for i, id := range walk.Edges {
		e, from, to := elements.Edge(id), walk.Nodes[i], walk.Nodes[i+1]
		forward := e.From == from && e.To == to
		if !forward && (e.From != to || e.To != from) {
			return fmt.Errorf("a path whose edge %d does not join its neighbours", i)
		}
		p.hops = append(p.hops, hop{fromEdge(e), forward, fromNode(elements.Node(to))})
	}
	return p
}

func toStored(v any) graph.Value {
	switch v := v.(type) {
	case nil:
		return graph.Value{}
	case bool:
		return graph.Bool(v)
	case int64:
		return graph.Int(v)
	case float64:
		return graph.Float(v)
	case string:
		return graph.String(v)
	case []any:
		items := make([]graph.Value, len(v))
		for i, item := range v {
			items[i] = toStored(item)
		}
		return graph.List(items...)
	case map[string]any:
		members := map[string]graph.Value{}
		for key, member := range v {
			members[key] = toStored(member)
		}
		return graph.Map(members)
	}
	panic(fmt.Sprintf("a %T cannot be given to a query", v))
}

// A notation writes values so that two have the same text only if the kit takes them for the same.
type notation struct{ sortLists bool }

func (n notation) rows(rows [][]any) []string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = "| " + strings.Join(n.each(row), " | ") + " |"
	}
	return lines
}

func (n notation) each(values []any) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = n.of(v)
	}
	return texts
}

func (n notation) of(v any) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case float64:
		if v == 0 { // The kit wants 0.0 of RETURN -0.0.
			return "0.0"
		}
		text := strconv.FormatFloat(v, 'g', -1, 64)
		if !strings.ContainsAny(text, ".eIN") {
			text += ".0"
		}
		return text
	case string:
		return strconv.Quote(v)
	case []any:
		items := n.each(v)
		if n.sortLists {
			slices.Sort(items)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case map[string]any:
		var members []string
		for _, key := range slices.Sorted(maps.Keys(v)) {
			members = append(members, strconv.Quote(key)+": "+n.of(v[key]))
		}
		return "{" + strings.Join(members, ", ") + "}"
	case node:
		return fmt.Sprintf("(%q %s)", slices.Sorted(slices.Values(v.labels)), n.of(v.properties))
	case edge:
		return fmt.Sprintf("[:%q %s]", v.edgeType, n.of(v.properties))
	case path:
		text := "<" + n.of(v.start)
		for _, h := range v.hops {
			if h.forward {
				text += "-" + n.of(h.edge) + "->" + n.of(h.to)
			} else {
				text += "<-" + n.of(h.edge) + "-" + n.of(h.to)
			}
		}
		return text + ">"
	}
	return fmt.Sprint(v)
}
