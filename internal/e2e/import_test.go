//go:build unix

package e2e_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

// The nodes have no keys, and each two edges are alike, so nothing but the import
// can tell what is already there.
func TestInterruptedImportResumesWithoutDuplicates(t *testing.T) {
	testkit.Long(t)
	const nodes = 12_000
	var nodeRows, edgeRows strings.Builder
	nodeRows.WriteString(":ID,n:int,text\n")
	edgeRows.WriteString(":START_ID,:END_ID,text\n")
	for i := range nodes {
		fmt.Fprintf(&nodeRows, "__cx_%x,%d,%01000d\n", i+1, i, 0)
		fmt.Fprintf(&edgeRows, "__cx_%x,__cx_%x,%01000d\n", i/2+1, i/2+2, 0)
	}
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "nodes.csv"), []byte(nodeRows.String()), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "edges.csv"), []byte(edgeRows.String()), 0o600))
	cluster := binaries.StartCluster(t, nil)
	args := []string{"import", dir, "--journal", t.TempDir()}

	leader := cluster.Leader()
	importUntil := func(nodes, edges uint64) *e2e.Process {
		importer := cluster.StartGraft(args...)
		leader.AwaitStatus(func(s client.MemberStatus) bool { return s.Nodes >= nodes && s.Edges >= edges })
		return importer
	}
	importUntil(1, 0).Kill()
	interrupted := importUntil(nodes/2, 0)
	interrupted.Signal(syscall.SIGINT)
	interrupted.Wait().Want(1, "Run the same import again")
	importUntil(nodes, 1).Kill()
	last := importUntil(nodes, nodes/2)
	leader.Kill()
	if output := last.Wait().Want(0); !strings.Contains(output, "12,000 nodes (12,000 already there) and 12,000 edges") {
		t.Errorf("the last import printed %q", output)
	}

	c, numbers := cluster.Client(), map[graph.NodeID]int64{}
	for node, err := range c.Nodes(t.Context(), "") {
		must(t, err)
		numbers[node.ID], _ = node.Properties["n"].AsInt()
	}
	leaving := map[int64]int{}
	for edge, err := range c.FindEdges(t.Context(), "RELATED", client.Criteria{}) {
		must(t, err)
		from := numbers[edge.From]
		if leaving[from]++; numbers[edge.To] != from+1 || leaving[from] > 2 {
			t.Fatalf("edge %d from node %d leads to %d", leaving[from], from, numbers[edge.To])
		}
	}
	if edges, err := c.Count(t.Context(), graph.EdgeType("")); len(numbers) != nodes || edges != nodes || err != nil {
		t.Errorf("there are %d nodes and %d edges: %v", len(numbers), edges, err)
	}
}
