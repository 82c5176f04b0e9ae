package storage_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
)

func TestSnapshotDoesNotDependOnEarlierCheckpoints(t *testing.T) {
	often, once, w := newReplica(t), newReplica(t), newWorkload(t, 2)
	for i := range 12 {
		if w.apply(often, 150); i%3 == 1 {
			often.checkpoint()
		}
	}
	w.feed(once, len(w.log))
	hash := once.hash()
	if often.hash() != hash {
		t.Error("the hashes differ")
	}
	a, b := stateFiles(t, often.checkpoint()), stateFiles(t, once.checkpoint())
	if len(a) != len(b) || a["edgehandles.bin"] == "" || once.hash() != hash {
		t.Fatalf("the hash changed, or the files are %q and %q", slices.Sorted(maps.Keys(a)), slices.Sorted(maps.Keys(b)))
	}
	for name := range a {
		if a[name] != b[name] {
			t.Errorf("%s differs", name)
		}
	}
}

func TestHashTellsGraphsApart(t *testing.T) {
	type shape struct {
		key, label, edgeType, nodeName, edgeName string
		nodeValue, edgeValue                     graph.Value
		owner, from, to                          graph.NodeID
		extraNode, extraEdge, reusedNode         bool
		reusedEdge                               bool
	}
	f, seen := newReplica(t), map[string]string{}
	hashOf := func(s shape) string {
		view := f.view()
		defer view.Release() // so that the next draft takes the same ids
		draft := view.Draft()
		check(t, draft.Transact(testTime(), func(tx *storage.Tx) (err error) {
			must(tx.CreateNode(s.key))
			must(tx.CreateNode("b"))
			if spare := must(tx.CreateNode("")); s.reusedNode {
				err = tx.DeleteNode(spare)
				must(tx.CreateNode(""))
			}
			if s.extraNode {
				must(tx.CreateNode(""))
			}
			if s.reusedEdge {
				err = tx.DeleteEdge(must(tx.CreateEdge(1, s.edgeType, 2)))
			}
			edge := must(tx.CreateEdge(s.from, s.edgeType, s.to))
			if s.extraEdge {
				must(tx.CreateEdge(s.from, s.edgeType, s.to))
			}
			if s.label != "" {
				err = errors.Join(err, tx.AddLabel(1, s.label))
			}
			return errors.Join(err, tx.SetNodeProperty(s.owner, s.nodeName, s.nodeValue), tx.SetEdgeProperty(edge, s.edgeName, s.edgeValue))
		}))
		return string(must(draft.Hash(t.Context())))
	}
	changes := map[string]func(*shape){
		"nothing": func(*shape) {}, "key": func(s *shape) { s.key = "A" }, "no key": func(s *shape) { s.key = "" },
		"label": func(s *shape) { s.label = "M" }, "no label": func(s *shape) { s.label = "" }, "type": func(s *shape) { s.edgeType = "U" },
		"node property's name": func(s *shape) { s.nodeName = "q" }, "edge property's name": func(s *shape) { s.edgeName = "q" },
		"owner": func(s *shape) { s.owner = 2 }, "source": func(s *shape) { s.from = 2 }, "target": func(s *shape) { s.to = 1 },
		"direction": func(s *shape) { s.from, s.to = 2, 1 }, "extra node": func(s *shape) { s.extraNode = true },
		"extra edge": func(s *shape) { s.extraEdge = true }, "node id": func(s *shape) { s.reusedNode = true },
		"edge id": func(s *shape) { s.reusedEdge = true },
	}
	for i, value := range append(awkwardValues(), graph.Value{}, graph.Float(0), graph.Float(1)) {
		changes[fmt.Sprint("node value ", i)] = func(s *shape) { s.nodeValue = value }
		changes[fmt.Sprint("edge value ", i)] = func(s *shape) { s.edgeValue = value }
	}
	for name, change := range changes {
		s := shape{key: "a", label: "L", edgeType: "T", nodeName: "p", edgeName: "p", nodeValue: graph.Int(1), edgeValue: graph.Int(1), owner: 1, from: 1, to: 2}
		change(&s)
		hash := hashOf(s)
		if other, ok := seen[hash]; ok {
			t.Errorf("changing %s gives the same hash as changing %s", name, other)
		}
		seen[hash] = name
	}
}

// standardText describes what GoGraph should find in place of v.
func standardText(v graph.Value, inList bool) (text string, representable bool) {
	tags := map[graph.Kind]string{
		graph.KindDate: "\x01", graph.KindLocalDateTime: "\x02", graph.KindDateTime: "\x03",
		graph.KindLocalTime: "\x04", graph.KindTime: "\x05", graph.KindDuration: "\x06",
	}
	switch x := v.Interface().(type) {
	case string:
		return fmt.Sprintf("1:%q", x), true
	case int64:
		return fmt.Sprintf("2:%q", binary.LittleEndian.AppendUint64(nil, uint64(x))), true
	case float64:
		return fmt.Sprintf("3:%q", binary.LittleEndian.AppendUint64(nil, math.Float64bits(x))), true
	case bool:
		return fmt.Sprintf("4:%q", map[bool]string{false: "\x00", true: "\x01"}[x]), true
	case []byte:
		return fmt.Sprintf("6:%q", x), true
	}
	if tag, ok := tags[v.Kind()]; ok {
		return fmt.Sprintf("1:%q", tag+v.String()), true
	}
	items, representable := v.AsList()
	var texts []string
	for _, item := range items {
		text, ok := standardText(item, true)
		texts, representable = append(texts, text), representable && ok
	}
	if representable && !inList {
		return fmt.Sprint(texts), true
	}
	return fmt.Sprintf("1:%q", must(v.MarshalJSON())), false
}

func storedText(v snapshot.Value) string {
	if v.Kind != snapshot.KindList {
		return fmt.Sprintf("%d:%q", v.Kind, v.Payload)
	}
	var texts []string
	for _, item := range must(v.Items()) {
		texts = append(texts, storedText(item))
	}
	return fmt.Sprint(texts)
}

// An element is a node or an edge as GoGraph sees it.
type element struct {
	labels     []string
	properties map[string]string
}

func standardElement(labels []string, properties graph.Properties) string {
	e := element{labels, map[string]string{}}
	for name, value := range properties {
		e.properties[name], _ = standardText(value, false)
	}
	return fmt.Sprint(e)
}

// An owner is a node, a pair or a handle.
type owner struct {
	isNode           bool
	src, dst, handle uint64
}

func readElements(t *testing.T, r *snapshot.Reader) map[owner]element {
	elements := map[owner]element{}
	var labels, keys []string
	label := func(o owner, name uint32) error {
		e := elements[o]
		e.labels = slices.Sorted(slices.Values(append(e.labels, labels[name])))
		elements[o] = e
		return nil
	}
	property := func(o owner, p snapshot.Property) error {
		e := elements[o]
		if e.properties == nil {
			e.properties = map[string]string{}
		}
		e.properties[keys[p.Key]] = storedText(p.Value)
		elements[o] = e
		return nil
	}
	check(t, r.Labels(func(table []string) error { labels = table; return nil },
		func(l snapshot.Label) error { return label(owner{isNode: true, src: l.Src}, l.Name) },
		func(l snapshot.Label) error { return label(owner{src: l.Src, dst: l.Dst}, l.Name) }))
	check(t, r.Properties(func(table []string) error { keys = table; return nil },
		func(p snapshot.Property) error { return property(owner{isNode: true, src: p.Src}, p) },
		func(p snapshot.Property) error { return property(owner{src: p.Src, dst: p.Dst}, p) }))
	check(t, r.EdgeHandles(func(l, k []string) error { labels, keys = l, k; return nil }, func(h snapshot.HandleRecord) (err error) {
		o := owner{src: h.Src, dst: h.Dst, handle: h.Handle}
		for _, name := range h.Labels {
			err = errors.Join(err, label(o, name))
		}
		for _, p := range h.Properties {
			err = errors.Join(err, property(o, p))
		}
		return errors.Join(err, errorIf(h.Handle == 0 || len(h.Labels) == 0, errors.New("a record has no handle or no type")))
	}))
	return elements
}

func TestStandardComponentsHoldTheGraph(t *testing.T) {
	f, w := newReplica(t), newWorkload(t, 3)
	for i := range 12 {
		if w.apply(f, 250); i == 7 {
			f.checkpoint()
		}
	}
	r := must(snapshot.Open(nil, f.checkpoint()))
	defer r.Close()
	check(t, r.CheckMapper())
	if m := r.Manifest(); m.Version != 3 || m.Order != uint64(len(w.nodes)) || m.Size != uint64(len(w.edges)) || !m.GraphConfig.Directed || !m.GraphConfig.Multigraph {
		t.Errorf("the manifest is %+v", m)
	}

	keyOf := map[graph.NodeID]string{}
	var want, got []string
	for id, node := range w.nodes {
		key := node.Key
		for zeros := ""; key == "" || (node.Key == "" && w.keys[key] != 0); zeros += "0" {
			key = fmt.Sprintf("__cx_%s%x", zeros, id)
		}
		keyOf[id], want = key, append(want, key+standardElement(node.Labels, node.Properties))
	}
	pairTypes := map[[2]string][]string{}
	for _, edge := range w.edges {
		pair := [2]string{keyOf[edge.From], keyOf[edge.To]}
		want = append(want, fmt.Sprint(pair, standardElement([]string{edge.Type}, edge.Properties)))
		pairTypes[pair] = slices.Compact(slices.Sorted(slices.Values(append(pairTypes[pair], edge.Type))))
	}

	elements, keys, csr := readElements(t, r), map[uint64]string{}, must(r.CSR())
	check(t, r.Mapper(func(k snapshot.Key) error { keys[k.ID] = strings.Clone(k.Key); return nil }))
	for id, key := range keys {
		got = append(got, key+fmt.Sprint(elements[owner{isNode: true, src: id}]))
		for slot, end := csr.Row(id); slot < end; slot++ {
			dst := csr.Target(slot)
			pair, shared := [2]string{key, keys[dst]}, elements[owner{src: id, dst: dst}]
			effective, ok := elements[owner{src: id, dst: dst, handle: csr.Handle(slot)}]
			if !ok {
				effective = shared
			}
			got = append(got, fmt.Sprint(pair, fmt.Sprint(effective)))
			if !slices.Equal(shared.labels, pairTypes[pair]) {
				t.Errorf("the pair %q has the labels %q, want %q", pair, shared.labels, pairTypes[pair])
			}
		}
	}
	slices.Sort(got)
	slices.Sort(want)
	if len(got) != len(want) || len(pairTypes) == len(w.edges) {
		t.Fatalf("%d elements, want %d; %d edges on %d pairs", len(got), len(want), len(w.edges), len(pairTypes))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("got  %s\nwant %s", got[i], want[i])
		}
	}
}
