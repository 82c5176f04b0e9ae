package snapshot_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage/snapshot"
)

func graphOf(t *testing.T, dir string) *snapshot.Graph {
	g, err := open(t, dir).Graph(t.Context(), snapshot.StringKeys)
	check(t, err)
	return g
}

func TestGraphJoinsRecordsAndCountsTheRest(t *testing.T) {
	const a, b, stranger = 1, 140, 999
	type properties = []snapshot.Property
	g := graphOf(t, contents{
		Offsets: []uint64{0, 1, 8},
		Targets: []uint64{a, b, b, stranger, b, b, a, a},
		Handles: []uint64{0, 7, 5, 0, 7, 0, 3, 3},
		Keys:    []snapshot.Key{{ID: b, Key: "a"}, {ID: a, Key: "é"}}, Tombstones: []uint64{b, stranger},
		LabelNames: []string{"Z", "A"}, PropertyKeys: []string{"q", "p"},
		NodeLabels:     []snapshot.Label{{Src: a}, {Src: stranger}, {Src: a, Name: 1}, {Src: a}},
		PairLabels:     []snapshot.Label{{Src: b, Dst: a}, {Src: a, Dst: b}},
		NodeProperties: properties{{Src: a, Value: text("first")}, {Src: a, Key: 1, Value: text("p")}, {Src: a, Value: text("last")}},
		PairProperties: properties{{Src: a, Dst: b, Value: text("pair")}, {Src: a, Dst: stranger, Value: text("")}},
		HandleLabels:   []string{"Own"}, HandleKeys: []string{"r"},
		HandleRecords: []snapshot.HandleRecord{
			{Src: a, Dst: b, Handle: 7, Labels: []uint32{0}},
			{Src: a, Dst: b, Handle: 0, Labels: []uint32{0}},
			{Src: a, Dst: a, Handle: 5, Labels: []uint32{0}},
			{Src: a, Dst: b, Handle: 5, Properties: properties{{Value: text("own")}}},
		},
	}.write(t))

	wantEqual(t, g.Skipped, snapshot.Skipped{Slots: 2, RepeatedSlots: 2, NodeRecords: 2, PairRecords: 2, HandleRecords: 2})
	wantEqual(t, slices.Collect(g.Nodes()), []snapshot.Node{{ID: a, Key: "é"}, {ID: b, Key: "a", Deleted: true}})
	_, found := g.Node(stranger)
	wantEqual(t, found, false)
	type values = []snapshot.NamedValue
	wantEqual(t, g.NodeAttributes(a), snapshot.Attributes{
		Labels: []string{"A", "Z"}, Properties: values{{Name: "p", Value: text("p")}, {Name: "q", Value: text("last")}},
	})
	edges := slices.Collect(g.Edges())
	wantEqual(t, edges, []snapshot.Edge{
		{Src: a, Dst: b, Handle: 7, Parallel: true, HasRecord: true},
		{Src: a, Dst: b, Handle: 5, Parallel: true, HasRecord: true},
		{Src: a, Dst: b, Parallel: true},
		{Src: a, Dst: a, Handle: 3},
	})
	for i, want := range []snapshot.Attributes{
		{Labels: []string{"Own"}},
		{Labels: []string{"Z"}, Properties: values{{Name: "r", Value: text("own")}}},
		{Labels: []string{"Z"}, Properties: values{{Name: "q", Value: text("pair")}}},
		{},
	} {
		wantEqual(t, g.EdgeAttributes(edges[i]), want)
	}
}

func TestGraphDropsAMalformedList(t *testing.T) {
	dir := sample().write(t)
	data := fileOf(t, dir, snapshot.PropertiesFile)
	data[len(data)-5] = byte(snapshot.KindList)
	replace(t, dir, snapshot.PropertiesFile, data)
	g := graphOf(t, dir)
	wantEqual(t, g.Skipped, snapshot.Skipped{MalformedLists: 1})
	wantEqual(t, g.PairAttributes(1, 140), snapshot.Attributes{Labels: []string{"R"}})
}

func TestGraphHoldsNoPayloads(t *testing.T) {
	const size = 4 << 20
	c := sample()
	c.NodeProperties[0].Value = text(strings.Repeat("x", size))
	c.HandleRecords[0].Properties[0].Value = list(c.NodeProperties[0].Value)
	dir := c.write(t)
	testkit.BoundAllocation(t, 0, size/16, func() {
		g := graphOf(t, dir)
		wantEqual(t, len(g.NodeAttributes(1).Properties[0].Value.Payload), size)
		wantEqual(t, len(g.EdgeAttributes(slices.Collect(g.Edges())[0]).Properties[0].Value.Payload), 4+5+size)
	})
}

func TestGraphIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := open(t, sample().write(t)).Graph(ctx, snapshot.StringKeys)
	wantError(t, err, context.Canceled)
}
