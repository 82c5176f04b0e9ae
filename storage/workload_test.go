package storage_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// The names overlap, since the standard components put them in shared tables.
func labelNames() []string    { return []string{"Zebra", "KNOWS", "é <&>\"\x00"} }
func typeNames() []string     { return []string{"to", "KNOWS", "Ü"} }
func propertyNames() []string { return []string{"int", "float", "flag", "mostly int", "any"} }

func awkwardValues() []graph.Value {
	date := graph.DateOf(1990, 5, 17).Value()
	return []graph.Value{
		graph.Bool(false), graph.Bool(true), graph.Int(math.MinInt64), graph.Int(math.MaxInt64), graph.Int(0),
		graph.Float(math.Copysign(0, -1)), graph.Float(math.Inf(1)), graph.Float(math.Float64frombits(0x7ff0_0000_dead_beef)),
		graph.String(""), graph.String("naïve\x00"), graph.String(strings.Repeat("long ", 60)),
		graph.String("\x011990-05-17"), graph.String("\x06PT0S"), graph.String(`{"a":1}`),
		graph.Bytes(nil), graph.Bytes([]byte{0xff, 0, 0xfe}),
		graph.List(), graph.List(graph.Int(1), graph.String("\x011990-05-17"), graph.Bytes([]byte{1}), graph.Float(math.NaN()), graph.Bool(true)),
		graph.List(date, graph.Int(2)), graph.List(graph.Value{}), graph.List(graph.List(graph.Int(1))),
		graph.Map(nil), graph.Map(map[string]graph.Value{"": {}, "when": date, "nan": graph.Float(math.NaN())}),
		date, graph.DateOf(-44, 3, 15).Value(), graph.LocalTime{Nanos: 1}.Value(), graph.Time{Nanos: 5e12, Offset: -3601}.Value(),
		graph.LocalDateTime{Seconds: -1, Nanos: 999_999_999}.Value(), graph.DateTime{Seconds: 1e9, Offset: 60}.Value(),
		graph.DateTime{Seconds: 1719817200, Offset: 7200, Zone: "Europe/Oslo"}.Value(),
		graph.Duration{Months: -14, Days: math.MaxInt64, Seconds: -91, Nanos: 75e7}.Value(),
		graph.Point{SRID: 4326, X: 1.5, Y: math.Copysign(0, -1)}.Value(), graph.Point{SRID: 9157, Z: math.NaN(), HasZ: true}.Value(),
	}
}

// A workload makes random writes, valid or not, to a store and to its model,
// and fails the test if the store's answer is not the model's.
type workload struct {
	*model
	t      testing.TB
	random *rand.Rand
	values []graph.Value
	log    []loggedRecord
}

type loggedRecord struct {
	encoded []byte
	after   *model
}

func newWorkload(t testing.TB, seed uint64) *workload {
	return &workload{
		model: newModel(storage.Position{History: testHistory}), t: t, random: rand.New(rand.NewPCG(seed, 0)), values: awkwardValues(),
	}
}

func oneOf[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

func (w *workload) oneIn(n int) bool { return w.random.IntN(n) == 0 }

// apply gives f one record of about so many operations.
func (w *workload) apply(f *fixture, operations int) {
	w.t.Helper()
	index := w.position.Index + 1 + uint64(w.random.IntN(3))
	var encoded []byte
	check(w.t, f.Apply(index, func(d *storage.Draft) error {
		w.fill(d, operations)
		encoded = d.Encoded()
		return nil
	}))
	w.position.Index = index
	w.log = append(w.log, loggedRecord{encoded, w.clone()})
}

// feed gives f the records that it lacks, at most limit of them.
func (w *workload) feed(f *fixture, limit int) {
	for _, record := range w.log {
		if index := record.after.position.Index; index > f.Position().Index && limit > 0 {
			check(w.t, f.Apply(index, func(d *storage.Draft) error { return d.Replay(record.encoded) }))
			limit--
		}
	}
}

// modelAt returns the model as it was after the record at index.
func (w *workload) modelAt(index uint64) *model {
	for _, record := range w.log {
		if record.after.position.Index == index {
			return record.after
		}
	}
	return newModel(storage.Position{History: testHistory})
}

func (w *workload) fill(d *storage.Draft, operations int) {
	for operations > 0 {
		n := 1 + w.random.IntN(operations)
		operations -= n
		w.transact(d, n, w.oneIn(4))
		w.changeMeta(d)
	}
}

func (w *workload) transact(d *storage.Draft, operations int, fail bool) {
	before, encoded, at := w.model, len(d.Encoded()), time.Unix(int64(w.position.Revision)+w.random.Int64N(5), 0)
	var outcome error
	if fail {
		w.model, outcome = before.clone(), errors.New("rolled back")
	}
	err := d.Transact(at, func(tx *storage.Tx) error {
		for range operations {
			w.operate(tx)
		}
		return outcome
	})
	w.expect("Transact", err, outcome)
	if fail {
		w.model = before
	} else if len(d.Encoded()) > encoded {
		w.position.Revision, w.position.Time = w.position.Revision+1, max(w.position.Time, at.UnixNano())
	}
}

func (w *workload) changeMeta(d *storage.Draft) {
	key := func() string {
		return oneOf(w.random, []string{"", "a", "b\xff"}) + strings.Repeat("\x00x", w.random.IntN(4))
	}
	first, second := key(), key()
	if w.oneIn(4) {
		d.DeleteMeta(first, second)
		maps.DeleteFunc(w.meta, func(key, _ string) bool { return first <= key && key < second })
	} else {
		d.SetMeta(first, second)
		w.meta[first] = second
	}
}

func (w *workload) expect(what string, got, want error) (succeeded bool) {
	if !errors.Is(got, want) {
		w.t.Fatalf("after index %d, %s returned %v, want %v", w.position.Index, what, got, want)
	}
	return got == nil
}

func errorIf(condition bool, err error) error {
	if condition {
		return err
	}
	return nil
}

// someID may be stale. Favouring the first ids makes hubs, loops and parallel edges.
func someID[ID ~uint64, T any](w *workload, ids []ID, live map[ID]T) (id ID) {
	if w.oneIn(3) {
		ids = ids[:min(len(ids), 6)]
	}
	for tries := 0; tries < 2 && len(ids) > 0; tries++ {
		id = oneOf(w.random, ids)
		if _, ok := live[id]; ok {
			break
		}
	}
	return id
}

func (w *workload) someProperty() (string, graph.Value) {
	name := oneOf(w.random, propertyNames())
	switch {
	case w.oneIn(6):
		return name, graph.Value{}
	case name == "int", name == "mostly int" && !w.oneIn(20):
		return name, graph.Int(int64(w.random.Uint64()))
	case name == "float":
		return name, graph.Float(math.Float64frombits(w.random.Uint64()))
	case name == "flag":
		return name, graph.Bool(!w.oneIn(20))
	default:
		return name, oneOf(w.random, w.values)
	}
}

func withProperty(properties graph.Properties, name string, value graph.Value) graph.Properties {
	changed := graph.Properties{}
	maps.Copy(changed, properties)
	if changed[name] = value; value.IsNull() {
		delete(changed, name)
	}
	return changed
}

func (w *workload) operate(tx *storage.Tx) {
	nodeID, edgeID := someID(w, w.nodeIDs, w.nodes), someID(w, w.edgeIDs, w.edges)
	node, edge := w.nodes[nodeID], w.edges[edgeID]
	noNode, noEdge := errorIf(node.ID == 0, graph.ErrNotFound), errorIf(edge.ID == 0, graph.ErrNotFound)
	label := oneOf(w.random, labelNames())
	otherLabels := slices.DeleteFunc(slices.Clone(node.Labels), func(l string) bool { return l == label })
	name, value := w.someProperty()
	switch n := w.random.IntN(100); {
	case n < 17:
		w.createNode(tx)
	case n < 21:
		w.deleteNode(tx, nodeID, noNode)
	case n < 29:
		if w.expect("AddLabel", tx.AddLabel(nodeID, label), noNode) {
			node.Labels = slices.Sorted(slices.Values(append(otherLabels, label)))
			w.nodes[nodeID] = node
		}
	case n < 33:
		if w.expect("RemoveLabel", tx.RemoveLabel(nodeID, label), noNode) {
			node.Labels = otherLabels
			w.nodes[nodeID] = node
		}
	case n < 39:
		w.setKey(tx, nodeID, noNode)
	case n < 52:
		if w.expect("SetNodeProperty", tx.SetNodeProperty(nodeID, name, value), noNode) {
			node.Properties = withProperty(node.Properties, name, value)
			w.nodes[nodeID] = node
		}
	case n < 78:
		w.createEdge(tx, nodeID, someID(w, w.nodeIDs, w.nodes))
	case n < 83:
		if w.expect("DeleteEdge", tx.DeleteEdge(edgeID), noEdge) {
			delete(w.edges, edgeID)
		}
	default:
		if w.expect("SetEdgeProperty", tx.SetEdgeProperty(edgeID, name, value), noEdge) {
			edge.Properties = withProperty(edge.Properties, name, value)
			w.edges[edgeID] = edge
		}
	}
}

func (w *workload) someKey() string {
	n := w.random.IntN(len(w.nodeIDs) + 8)
	return oneOf(w.random, []string{"", fmt.Sprintf("__cx_%x", n), fmt.Sprintf("__cx_0%x", n), fmt.Sprint("ключ ", n)})
}

func (w *workload) setKey(tx *storage.Tx, id graph.NodeID, missing error) {
	key, node := w.someKey(), w.nodes[id]
	if w.expect("SetKey", tx.SetKey(id, key), cmp.Or(missing, errorIf(w.keys[key] != 0 && key != node.Key, graph.ErrExists))) {
		w.keys[node.Key], node.Key = 0, key
		if w.nodes[id] = node; key != "" {
			w.keys[key] = id
		}
	}
}

func (w *workload) createNode(tx *storage.Tx) {
	key := w.someKey()
	id, err := tx.CreateNode(key)
	if !w.expect("CreateNode", err, errorIf(w.keys[key] != 0, graph.ErrExists)) {
		return
	}
	if id == 0 || slices.Contains(w.nodeIDs, id) {
		w.t.Fatalf("node id %d is not new", id)
	}
	w.nodes[id], w.nodeIDs = graph.Node{ID: id, Key: key}, append(w.nodeIDs, id)
	if key != "" {
		w.keys[key] = id
	}
}

func (w *workload) deleteNode(tx *storage.Tx, id graph.NodeID, missing error) {
	touches := func(_ graph.EdgeID, e graph.Edge) bool { return e.From == id || e.To == id }
	// The hubs are mostly spared.
	if (slices.Index(w.nodeIDs, id) >= 6 || w.oneIn(40)) && !w.oneIn(4) && w.expect("DetachNode", tx.DetachNode(id), missing) {
		maps.DeleteFunc(w.edges, touches)
	}
	var linked error
	for edgeID, e := range w.edges {
		linked = cmp.Or(linked, errorIf(touches(edgeID, e), graph.ErrHasEdges))
	}
	if w.expect("DeleteNode", tx.DeleteNode(id), cmp.Or(missing, linked)) {
		w.keys[w.nodes[id].Key] = 0
		delete(w.nodes, id)
	}
}

func (w *workload) createEdge(tx *storage.Tx, from, to graph.NodeID) {
	edgeType := oneOf(w.random, typeNames())
	id, err := tx.CreateEdge(from, edgeType, to)
	if !w.expect("CreateEdge", err, errorIf(w.nodes[from].ID == 0 || w.nodes[to].ID == 0, graph.ErrNotFound)) {
		return
	}
	if id == 0 || slices.Contains(w.edgeIDs, id) {
		w.t.Fatalf("edge id %d is not new", id)
	}
	w.edges[id], w.edgeIDs = graph.Edge{ID: id, From: from, To: to, Type: edgeType}, append(w.edgeIDs, id)
}
