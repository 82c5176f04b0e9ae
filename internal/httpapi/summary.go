package httpapi

import (
	"encoding/json"
	"maps"
	"net"
	"net/http"

	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/planjson"
	"github.com/graftdb/graft/internal/query"
)

// A summary is what follows the rows.
type summary struct {
	Truncated bool             `json:"truncated"`
	Revision  uint64           `json:"revision"`
	Counters  map[string]int64 `json:"counters"`
	Plan      *planjson.Step   `json:"plan,omitempty"`
	Warnings  []cypher.Warning `json:"warnings"`
}

func (a *answer) write(w http.ResponseWriter, r query.Result) {
	counters := map[string]int64{
		"nodes_created": r.NodesCreated, "nodes_deleted": r.NodesDeleted, "edges_created": r.EdgesCreated, "edges_deleted": r.EdgesDeleted,
		"labels_added": r.LabelsAdded, "labels_removed": r.LabelsRemoved, "properties_set": r.PropertiesSet,
		"indexes_added": r.IndexesAdded, "indexes_removed": r.IndexesRemoved,
		"constraints_added": r.ConstraintsAdded, "constraints_removed": r.ConstraintsRemoved,
	}
	maps.DeleteFunc(counters, func(_ string, count int64) bool { return count == 0 })
	// Neither has anything that JSON lacks.
	columns, _ := json.Marshal(append([]string{}, a.statement.Columns()...))
	rest, _ := json.Marshal(summary{a.truncated, r.Position.Revision, counters, planjson.Of(r.Plan, r.Profiled), append([]cypher.Warning{}, r.Warnings...)})
	beginJSON(w, http.StatusOK)
	parts := net.Buffers{[]byte(`{"columns":`), columns, []byte(`,"rows":[`), a.bytes, []byte("],"), rest[1:], []byte("\n")}
	_, _ = parts.WriteTo(w)
}

func beginJSON(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
}
