package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/syntax"
	"github.com/graftdb/graft/internal/exchange/cypherscript"
)

// cypherText shows a value of a row as Cypher writes it.
func cypherText(x any) string {
	switch x := x.(type) {
	case graph.Node:
		return nodePattern(x)
	case graph.Edge:
		return "[" + withMembers(":"+nameText(x.Type), x.Properties) + "]"
	case graph.Path:
		return pathPattern(x)
	case []any:
		return "[" + strings.Join(mapped(x, cypherText), ", ") + "]"
	case map[string]any:
		return mapText(x)
	case graph.Value:
		return cypherText(x.Interface())
	case string: // which may be longer than a property
		return cypherscript.Scalar(graph.String(x))
	case []byte:
		return fmt.Sprintf("0x%x", x)
	}
	v, err := graph.ValueOf(x)
	if err != nil {
		return fmt.Sprint(x)
	}
	return cypherscript.Scalar(v)
}

// nameText is for a label, a type or a key, which need no backticks for being keywords.
func nameText(name string) string {
	if name != "" && !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) }) {
		return name
	}
	return syntax.Quote(name)
}

func mapText[V any](members map[string]V) string {
	return "{" + strings.Join(mapped(slices.Sorted(maps.Keys(members)), func(name string) string {
		return nameText(name) + ": " + cypherText(members[name])
	}), ", ") + "}"
}

func withMembers(names string, properties graph.Properties) string {
	if len(properties) == 0 {
		return names
	}
	return strings.TrimPrefix(names+" "+mapText(properties), " ")
}

func nodePattern(n graph.Node) string {
	properties := n.Properties
	if n.Key != "" {
		properties = graph.Properties{graph.KeyProperty: graph.String(n.Key)}
		maps.Copy(properties, n.Properties)
	}
	labels := mapped(n.Labels, func(label string) string { return ":" + nameText(label) })
	return "(" + withMembers(strings.Join(labels, ""), properties) + ")"
}

func pathPattern(p graph.Path) string {
	var text strings.Builder
	for i, node := range p.Nodes {
		switch text.WriteString(nodePattern(node)); {
		case i == len(p.Edges):
		case p.Edges[i].From == node.ID:
			text.WriteString("-" + cypherText(p.Edges[i]) + "->")
		default:
			text.WriteString("<-" + cypherText(p.Edges[i]) + "-")
		}
	}
	return text.String()
}
