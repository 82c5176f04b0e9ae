package snapshot_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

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
	}
	Nodes        []fixtureNode
	Edges, Pairs []fixtureEdge
}

func (f fixture) hasEncodedKeys() bool { return f.Hints.KeyType != "" && f.Hints.KeyType != "string" }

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

// owners gathers attributes by (source, target); a node's target is 0.
type owners map[[2]uint64]*Attributes

func (o owners) of(src, dst uint64) *Attributes {
	key := [2]uint64{src, dst}
	if o[key] == nil {
		o[key] = &Attributes{Properties: object{}}
	}
	return o[key]
}

func (o owners) sorted() [][2]uint64 {
	return slices.SortedFunc(maps.Keys(o), func(a, b [2]uint64) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
}

func (c contents) gather(t *testing.T, labels []snapshot.Label, properties []snapshot.Property) owners {
	o := owners{}
	for _, l := range labels {
		a := o.of(l.Src, l.Dst)
		a.Labels = append(a.Labels, c.LabelNames[l.Name])
		slices.Sort(a.Labels)
	}
	for _, p := range properties {
		o.of(p.Src, p.Dst).Properties[c.PropertyKeys[p.Key]] = valueJSON(t, p.Value)
	}
	return o
}

// effective lays an edge's own record, if it has one, over its pair's.
func (c contents) effective(t *testing.T, e fixtureEdge, pair Attributes) Attributes {
	i := slices.IndexFunc(c.HandleRecords, func(h snapshot.HandleRecord) bool {
		return h.Handle != 0 && h.Src == e.Src && h.Dst == e.Dst && h.Handle == e.Handle
	})
	if i < 0 {
		return pair
	}
	own := Attributes{Properties: object{}}
	for _, label := range c.HandleRecords[i].Labels {
		own.Labels = append(own.Labels, c.HandleLabels[label])
	}
	if own.Labels == nil {
		own.Labels = pair.Labels
	}
	for _, p := range c.HandleRecords[i].Properties {
		own.Properties[c.HandleKeys[p.Key]] = valueJSON(t, p.Value)
	}
	return own
}

func (c contents) graph(t *testing.T, weightType string) (g fixture) {
	nodes, pairs := c.gather(t, c.NodeLabels, c.NodeProperties), c.gather(t, c.PairLabels, c.PairProperties)
	for _, key := range pairs.sorted() {
		g.Pairs = append(g.Pairs, fixtureEdge{Src: key[0], Dst: key[1], Attributes: *pairs[key]})
	}
	for row := range len(c.Offsets) - 1 {
		for slot := c.Offsets[row]; slot < c.Offsets[row+1]; slot++ {
			e := fixtureEdge{Src: uint64(row), Dst: c.Targets[slot]}
			if c.Handles != nil {
				e.Handle = c.Handles[slot]
			}
			if c.Weights != nil {
				e.Weight = numberJSON(weightType, c.Weights[slot])
			}
			e.Attributes = c.effective(t, e, *pairs.of(e.Src, e.Dst))
			g.Edges = append(g.Edges, e)
			nodes.of(e.Src, 0)
			nodes.of(e.Dst, 0)
		}
	}
	keys := map[uint64]object{}
	for _, k := range c.Keys {
		keys[k.ID] = object{"string": k.Key}
		nodes.of(k.ID, 0)
	}
	for _, key := range nodes.sorted() {
		id := key[0]
		g.Nodes = append(g.Nodes, fixtureNode{ID: id, Key: keys[id], Deleted: slices.Contains(c.Tombstones, id), Attributes: *nodes[key]})
	}
	return g
}

func TestFixturesReadAndRewrite(t *testing.T) {
	eachFixture(t, "snap-*", func(t *testing.T, dir string, want fixture) {
		r := open(t, dir)
		m := r.Manifest()
		wantEqual(t, []any{m.Version, m.Order, m.Size, m.GraphConfig}, []any{want.Meta.Version, want.Meta.Order, want.Meta.Size, want.Meta.GraphConfig})

		c, err := read(r)
		got := c.graph(t, want.Hints.WeightType)
		if want.hasEncodedKeys() {
			wantError(t, err, snapshot.ErrMapperApply)
			wantError(t, err, errors.ErrUnsupported)
		} else {
			check(t, err)
			wantEqual(t, got.Nodes, want.Nodes)
		}
		wantEqual(t, got.Edges, want.Edges)
		wantEqual(t, got.Pairs, want.Pairs)

		rewritten := c.write(t)
		for _, file := range components() {
			if !r.Has(file.name) || file.name == snapshot.MapperFile && want.hasEncodedKeys() {
				continue
			}
			if !bytes.Equal(fileOf(t, rewritten, file.name), fileOf(t, dir, file.name)) {
				t.Errorf("the rewritten %s differs", file.name)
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
