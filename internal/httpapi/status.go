package httpapi

import (
	"encoding/json"
	"net/http"

	"github.com/graftdb/graft/replication"
)

type member struct {
	ID                 string           `json:"id"`
	Addr               string           `json:"addr"`
	Role               replication.Role `json:"role"`
	Ready              bool             `json:"ready"`
	Term               uint64           `json:"term"`
	Revision           uint64           `json:"revision"`
	Nodes              uint64           `json:"nodes"`
	Edges              uint64           `json:"edges"`
	CheckpointRevision uint64           `json:"checkpoint_revision"`
}

// WriteStatus answers with the members, as the one called self sees them.
func WriteStatus(w http.ResponseWriter, self string, all []replication.MemberStatus) {
	members := make([]member, len(all))
	for i, m := range all {
		members[i] = member{m.ID, m.ClientAddress, m.Role, m.Ready, m.Term, m.Revision, m.Nodes, m.Edges, m.CheckpointRevision}
	}
	beginJSON(w, http.StatusOK)
	_ = json.NewEncoder(w).Encode(map[string]any{"served_by": self, "members": members})
}
