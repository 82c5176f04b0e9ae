package snapshot_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/snapshot"
)

type object = map[string]any

// Attributes is exported so that cmp and json see through the embedding.
type Attributes struct {
	Labels     []string
	Properties object
}

type fixtureNode struct {
	ID      uint64 `json:",string"`
	Key     object
	Deleted bool
	Attributes
}

// fixtureEdge is an edge or a pair.
type fixtureEdge struct {
	Src, Dst, Handle uint64 `json:",string"`
	Weight           object
	Attributes
}

type fixture struct {
	Input, Error string
	Hints        struct {
		KeyType    string `json:"key_type"`
		WeightType string `json:"weight_type"`
	}
	Meta struct {
		Version     int                   `json:"manifest_version"`
		Order, Size uint64                `json:",string"`
		GraphConfig *snapshot.GraphConfig `json:"graph_config"`
		Constraints []snapshot.Constraint
		IndexDefs   []snapshot.IndexDef `json:"index_defs"`
		Temporals   object              `json:"temporal_strings"`
		Indexes     object
	}
	Nodes        []fixtureNode
	Edges, Pairs []fixtureEdge
}

func (f fixture) keyType(t *testing.T) snapshot.KeyType {
	keys, err := snapshot.ParseKeyType(cmp.Or(f.Hints.KeyType, "string"))
	check(t, err)
	return keys
}

func eachFixture(t *testing.T, pattern string, test func(t *testing.T, dir string, want fixture)) {
	dirs, err := filepath.Glob(filepath.Join(testkit.Shared(t, "formats", "fixtures"), pattern))
	if err != nil || len(dirs) == 0 {
		t.Fatalf("no fixture matches %s: %v", pattern, err)
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(dir, "expected.json"))
			check(t, err)
			var want fixture
			check(t, json.Unmarshal(data, &want))
			test(t, filepath.Join(dir, want.Input), want)
		})
	}
}

func numberJSON(typeName string, bits uint64) object {
	switch typeName {
	case "float64":
		return object{typeName: fmt.Sprintf("0x%016x", bits)}
	case "float32":
		return object{typeName: fmt.Sprintf("0x%08x", bits)}
	default:
		return object{typeName: strconv.FormatInt(int64(bits), 10)}
	}
}

func valueJSON(t *testing.T, v snapshot.Value) object {
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(v.Payload[8*i:]) }
	switch v.Kind {
	case snapshot.KindString:
		return object{"string": string(v.Payload)}
	case snapshot.KindInt64:
		return numberJSON("int64", word(0))
	case snapshot.KindFloat64:
		return numberJSON("float64", word(0))
	case snapshot.KindBool:
		return object{"bool": v.Payload[0] != 0}
	case snapshot.KindTimestamp:
		return object{"timestamp": object{"seconds": strconv.FormatInt(int64(word(0)), 10), "nanosecond": float64(word(1))}}
	case snapshot.KindBytes:
		return object{"bytes": hex.EncodeToString(v.Payload)}
	default:
		items, err := v.Items()
		check(t, err)
		all := []any{}
		for _, item := range items {
			all = append(all, valueJSON(t, item))
		}
		return object{"list": all}
	}
}

func temporalJSON(v graph.Value) object {
	fields := object{}
	put := func(at time.Time, date, clock bool) {
		if date {
			fields["year"], fields["month"], fields["day"] = float64(at.Year()), float64(at.Month()), float64(at.Day())
		}
		if clock {
			fields["hour"], fields["minute"] = float64(at.Hour()), float64(at.Minute())
			fields["second"], fields["nanosecond"] = float64(at.Second()), float64(at.Nanosecond())
		}
	}
	if d, ok := v.AsDate(); ok {
		put(time.Unix(d.Days*86400, 0).UTC(), true, false)
	} else if c, ok := v.AsLocalTime(); ok {
		put(time.Unix(0, c.Nanos).UTC(), false, true)
	} else if c, ok := v.AsTime(); ok {
		put(time.Unix(0, c.Nanos).UTC(), false, true)
		fields["offset_seconds"] = float64(c.Offset)
	} else if d, ok := v.AsLocalDateTime(); ok {
		put(time.Unix(d.Seconds, int64(d.Nanos)).UTC(), true, true)
	} else if d, ok := v.AsDateTime(); ok {
		put(d.Time(), true, true)
		if fields["offset_seconds"] = float64(d.Offset); d.Zone != "" {
			fields["zone"] = d.Zone
		}
	} else if d, ok := v.AsDuration(); ok {
		fields = object{"months": fmt.Sprint(d.Months), "days": fmt.Sprint(d.Days), "seconds": fmt.Sprint(d.Seconds), "nanoseconds": fmt.Sprint(d.Nanos)}
	}
	return object{strings.NewReplacer(" ", "_", "-", "").Replace(v.Kind().String()): fields}
}

// describe gives a snapshot in the form of a fixture that has these hints.
func describe(t *testing.T, r *snapshot.Reader, hints fixture) fixture {
	g, err := r.Graph(t.Context(), hints.keyType(t))
	check(t, err)
	got, m := fixture{Input: hints.Input, Hints: hints.Hints}, r.Manifest()
	got.Meta.Version, got.Meta.Order, got.Meta.Size, got.Meta.GraphConfig = m.Version, m.Order, m.Size, m.GraphConfig
	got.Meta.Constraints, got.Meta.IndexDefs, got.Meta.Temporals = g.Constraints, g.IndexDefs, object{}
	if hints.Meta.Indexes != nil {
		got.Meta.Indexes = indexesJSON(t, r)
	}
	attributes := func(a snapshot.Attributes) Attributes {
		properties := object{}
		for _, p := range a.Properties {
			properties[p.Name] = valueJSON(t, p.Value)
			gatherTemporals(t, p.Value, got.Meta.Temporals)
		}
		return Attributes{a.Labels, properties}
	}
	for n := range g.Nodes() {
		node := fixtureNode{ID: n.ID, Deleted: n.Deleted, Attributes: attributes(g.NodeAttributes(n.ID))}
		if r.Has(snapshot.MapperFile) {
			node.Key = object{hints.Hints.KeyType: n.Key}
		}
		got.Nodes = append(got.Nodes, node)
		for other := range g.Nodes() {
			if pair := g.PairAttributes(n.ID, other.ID); len(pair.Labels)+len(pair.Properties) > 0 {
				got.Pairs = append(got.Pairs, fixtureEdge{Src: n.ID, Dst: other.ID, Attributes: attributes(pair)})
			}
		}
	}
	for e := range g.Edges() {
		edge := fixtureEdge{Src: e.Src, Dst: e.Dst, Handle: e.Handle, Attributes: attributes(g.EdgeAttributes(e))}
		if g.Adjacency.WeightSize() != 0 {
			edge.Weight = numberJSON(hints.Hints.WeightType, e.Weight)
		}
		got.Edges = append(got.Edges, edge)
	}
	return got
}

func gatherTemporals(t *testing.T, v snapshot.Value, into object) {
	items, _ := v.Items() // none unless v is a list
	for _, item := range append(items, v) {
		if parsed, ok := new(snapshot.TemporalParser).Parse(string(item.Payload)); ok && item.Kind == snapshot.KindString {
			into[string(item.Payload)] = temporalJSON(parsed)
			formatted, _ := snapshot.FormatTemporal(parsed)
			wantEqual(t, formatted, string(item.Payload))
		}
	}
}

func indexesJSON(t *testing.T, r *snapshot.Reader) object {
	all := object{}
	for _, file := range r.Manifest().Indexes {
		index, err := r.Index(file.Name)
		if err != nil {
			wantError(t, err, snapshot.ErrRebuildIndex)
			all[file.Name] = "rebuild"
			continue
		}
		entries := object{}
		for _, entry := range index.Entries {
			name, ids := hex.EncodeToString(entry.Value), []any{}
			if index.Kind == snapshot.LabelIndex {
				name = fmt.Sprint(entry.Label)
			}
			for id := range entry.IDs.All {
				ids = append(ids, fmt.Sprint(id))
			}
			entries[name] = ids
		}
		all[file.Name] = object{"kind": []string{"hash", "btree", "label"}[index.Kind], "entries": entries}
	}
	return all
}

func TestFixturesGiveTheirExpectations(t *testing.T) {
	eachFixture(t, "snap-*", func(t *testing.T, dir string, want fixture) {
		wantEqual(t, describe(t, open(t, dir), want), want)
	})
}

func TestFixturesAreRewrittenExactly(t *testing.T) {
	eachFixture(t, "snap-*", func(t *testing.T, dir string, want fixture) {
		r, rewritten := open(t, dir), t.TempDir()
		c, err := readAs(r, want.keyType(t))
		check(t, err)
		w := snapshot.NewWriter(t.Context(), nil, rewritten)
		c.writeTo(w)
		var names []string
		for _, file := range components() {
			if r.Has(file.name) {
				names = append(names, file.name)
			}
		}
		for _, file := range r.Manifest().Indexes {
			if index, err := r.Index(file.Name); err == nil {
				w.Index(file.Name, index)
				names = append(names, filepath.Join("indexes", file.Name+".bin"))
			}
		}
		check(t, w.Finish(snapshot.Manifest{}))
		for _, name := range names {
			got, gotErr := os.ReadFile(filepath.Join(rewritten, name))
			original, err := os.ReadFile(filepath.Join(dir, name))
			if check(t, errors.Join(gotErr, err)); !bytes.Equal(got, original) {
				t.Errorf("the rewritten %s differs", name)
			}
		}
	})
}

func TestManifestIsRewrittenExactly(t *testing.T) {
	original := testkit.Shared(t, "formats", "fixtures", "snap-v3-parallel-handles", "snapshot")
	r, dir := open(t, original), t.TempDir()
	c, err := read(r)
	check(t, err)
	w := snapshot.NewWriter(t.Context(), nil, dir)
	c.writeTo(w)
	check(t, w.Finish(r.Manifest()))
	want, err := os.ReadFile(filepath.Join(original, snapshot.ManifestFile))
	check(t, err)
	got, err := os.ReadFile(filepath.Join(dir, snapshot.ManifestFile))
	check(t, err)
	wantEqual(t, string(got), string(want))
}

func TestBadFixtures(t *testing.T) {
	classes := map[string]error{
		"Corrupted": snapshot.ErrCorrupted, "CSRCorrupted": snapshot.ErrCSRCorrupted,
		"PropertiesCorrupted": snapshot.ErrPropertiesCorrupted, "MapperApply": snapshot.ErrMapperApply,
		"ManifestCorrupted": snapshot.ErrManifestCorrupted, "ManifestUnsupported": snapshot.ErrManifestUnsupported,
	}
	eachFixture(t, "bad-snap-*", func(t *testing.T, dir string, want fixture) {
		err := load(nil, dir)
		wantError(t, err, classes[want.Error])
		if err != nil && !strings.Contains(err.Error(), dir) {
			t.Errorf("%v does not name the file", err)
		}
	})
}
