package cli

import (
	"bufio"
	"encoding/json"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/planjson"
)

// A jsonResult is one object on one line. After an error it is left open, so
// that no reader takes it for the whole.
type jsonResult struct {
	out       *bufio.Writer
	separator string
}

func newJSONResult(out *bufio.Writer, columns []string) *jsonResult {
	j := &jsonResult{out: out}
	_ = j.write(`{"columns":`, append([]string{}, columns...), `,"rows":[`) // The buffer keeps the error.
	return j
}

func (j *jsonResult) write(before string, value any, after string) error {
	encoded, err := json.Marshal(value)
	if err == nil {
		_, err = j.out.WriteString(before + string(encoded) + after)
	}
	return err
}

func (j *jsonResult) row(values []any) error {
	before := j.separator
	j.separator = ","
	return j.write(before, toValueJSON(values), "")
}

func (j *jsonResult) end(summary client.Summary, complete bool) (err error) {
	switch {
	case !complete:
		err = j.out.WriteByte('\n')
	case summary.Plan != nil:
		err = j.write(`],"plan":`, planjson.Of(summary.Plan, summary.Profiled), "}\n")
	default:
		_, err = j.out.WriteString("]}\n")
	}
	return err
}

// toValueJSON converts a value of a row.
func toValueJSON(x any) any {
	switch x := x.(type) {
	case nil, bool, int64, string, []byte:
		return x
	case graph.Node:
		return toNodeJSON(x)
	case graph.Edge:
		return toEdgeJSON(x)
	case graph.Path:
		return struct {
			Nodes []nodeJSON `json:"nodes"`
			Edges []edgeJSON `json:"edges"`
		}{mapped(x.Nodes, toNodeJSON), mapped(x.Edges, toEdgeJSON)}
	case []any:
		return mapped(x, toValueJSON)
	case map[string]any:
		members := make(map[string]any, len(x))
		for name, member := range x {
			members[name] = toValueJSON(member)
		}
		return members
	}
	if v, err := graph.ValueOf(x); err == nil {
		return v
	}
	return x
}
