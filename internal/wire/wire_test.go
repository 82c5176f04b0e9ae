package wire_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/wire"
)

// The tests of package graph send every kind of value through this one.

func send[M proto.Message](t *testing.T, sent, received M) M {
	t.Helper()
	data, err := proto.Marshal(sent)
	if err = errors.Join(err, proto.Unmarshal(data, received)); err != nil {
		t.Fatal(err)
	}
	return received
}

func TestElementsRoundTrip(t *testing.T) {
	properties := graph.Properties{"b": graph.Int(1), "c": graph.List(), "a": graph.String("")}
	node := graph.Node{ID: 1<<48 - 1, Key: "k", Labels: []string{"A", "B"}, Properties: properties}
	if got, err := wire.ToNode(send(t, wire.FromNode(node), &graftv1.Node{})); err != nil || !reflect.DeepEqual(got, node) {
		t.Errorf("got %v: %v", got, err)
	}
	edge := graph.Edge{ID: 1, From: 2, To: 3, Type: "T", Properties: properties}
	if got, err := wire.ToEdge(send(t, wire.FromEdge(edge), &graftv1.Edge{})); err != nil || !reflect.DeepEqual(got, edge) {
		t.Errorf("got %v: %v", got, err)
	}
}

func TestPropertiesAreSorted(t *testing.T) {
	properties, want := graph.Properties{}, strings.Split("ABCDEFGHIJKLMabcdefghijklm", "")
	for _, name := range want {
		properties[name] = graph.Int(1)
	}
	var got []string
	for _, p := range wire.FromProperties(properties) {
		got = append(got, p.GetName())
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAbsentMessagesAreZero(t *testing.T) {
	for m, want := range map[*graftv1.Value]graph.Value{
		nil:                                    {},
		{Kind: &graftv1.Value_ListValue{}}:     graph.List(),
		{Kind: &graftv1.Value_MapValue{}}:      graph.Map(nil),
		{Kind: &graftv1.Value_DateTimeValue{}}: graph.DateTime{}.Value(),
		{Kind: &graftv1.Value_PointValue{}}:    graph.Point{}.Value(),
	} {
		if got, err := wire.ToValue(m); got != want || err != nil {
			t.Errorf("got %v, want %v: %v", got, want, err)
		}
	}
}

func TestUnknownKindIsNotNull(t *testing.T) {
	var future graftv1.Value
	future.ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 99, protowire.VarintType), 1))
	node := &graftv1.Node{Properties: []*graftv1.Property{{Name: "novel", Value: &future}}}
	if _, err := wire.ToNode(send(t, node, &graftv1.Node{})); !errors.Is(err, graph.ErrInvalid) || !strings.Contains(err.Error(), "novel") {
		t.Errorf("got %v", err)
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	list, entries := graph.Int(1), graph.Int(1)
	for range graph.MaxValueDepth + 1 {
		list, entries = graph.List(list), graph.Map(map[string]graph.Value{"k": entries})
	}
	for _, v := range []graph.Value{list, entries} {
		if _, err := wire.ToValue(wire.FromValue(v)); !errors.Is(err, graph.ErrLimit) {
			t.Errorf("%v: got %v", v.Kind(), err)
		}
	}
}

func TestDirections(t *testing.T) {
	for d, m := range map[graph.Direction]graftv1.Direction{
		graph.Outgoing: graftv1.Direction_DIRECTION_OUTGOING,
		graph.Incoming: graftv1.Direction_DIRECTION_INCOMING,
		graph.Both:     graftv1.Direction_DIRECTION_BOTH,
	} {
		if got, err := wire.ToDirection(m); got != d || err != nil || wire.FromDirection(d) != m {
			t.Errorf("%v: got %v and %v: %v", m, got, wire.FromDirection(d), err)
		}
	}
	if got, err := wire.ToDirection(graftv1.Direction_DIRECTION_UNSPECIFIED); got != graph.Outgoing || err != nil {
		t.Errorf("unspecified: got %v: %v", got, err)
	}
	if _, err := wire.ToDirection(9); !errors.Is(err, graph.ErrInvalid) {
		t.Errorf("unknown: %v", err)
	}
}
