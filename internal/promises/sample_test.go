package promises

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/backup"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testkit"
)

// presentRelease gets a new number when a stored format changes.
const presentRelease = "release-1"

const samplePassword = "not a secret at all"

func everyValue() graph.Properties {
	return graph.Properties{
		"bool": graph.Bool(true), "int": graph.Int(math.MinInt64), "float": graph.Float(math.Copysign(0, -1)), "infinite": graph.Float(math.Inf(1)),
		"text": graph.String("é\x00\"\n"), "looks tagged": graph.String("\x011990-05-17"), "bytes": graph.Bytes([]byte{0, 255}),
		"list": graph.List(graph.Int(1), graph.String("a"), graph.List(graph.Value{})), "map": graph.Map(map[string]graph.Value{"k": graph.Float(1)}),
		"date": graph.DateOf(-44, 3, 15).Value(), "time": graph.Time{Nanos: 1, Offset: -3601}.Value(), "local time": graph.LocalTime{Nanos: 5e12}.Value(),
		"date-time":       graph.DateTime{Seconds: 1719817200, Nanos: 5, Offset: 7200, Zone: "Europe/Oslo"}.Value(),
		"local date-time": graph.LocalDateTime{Seconds: -1, Nanos: 1}.Value(), "duration": graph.Duration{Months: -14, Days: 2, Seconds: -91, Nanos: 75e7}.Value(),
		"point": graph.Point{SRID: 4979, X: 10.75, Y: 59.9, Z: 23, HasZ: true}.Value(),
	}
}

func withCode(code int64) graph.Properties {
	properties := everyValue()
	properties["code"] = graph.Int(code)
	return properties
}

type contents struct {
	Nodes  []graph.Node
	Edges  []graph.Edge
	Schema []graph.Definition
	Users  []client.User
}

// sampleContents is what each release's data holds. The first half of each list is in its
// snapshot, and the rest in the log after that.
func sampleContents() contents {
	const reused = 1<<32 | 3 // the slot of a node that was deleted
	return contents{
		Nodes: []graph.Node{
			{ID: 1, Key: "early", Labels: []string{"Other", "Thing"}, Properties: withCode(1)},
			{ID: 2, Properties: graph.Properties{"keyless": graph.Bool(true)}},
			{ID: reused, Key: "late", Labels: []string{"Thing"}, Properties: withCode(2)},
			{ID: 4, Key: "bare"},
		},
		Edges: []graph.Edge{
			{ID: 1, From: 1, Type: "LINK", To: 2, Properties: withCode(1)},
			{ID: 2, From: 1, Type: "LINK", To: 2},
			{ID: 3, From: reused, Type: "LINK", To: 1, Properties: withCode(2)},
			{ID: 4, From: reused, Type: "LOOP", To: reused},
		},
		Schema: []graph.Definition{
			{Name: "by_date", Kind: graph.Index, Scope: graph.Label("Thing"), Properties: []string{"date", "text"}},
			{Name: "unique_code", Kind: graph.Unique, Scope: graph.Label("Thing"), Properties: []string{"code"}},
			{Name: "links_by_code", Kind: graph.Index, Scope: graph.EdgeType("LINK"), Properties: []string{"code"}},
			{Name: "needs_text", Kind: graph.Required, Scope: graph.Label("Other"), Properties: []string{"text"}},
		},
		Users: []client.User{{Name: "first", Role: client.Admin}, {Name: "second", Role: client.Reader}},
	}
}

// lines gives every bit of every value, in no dependence on the order of things.
func (c contents) lines(edgeIDs bool) (lines []string) {
	add := func(element string, properties graph.Properties) {
		lines = append(lines, element)
		for _, name := range slices.Sorted(maps.Keys(properties)) {
			lines = append(lines, fmt.Sprintf("%s %q: %v, %x", element, name, properties[name], graph.AppendValue(nil, properties[name])))
		}
	}
	for _, n := range c.Nodes {
		add(fmt.Sprintf("node %d %q %q", n.ID, n.Key, n.Labels), n.Properties)
	}
	for _, e := range c.Edges {
		if !edgeIDs {
			e.ID = 0
		}
		add(fmt.Sprintf("edge %d: %d %q %d", e.ID, e.From, e.Type, e.To), e.Properties)
	}
	for _, d := range c.Schema {
		add(fmt.Sprintf("%+v", d), nil)
	}
	add(fmt.Sprint("users ", c.Users), nil)
	return slices.Sorted(slices.Values(lines))
}

func half[T any](list []T, which int) []T { return list[which*len(list)/2:][:len(list)/2] }

func writeHalf(t *testing.T, c *client.Client, which int) {
	ctx, sample := t.Context(), sampleContents()
	props := func(properties graph.Properties) client.Props {
		converted := client.Props{}
		for name, value := range properties {
			converted[name] = value
		}
		return converted
	}
	var b client.Batch
	for _, n := range half(sample.Nodes, which) {
		b.CreateNode(n.Key, props(n.Properties), n.Labels...)
	}
	for _, e := range half(sample.Edges, which) {
		b.AddEdge(client.NodeID(e.From), e.Type, client.NodeID(e.To), props(e.Properties))
	}
	_, err := c.Write(ctx, &b)
	check(t, err)
	for _, d := range half(sample.Schema, which) {
		check(t, c.Define(ctx, d))
	}
	user := sample.Users[which]
	check(t, c.AddUser(ctx, user.Name, samplePassword, user.Role))
}

// TestRecordData writes the present release's data, once.
func TestRecordData(t *testing.T) {
	dir := testkit.Promised(presentRelease)
	if _, err := os.Stat(dir); err == nil || !testkit.Recording() {
		check(t, err)
		return
	}
	check(t, os.Mkdir(dir, 0o755))
	var dataDir string
	m := start(t, func(c *server.Config) { dataDir = c.DataDir })
	ctx, c, saved := t.Context(), connect(t, m.Address, client.Options{}), filepath.Join(dir, backupDir)
	writeHalf(t, c, 0)
	for _, text := range []string{"CREATE (:Gone)", "MATCH (n:Gone) DELETE n"} {
		_, err := c.Exec(ctx, text, nil)
		check(t, err)
	}
	_, err := c.Checkpoint(ctx)
	check(t, errors.Join(err, graft(ctx, "backup", saved, "--addr", m.Address)))
	writeHalf(t, c, 1)
	last, err := c.Sync(ctx)
	check(t, errors.Join(err, graft(ctx, "export", filepath.Join(dir, exportFile), "--addr", m.Address)))

	following, stop := context.WithCancel(ctx)
	defer stop()
	var follower errgroup.Group
	follower.Go(func() error { return graft(following, "backup", saved, "--follow", "--addr", m.Address) })
	testkit.Eventually(t, func() error {
		span, err := backup.Survey(ctx, saved)
		if err == nil && span.Last.Revision < last.Revision {
			err = fmt.Errorf("the backup holds %v", span)
		}
		return err
	})
	stop()
	check(t, errors.Join(follower.Wait(), m.Stop()))
	check(t, os.CopyFS(filepath.Join(dir, memberDir), os.DirFS(dataDir)))
}
