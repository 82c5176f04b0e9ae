package server_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// tooManyToIndexAtOnce makes a graph whose indexes a checkpoint has to build.
const tooManyToIndexAtOnce = "UNWIND range(1, 30000) AS i CREATE (:A {n: i})"

func wantSchema(t *testing.T, c *client.Client, want ...string) {
	t.Helper()
	schema, err := c.Schema(t.Context())
	must(t, err)
	var got []string
	for _, d := range schema {
		got = append(got, fmt.Sprint(d.Name, " ", d.Kind))
	}
	wantEqual(t, got, want)
}

func wantNoEffect(t *testing.T, c *client.Client, text string) {
	t.Helper()
	s := execute(t, c, text)
	if len(s.Warnings) != 1 || s.Warnings[0].Code != "no_effect" || s.IndexesAdded+s.IndexesRemoved+s.ConstraintsAdded+s.ConstraintsRemoved != 0 {
		t.Errorf("%s gave %+v", text, s)
	}
}

func TestIndexCommands(t *testing.T) {
	t.Parallel()
	cluster := testcluster.Start(t, 3)
	c := connect(t, cluster.Followers(t)[0])
	execute(t, c, tooManyToIndexAtOnce)
	wantEqual(t, execute(t, c, "CREATE INDEX FOR (a:A) ON (a.n)").IndexesAdded, int64(1))
	schema, err := connect(t, cluster.Leader(t)).Schema(t.Context())
	must(t, err)
	wantEqual(t, schema[0].Built, true)
	const name = "index_20f37c916126"
	wantSchema(t, c, name+" index")

	wantNoEffect(t, c, "CREATE INDEX other IF NOT EXISTS FOR (a:A) ON (a.n)")
	wantNoEffect(t, c, "CREATE INDEX "+name+" IF NOT EXISTS FOR (b:B) ON (b.n)")
	wantRefusal(t, queryError(t, c, "CREATE INDEX other FOR (a:A) ON (a.n)"), name, graph.ErrExists, client.ErrNotCommitted)
	wantRefusal(t, queryError(t, c, "CREATE INDEX "+name+" FOR (b:B) ON (b.n)"), name, graph.ErrExists)
	wantRefusal(t, queryError(t, c, "DROP CONSTRAINT "+name), "use DROP INDEX", graph.ErrInvalid)
	execute(t, c, "EXPLAIN DROP INDEX "+name)
	wantEqual(t, execute(t, c, "DROP INDEX "+name).IndexesRemoved, int64(1))
	wantNoEffect(t, c, "DROP INDEX "+name+" IF EXISTS")
	wantRefusal(t, queryError(t, c, "DROP INDEX "+name), "IF EXISTS", graph.ErrNotFound)
	wantSchema(t, c)
}

func TestConstraintCommands(t *testing.T) {
	c := connect(t, alone(t))
	const key = "CREATE CONSTRAINT k IF NOT EXISTS FOR (a:A) REQUIRE a.n IS NODE KEY"
	for _, breach := range []string{"CREATE (:A {n: 1}), (:A {n: 1})", "CREATE (:A)"} {
		execute(t, c, breach)
		wantRefusal(t, queryError(t, c, key), "the node with id", graph.ErrConstraint, client.ErrNotCommitted)
		wantSchema(t, c)
		execute(t, c, "MATCH (a) DELETE a")
		wantEqual(t, execute(t, c, key).ConstraintsAdded, int64(1))
		wantSchema(t, c, "k unique", "k_required required")
		wantRefusal(t, queryError(t, c, breach), "requires", graph.ErrConstraint, client.ErrNotCommitted)
		wantNoEffect(t, c, key)
		wantNoEffect(t, c, "CREATE INDEX IF NOT EXISTS FOR (a:A) ON (a.n)")
		wantRefusal(t, queryError(t, c, "DROP CONSTRAINT k_required"), `the key constraint "k"`, graph.ErrInvalid)
		wantEqual(t, execute(t, c, "DROP CONSTRAINT k").ConstraintsRemoved, int64(1))
	}

	// What a creation that was cut short leaves.
	must(t, c.Define(t.Context(), graph.Definition{Name: "k_required", Kind: graph.Required, Scope: graph.Label("A"), Properties: []string{"n"}}))
	execute(t, c, "CREATE INDEX k FOR (a:A) ON (a.n)")
	execute(t, c, key)
	wantSchema(t, c, "k unique", "k_required required")
}

func TestCreateIndexWarnsIfItStopsWaitingForTheBuild(t *testing.T) {
	var snapshots string
	c := connect(t, testcluster.Start(t, 1, func(c *server.Config) { snapshots = filepath.Join(c.DataDir, "snapshots") }).Members[0])
	execute(t, c, tooManyToIndexAtOnce)
	// A checkpoint builds the index, and none can be written now.
	must(t, os.RemoveAll(snapshots))
	must(t, os.WriteFile(snapshots, nil, 0o600))

	const text = "CREATE INDEX late FOR (a:A) ON (a.n)"
	created := make(chan client.Summary, 1)
	go func() {
		summary, err := c.Exec(t.Context(), text, nil)
		if err != nil {
			t.Error(err)
		}
		created <- summary
	}()
	testkit.Eventually(t, func() error {
		if schema, err := c.Schema(t.Context()); len(schema) == 0 {
			return errors.Join(err, errors.New("the index is not defined"))
		}
		return nil
	})
	ask(t, c, "TERMINATE TRANSACTIONS $id", client.Params{"id": awaitTransaction(t, c, text)})
	if s := <-created; s.IndexesAdded != 1 || len(s.Warnings) != 1 || s.Warnings[0].Code != "index_building" ||
		!strings.Contains(s.Warnings[0].Message, `"late" is defined, but is still being built`) {
		t.Errorf("got %+v", s)
	}
	wantAnswer(t, c, "MATCH (a:A {n: 7}) RETURN count(a)", 1)
}
