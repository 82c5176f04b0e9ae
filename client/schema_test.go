package client

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/testkit"
)

func defineBuilt(t *testing.T, c *Client, kind graph.DefinitionKind, scope graph.Scope, properties ...string) {
	t.Helper()
	d := graph.Definition{Name: fmt.Sprint(kind, scope, properties), Kind: kind, Scope: scope, Properties: properties}
	must(t, c.Define(t.Context(), d))
	testkit.Eventually(t, func() error {
		schema, err := c.Schema(t.Context())
		if !slices.ContainsFunc(schema, func(s DefinitionStatus) bool { return s.Equal(d) && s.Built }) {
			return errors.Join(fmt.Errorf("the schema is %+v", schema), err)
		}
		return nil
	})
}

func TestFindIsTheSameWithAnIndex(t *testing.T) {
	c, v := startReal(t), []string{"v"}
	commit(t, c, func(b *Batch) {
		for key, value := range map[string]any{"a": 1, "b": 2.5, "c": 1 << 53, "d": 1<<53 + 1, "e": true, "f": "ab", "g": "ac", "h": math.NaN(), "i": nil} {
			b.PutNode(key, Props{"v": value}, "L")
		}
	})
	for _, indexed := range []bool{false, true} {
		if indexed {
			defineBuilt(t, c, graph.Index, graph.Label("L"), "v")
		}
		for i, test := range []struct {
			query Criteria
			want  string
		}{
			{Where("v", 1.0), "a"}, {Where("v", true), "e"}, {Where("v", 1<<53+1), "d"}, {Where("v", math.NaN()), ""}, {Where("v", nil), ""},
			{Criteria{Properties: v, Lower: &Bound{Value: 1}}, "abcd"},
			{Criteria{Properties: v, Lower: &Bound{Value: 1, Exclusive: true}, Upper: &Bound{Value: 1 << 53}}, "bc"},
			{Criteria{Properties: v, Upper: &Bound{Value: math.Inf(1)}, Descending: true, Limit: 3}, "dcb"},
			{Criteria{Properties: v, Prefix: new("")}, "fg"}, {Criteria{Properties: v, Prefix: new("ac")}, "g"},
		} {
			if got := keysOf(t, c.FindNodes(t.Context(), "L", test.query)); got != test.want {
				t.Errorf("indexed=%v: query %d finds %q, want %q", indexed, i, got, test.want)
			}
		}
	}
}

func TestBadQueriesAreNotSent(t *testing.T) {
	c, large := connectToNobody(t), strings.Repeat("x", 6<<20)
	for _, q := range []Criteria{{Limit: -1}, {Equal: []any{1}}, Where("", 1), Where("v", make(chan int)), {Properties: []string{"v"}, Prefix: new("\xff")}} {
		_, err := collect(c.FindNodes(t.Context(), "L", q))
		wantError(t, err, graph.ErrInvalid)
	}
	_, err := collect(c.FindEdges(t.Context(), "T", Criteria{Properties: []string{"a", "b", "c"}, Equal: []any{large, large, large}}))
	wantError(t, err, graph.ErrLimit)
	wantError(t, c.Define(t.Context(), graph.Definition{Name: "d"}), graph.ErrInvalid, ErrNotCommitted)
	wantError(t, c.Drop(t.Context(), ""), graph.ErrInvalid, ErrNotCommitted)
}

func TestConstraintOverBadData(t *testing.T) {
	for kind, bad := range map[graph.DefinitionKind]Props{graph.Unique: {"email": 1.0}, graph.Required: {}} {
		c := startReal(t)
		add := batchOf(func(b *Batch) { b.CreateNode("culprit-2", bad, "User") })
		commit(t, c, func(b *Batch) { b.CreateNode("culprit-1", Props{"email": 1}, "User") })
		_, err := c.Write(t.Context(), add)
		must(t, err)

		d := graph.Definition{Name: "rule", Kind: kind, Scope: graph.Label("User"), Properties: []string{"email"}}
		err = c.Define(t.Context(), d)
		if wantError(t, err, graph.ErrConstraint, ErrNotCommitted); !strings.Contains(fmt.Sprint(err), "culprit-") {
			t.Errorf("%v names no element", err)
		}
		if schema, err := c.Schema(t.Context()); len(schema) != 0 || err != nil {
			t.Errorf("the schema is %+v, %v", schema, err)
		}

		commit(t, c, func(b *Batch) { b.DeleteNode(Key("culprit-2")) })
		must(t, errors.Join(c.Define(t.Context(), d), c.Define(t.Context(), d)))
		_, err = c.Write(t.Context(), add)
		wantError(t, err, graph.ErrConstraint, ErrNotCommitted)
		wantError(t, c.Update(t.Context(), func(tx *Tx) error { _, err := tx.Write(add); return err }), graph.ErrConstraint, ErrNotCommitted)

		must(t, errors.Join(c.Drop(t.Context(), "rule"), c.Drop(t.Context(), "rule")))
		_, err = c.Write(t.Context(), add)
		must(t, err)
	}
}
