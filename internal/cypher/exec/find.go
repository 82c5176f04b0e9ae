package exec

import (
	"math"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (x *run) scanNodes(o *plan.ScanNodes, emit flow) flow {
	var more bool
	node := &x.row[o.Node]
	visit := func(id graph.NodeID) bool {
		x.tick()
		*node = value.Node(id)
		more = emit()
		return more
	}
	return func() bool {
		if more = true; o.Label == "" {
			x.Graph.Nodes()(visit)
		} else {
			x.Graph.NodesLabelled(o.Label)(visit)
		}
		return more
	}
}

// eachValue compiles what gives seek the value of e or, if many, each distinct item of it.
func (x *run) eachValue(e ast.Expr, many bool, seek func(value.Value) bool) flow {
	eval := x.keeper(e)
	if !many {
		return func() bool { return seek(eval()) }
	}
	seen := x.newKeySet()
	return func() bool {
		defer seen.reset()
		items, _ := itemsOf(e, eval())
		for _, item := range items {
			x.tick()
			if _, added := seen.intern(item); added && !seek(item) {
				return false
			}
		}
		return true
	}
}

func element(id uint64, edge bool) value.Value {
	if edge {
		return value.Edge(graph.EdgeID(id))
	}
	return value.Node(graph.NodeID(id))
}

func (x *run) exists(element value.Value) bool {
	if element.Kind() == value.KindEdge {
		return x.Graph.HasEdge(element.Edge())
	}
	return x.Graph.HasNode(element.Node())
}

func (x *run) seek(o *plan.Seek, emit flow) flow {
	return x.eachValue(o.Value, o.Many, func(v value.Value) bool {
		var found value.Value
		switch {
		case o.By == plan.ByKey && v.Kind() == value.KindString:
			id, _ := x.Graph.Lookup(v.Text())
			found = value.Node(id)
		case o.By == plan.ByElementID && v.Kind() == value.KindString:
			found, _ = function.ParseElementID(v.Text())
		case o.By == plan.ByID && value.TypeNumber.Has(v.Kind()):
			if f := v.Float(); f > 0 && f < 1<<53 && f == math.Trunc(f) {
				found = element(uint64(f), o.Edge)
			}
		}
		if found.Kind() != element(0, o.Edge).Kind() || !x.exists(found) {
			return true
		}
		x.row[o.Element] = found
		return emit()
	})
}

// storable returns false for a value that no property equals.
func storable(v value.Value) (graph.Value, bool) {
	stored, ok := v.Stored()
	return stored, ok && !stored.IsNull() && stored.Check() == nil
}

func (x *run) seekIndex(o *plan.SeekIndex, emit flow) flow {
	q := graph.Criteria{Scope: o.Scope, Properties: o.Properties, Equal: make([]graph.Value, len(o.Equal)), Descending: o.Descending}
	var more bool
	visit := func(id uint64) bool {
		x.tick()
		x.row[o.Element] = element(id, o.Scope.Edges)
		more = emit()
		return more
	}
	lower, upper, prefix := x.bound(o.Lower), x.bound(o.Upper), x.root(o.Prefix)
	search := func() bool {
		if q.Lower, q.Upper = lower(), upper(); prefix != nil {
			v := prefix()
			if _, ok := storable(v); !ok || v.Kind() != value.KindString {
				return true
			}
			q.Prefix = new(v.Text())
		}
		more = true
		must(x.Graph.Find(x.ctx, q))(visit)
		return more
	}
	for i := len(o.Equal) - 1; i >= 0; i-- {
		rest := search
		search = x.eachValue(o.Equal[i], o.Many && i == len(o.Equal)-1, func(v value.Value) (ok bool) {
			q.Equal[i], ok = storable(v)
			return !ok || rest()
		})
	}
	return search
}

// bound gives none for a value that an index does not order as a comparison does. A filter follows.
func (x *run) bound(e ast.Expr) func() *graph.Bound {
	const ordered = value.TypeBool | value.TypeNumber | value.TypeString | value.TypeInstant
	if e == nil {
		return func() *graph.Bound { return nil }
	}
	eval, bound := x.keeper(e), &graph.Bound{}
	return func() *graph.Bound {
		v, ok := eval(), false
		if bound.Value, ok = storable(v); v.IsNull() || ok && ordered.Has(v.Kind()) {
			return bound
		}
		return nil
	}
}

// hashJoin scans until a table would pay: for a few probes, and again after each write.
func (x *run) hashJoin(o *plan.HashJoin, emit flow) flow {
	const scansBeforeTable, idBytes = 2, 16
	key, probe, scan, keys := x.root(o.Key), x.root(o.Probe), x.scanNodes(&o.ScanNodes, emit), x.newKeySet()
	var buckets [][]graph.NodeID
	fill := x.scanNodes(&o.ScanNodes, func() bool {
		v := key()
		if v.IsNull() {
			return true
		}
		if x.Afford(2*x.held+v.Size()+8*entryBytes) != nil { // The table may double, and the rest of the query needs room too.
			return false
		}
		number, added := keys.intern(v)
		if added {
			buckets = append(buckets, nil)
		}
		keys.share.add(idBytes)
		buckets[number] = append(buckets[number], x.row[o.Node].Node())
		return true
	})
	version, probes := x.version, 0
	return func() bool {
		if version != x.version || probes == scansBeforeTable {
			keys.reset()
			buckets = nil
		}
		if version != x.version {
			version, probes = x.version, 0
		}
		if probes++; probes == scansBeforeTable+1 && !fill() {
			keys.reset()
			buckets, probes = nil, math.MinInt
		}
		if probes <= scansBeforeTable {
			return scan()
		}
		if number, found := keys.find(probe()); found {
			for _, id := range buckets[number] {
				x.tick()
				if x.row[o.Node] = value.Node(id); !emit() {
					return false
				}
			}
		}
		return true
	}
}
