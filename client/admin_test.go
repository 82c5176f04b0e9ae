package client

import (
	"errors"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testcluster"
)

func TestTransferLeadershipThroughAnyMember(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	through := cluster.Members[0]
	c, err := New([]string{through.Address}, Options{NoDiscovery: true})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	for _, id := range []string{"n2", "n2", "n3", "n1"} {
		if err := c.TransferLeadership(t.Context(), id); err != nil || cluster.Leader(t).ID != id {
			t.Fatalf("to %s: %v, and %s leads", id, err, cluster.Leader(t).ID)
		}
	}
	if err := c.TransferLeadership(t.Context(), "n4"); !errors.Is(err, graph.ErrNotFound) {
		t.Errorf("to a stranger: %v", err)
	}
}
