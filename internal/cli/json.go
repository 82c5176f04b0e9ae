package cli

import (
	"bufio"
	"encoding/json"
	"io"
	"iter"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

type nodeJSON struct {
	ID         int64            `json:"id"`  // negative if the node is virtual
	Key        *string          `json:"key"` // null if the node has none
	Labels     []string         `json:"labels"`
	Properties graph.Properties `json:"properties"`
}

func toNodeJSON(n graph.Node) nodeJSON {
	j := nodeJSON{ID: int64(n.ID), Labels: append([]string{}, n.Labels...), Properties: n.Properties}
	if n.Key != "" {
		j.Key = &n.Key
	}
	return j
}

type edgeJSON struct {
	ID         int64            `json:"id"`
	From       int64            `json:"from"`
	To         int64            `json:"to"`
	Type       string           `json:"type"`
	Properties graph.Properties `json:"properties"`
}

func toEdgeJSON(e graph.Edge) edgeJSON {
	return edgeJSON{ID: int64(e.ID), From: int64(e.From), To: int64(e.To), Type: e.Type, Properties: e.Properties}
}

type definitionJSON struct {
	Name       string   `json:"name"`
	Kind       string   `json:"kind"`
	Label      string   `json:"label,omitempty"`
	Type       string   `json:"type,omitempty"`
	Properties []string `json:"properties"`
	Built      bool     `json:"built"`
}

func toDefinitionJSON(d client.DefinitionStatus) definitionJSON {
	j := definitionJSON{Name: d.Name, Kind: d.Kind.String(), Label: d.Scope.Name, Properties: d.Properties, Built: d.Built}
	if d.Scope.Edges {
		j.Label, j.Type = "", d.Scope.Name
	}
	return j
}

// mapped never returns nil, which would be null in JSON.
func mapped[E, J any](elements []E, convert func(E) J) []J {
	converted := make([]J, len(elements))
	for i, element := range elements {
		converted[i] = convert(element)
	}
	return converted
}

func printJSON(w io.Writer, value any) error { return json.NewEncoder(w).Encode(value) }

// printJSONArray streams one element to a line. After an error the array is
// left open, so that no reader takes it for the whole.
func printJSONArray[E, J any](w io.Writer, elements iter.Seq2[E, error], convert func(E) J) error {
	out := bufio.NewWriter(w)
	before, end := "[\n", "[]\n"
	for element, err := range elements {
		if err != nil {
			return err
		}
		encoded, err := json.Marshal(convert(element))
		if err != nil {
			return err
		}
		if _, err := out.WriteString(before + string(encoded)); err != nil {
			return err
		}
		before, end = ",\n", "\n]\n"
	}
	if _, err := out.WriteString(end); err != nil {
		return err
	}
	return out.Flush()
}
