package promises

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cli"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// What each release has written, in a folder of its own.
const memberDir, backupDir, exportFile = "member", "backup", "export.jsonl"

func graft(ctx context.Context, args ...string) error {
	var output bytes.Buffer
	if status := cli.Run(ctx, args, nil, &output, &output); status != 0 {
		return fmt.Errorf("graft %s: exit %d: %s", strings.Join(args, " "), status, &output)
	}
	return nil
}

func connect(t *testing.T, address string, options client.Options) *client.Client {
	c, err := client.New([]string{address}, options)
	check(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// start runs one member on a data directory that fill makes.
func start(t *testing.T, fill func(*server.Config)) *testcluster.Member {
	return testcluster.Start(t, 1, fill).Members[0]
}

// startWithUsers returns a client that has logged in as the sample's admin.
func startWithUsers(t *testing.T, fill func(dataDir string) error) *client.Client {
	cluster, err := testcluster.Open(t.TempDir(), 1, func(c *server.Config) {
		c.Auth = true
		check(t, fill(c.DataDir))
	})
	check(t, err)
	t.Cleanup(func() { check(t, cluster.Close()) })
	return connect(t, cluster.Members[0].Address, client.Options{User: "first", Password: samplePassword})
}

func eachRelease(t *testing.T, run func(t *testing.T, dir string)) {
	releases, err := filepath.Glob(testkit.Promised("release-*"))
	if check(t, err); len(releases) == 0 {
		t.Fatal("no release has left data")
	}
	for _, dir := range releases {
		t.Run(filepath.Base(dir), func(t *testing.T) { run(t, dir) })
	}
}

func TestAMembersDirectoryOpensWhole(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, dir string) {
		c := startWithUsers(t, func(dataDir string) error { return os.CopyFS(dataDir, os.DirFS(filepath.Join(dir, memberDir))) })
		_, err := c.Sync(t.Context())
		check(t, err)
		statuses, err := c.Status(t.Context())
		if check(t, err); statuses[0].CheckpointRevision == 0 || statuses[0].CheckpointRevision >= statuses[0].Revision {
			t.Errorf("the directory should have both a snapshot and a log after it: %+v", statuses[0])
		}
		wantSample(t, c, true)
	})
}

func TestABackupRestoresWhole(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, dir string) {
		wantSample(t, startWithUsers(t, func(dataDir string) error {
			return graft(t.Context(), "restore", filepath.Join(dir, backupDir), "--data", dataDir)
		}), true)
	})
}

func TestAnExportImportsWhole(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, dir string) {
		m := start(t, func(*server.Config) {})
		check(t, graft(t.Context(), "import", filepath.Join(dir, exportFile), "--addr", m.Address))
		wantSample(t, connect(t, m.Address, client.Options{}), false)
	})
}

// wantSample compares a cluster with the sample, and then writes to it. Only an export lacks ids and users.
func wantSample(t *testing.T, c *client.Client, idsAndUsers bool) {
	ctx, want := t.Context(), sampleContents()
	got := contents{Users: want.Users}
	ids := map[graph.NodeID]graph.NodeID{}
	for node, err := range c.Nodes(ctx, "") {
		check(t, err)
		if i := slices.IndexFunc(want.Nodes, func(n graph.Node) bool { return n.Key == node.Key }); i >= 0 && !idsAndUsers {
			ids[node.ID] = want.Nodes[i].ID
		} else {
			ids[node.ID] = node.ID
		}
		node.ID = ids[node.ID]
		got.Nodes = append(got.Nodes, node)
	}
	for id := range maps.Keys(ids) {
		for edge, err := range c.EdgesOf(ctx, client.NodeID(id), client.Follow{}) {
			check(t, err)
			edge.From, edge.To = ids[edge.From], ids[edge.To]
			got.Edges = append(got.Edges, edge)
		}
	}
	schema, err := c.Schema(ctx)
	check(t, err)
	for _, status := range schema {
		got.Schema = append(got.Schema, status.Definition)
	}
	if idsAndUsers {
		got.Users, err = c.Users(ctx)
		check(t, err)
	}
	if diff := cmp.Diff(want.lines(idsAndUsers), got.lines(idsAndUsers)); diff != "" {
		t.Errorf("contents (-want +got):\n%s", diff)
	}

	const create = "CREATE (:Thing {code: $code})"
	if _, err := c.Exec(ctx, create, client.Params{"code": 1}); err == nil || !strings.Contains(err.Error(), "unique_code") {
		t.Errorf("a repeated code gave %v", err)
	}
	_, err = c.Exec(ctx, create, client.Params{"code": 99})
	check(t, err)
}
