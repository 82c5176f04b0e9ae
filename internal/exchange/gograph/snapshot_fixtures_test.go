package gograph_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	ft "github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/gograph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/snapshot"
)

type snapshotElement struct {
	ID, Src, Dst string
	Key          map[string]string
	Deleted      bool
	Weight       ft.Value
	Labels       []string
	Properties   map[string]json.RawMessage
}

type snapshotFixture struct {
	Input, Error string
	Hints        struct {
		KeyType    string            `json:"key_type"`
		WeightType format.WeightType `json:"weight_type"`
	}
	Meta struct {
		Config    *snapshot.GraphConfig      `json:"graph_config"`
		Temporals map[string]json.RawMessage `json:"temporal_strings"`
	}
	Nodes, Edges, Pairs []snapshotElement
}

func snapshotFixtureNamed(t *testing.T, name string) (f snapshotFixture) {
	dir := testkit.Shared(t, "formats", "fixtures", name)
	data, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	ft.Check(t, err)
	ft.Check(t, json.Unmarshal(data, &f))
	f.Input = filepath.Join(dir, f.Input)
	return f
}

func snapshotEachFixture(t *testing.T, pattern string, test func(*testing.T, snapshotFixture)) {
	dirs, err := filepath.Glob(filepath.Join(testkit.Shared(t, "formats", "fixtures"), pattern))
	if err != nil || len(dirs) == 0 {
		t.Fatalf("no fixture matches %s: %v", pattern, err)
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) { test(t, snapshotFixtureNamed(t, filepath.Base(dir))) })
	}
}

func (f snapshotFixture) options() format.ReadOptions {
	opts := format.ReadOptions{KeyType: f.Hints.KeyType, WeightType: f.Hints.WeightType, Space: "in"}
	if opts.WeightType == "none" {
		opts.WeightType = ""
	}
	return opts
}

func (f snapshotFixture) value(t *testing.T, raw json.RawMessage) graph.Value {
	var typed struct {
		String    string
		List      []json.RawMessage
		DateTime  struct{ Zone string }
		Timestamp *struct {
			Seconds    int64 `json:",string"`
			Nanosecond int32
		}
	}
	ft.Check(t, json.Unmarshal(raw, &typed))
	if temporal := f.Meta.Temporals[typed.String]; temporal != nil {
		return f.value(t, temporal)
	}
	if typed.Timestamp != nil {
		return graph.DateTime{Seconds: typed.Timestamp.Seconds, Nanos: typed.Timestamp.Nanosecond}.Value()
	}
	if typed.List != nil {
		var items []graph.Value
		for _, item := range typed.List {
			items = append(items, f.value(t, item))
		}
		return graph.List(items...)
	}
	var v ft.Value
	ft.Check(t, json.Unmarshal(raw, &v))
	if dateTime, ok := v.AsDateTime(); ok {
		dateTime.Zone = typed.DateTime.Zone
		return dateTime.Value()
	}
	return v.Value
}

func (f snapshotFixture) properties(t *testing.T, e snapshotElement) graph.Properties {
	properties := graph.Properties{}
	for name, raw := range e.Properties {
		properties[name] = f.value(t, raw)
	}
	return properties
}

// implied applies the mapping of foreign data to what GoGraph says it wrote.
func (f snapshotFixture) implied(t *testing.T) (g ft.Graph) {
	places, generated, slots := map[string]int{}, false, map[[2]string]int{}
	for _, n := range f.Nodes {
		key := cmp.Or(n.Key["string"], n.Key["int64"], "in:"+n.ID)
		if strings.HasPrefix(key, "__cx_") {
			key, generated = "", true
		}
		if !n.Deleted {
			places[n.ID], g.Nodes = len(g.Nodes), append(g.Nodes, ft.Node{Key: key, Labels: n.Labels, Properties: f.properties(t, n)})
		}
	}
	for _, e := range f.Edges {
		slots[[2]string{e.Src, e.Dst}]++
	}
	for _, e := range f.Edges {
		from, fromLives := places[e.Src]
		to, toLives := places[e.Dst]
		// In the fixtures an undirected edge is described from its lower end.
		if !fromLives || !toLives || f.Meta.Config != nil && !f.Meta.Config.Directed && from > to {
			continue
		}
		edge := ft.Edge{From: from, To: to, Type: "RELATED", Properties: f.properties(t, e)}
		for _, pair := range f.Pairs {
			if pair.Src == e.Src && pair.Dst == e.Dst && slots[[2]string{e.Src, e.Dst}] == 1 {
				edge.Properties = f.properties(t, pair)
			}
		}
		if len(e.Labels) > 0 {
			edge.Type = e.Labels[0]
		}
		if len(e.Labels) > 1 {
			rest, err := graph.ValueOf(e.Labels[1:])
			ft.Check(t, err)
			edge.Properties["_labels"] = rest
		}
		if !e.Weight.IsNull() && !generated {
			edge.Properties["weight"] = e.Weight.Value
		}
		g.Edges = append(g.Edges, edge)
	}
	return g
}

func TestSnapshotFixturesGiveTheirLiveElements(t *testing.T) {
	snapshotEachFixture(t, "snap-*", func(t *testing.T, f snapshotFixture) {
		got, _ := snapshotFormat().Read(t, f.Input, f.options())
		ft.Equal(t, f.implied(t), got)
	})
}

func TestSnapshotBadFixtures(t *testing.T) {
	classes := map[string]error{
		"Corrupted": snapshot.ErrCorrupted, "CSRCorrupted": snapshot.ErrCSRCorrupted,
		"PropertiesCorrupted": snapshot.ErrPropertiesCorrupted, "MapperApply": snapshot.ErrMapperApply,
		"ManifestCorrupted": snapshot.ErrManifestCorrupted, "ManifestUnsupported": snapshot.ErrManifestUnsupported,
	}
	snapshotEachFixture(t, "bad-snap-*", func(t *testing.T, f snapshotFixture) {
		_, err := gograph.OpenSnapshot(t.Context(), f.Input, f.options())
		ft.WantError(t, err, classes[f.Error], f.Input)
	})
}

func TestSnapshotNotesCountEachMapping(t *testing.T) {
	for name, notes := range map[string][]string{
		"snap-v1-csr-only":    {"has no keys: 4", "the type RELATED: 5", "int64, that became the property weight: 5"},
		"snap-v3-all-kinds":   {"timestamps of nodes, which became UTC date-times: 2", "timestamps of edges, which became UTC date-times: 1", "the rest are in _labels: 1"},
		"snap-v3-codec-int64": {"int64 keys that became text: 6"},
		"snap-v3-tombstones":  {"deleted nodes left out: 2", "a node of theirs is deleted: 1"},
		"snap-v3-undirected":  {"one directed edge each: 2"},
		"snap-v3-cypher":      {"GoGraph generated, which became no key: 3", "stale value gave way to their node pair's: 1", "Cypher engine writes: 4", "temporal values: "},
	} {
		f := snapshotFixtureNamed(t, name)
		_, d := snapshotFormat().Import(t, f.Input, f.options())
		ft.WantLines(t, d.Notes, notes...)
	}
}

func TestSnapshotReleasesAgreeAndBringTheirSchema(t *testing.T) {
	older, _ := snapshotFormat().Read(t, snapshotFixtureNamed(t, "snap-v3-cypher").Input, format.ReadOptions{})
	newer, d := snapshotFormat().Read(t, snapshotFixtureNamed(t, "snap-v3-cypher-release-0.10").Input, format.ReadOptions{})
	ft.Equal(t, newer, older)
	ft.Equal(t, []graph.Definition{
		{Name: "person_name", Kind: graph.Unique, Scope: graph.Label("Person"), Properties: []string{"name"}},
		{Name: "city_name", Kind: graph.Index, Scope: graph.Label("City"), Properties: []string{"name"}},
	}, d.Schema)
}

func TestSnapshotErrorsNameTheFlag(t *testing.T) {
	dir := snapshotFixtureNamed(t, "snap-v3-codec-int64").Input
	for _, keyType := range []string{"", "string", "int32", "uint64", "uuid"} {
		_, err := gograph.OpenSnapshot(t.Context(), dir, format.ReadOptions{KeyType: keyType})
		ft.WantError(t, err, snapshot.ErrMapperApply, "--key-type", dir)
	}
	_, err := gograph.OpenSnapshot(t.Context(), dir, format.ReadOptions{KeyType: "int64", WeightType: "float32"})
	ft.WantError(t, err, snapshot.ErrCorrupted, "--weight-type of 8 bytes")
	for flag, opts := range map[string]format.ReadOptions{"--key-type": {KeyType: "text"}, "--weight-type": {KeyType: "int64", WeightType: "real"}} {
		_, err := gograph.OpenSnapshot(t.Context(), dir, opts)
		ft.WantLines(t, []string{fmt.Sprint(err)}, flag)
	}
}
