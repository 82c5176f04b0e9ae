package exec

import (
	"errors"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

// changes is what a run has done to the graph.
type changes struct {
	counters Counters
	version  uint64 // rises with each write

	deletedEdges map[graph.EdgeID]deletedEdge
	// doomed nodes are to be deleted, and still have edges.
	doomed    []graph.NodeID
	edgesLeft map[graph.NodeID][]graph.EdgeID // of the doomed, when last looked at
}

// wrote counts a write that did not fail.
func (x *run) wrote(e interface{ At() int }, counter *int64, err error) {
	if errors.Is(err, graph.ErrExists) {
		fail(e, fault.Constraint, "KeyExists", "%v; to find or make the node, MERGE by its key alone and SET the rest", err)
	}
	check(err)
	x.tick()
	x.version++
	*counter++
}

// stored returns a property's value.
func stored(e interface{ At() int }, name string, v value.Value) graph.Value {
	property, ok := v.Stored()
	if !ok || v.Kind() == value.KindList && slices.ContainsFunc(v.Items(), func(item value.Value) bool { return item.Kind() == value.KindMap }) {
		fail(e, fault.WrongType, "InvalidPropertyType", "the property %q cannot be %v; a property holds no node, relationship, path or list of maps", name, v)
	}
	return property
}

func keyOf(e interface{ At() int }, v value.Value) string {
	if v.IsNull() {
		return ""
	} else if v.Kind() != value.KindString || v.Text() == "" {
		fail(e, fault.WrongType, "InvalidPropertyType", "%s must be a string that is not empty, and is %v; toString() makes one", graph.KeyProperty, v)
	}
	return v.Text()
}

func (x *run) setProperty(e interface{ At() int }, element value.Value, name string, v value.Value) {
	switch {
	case element.Kind() == value.KindEdge:
		if !v.IsNull() || !x.Graph.EdgeProperty(element.Edge(), name).IsNull() {
			x.wrote(e, &x.counters.PropertiesSet, x.Tx.SetEdgeProperty(element.Edge(), name, stored(e, name, v)))
		}
	case name == graph.KeyProperty:
		if key := keyOf(e, v); key != x.Graph.Key(element.Node()) {
			x.wrote(e, &x.counters.PropertiesSet, x.Tx.SetKey(element.Node(), key))
		}
	case !v.IsNull() || !x.Graph.NodeProperty(element.Node(), name).IsNull():
		x.wrote(e, &x.counters.PropertiesSet, x.Tx.SetNodeProperty(element.Node(), name, stored(e, name, v)))
	}
}

// properties compiles the properties of a new element. Under MERGE none may be null.
func (x *run) properties(e *ast.Element, merging bool) func() []value.Entry {
	literal, isLiteral := e.Properties.(*ast.Map)
	if e.Properties == nil {
		return func() []value.Entry { return nil }
	} else if !isLiteral {
		given := x.root(e.Properties)
		return func() []value.Entry { return x.entriesOf(e.Properties, given()) }
	}
	evals, entries := compileAll(literal.Values, x.keeper), make([]value.Entry, len(literal.Keys))
	return func() []value.Entry {
		for i, name := range literal.Keys {
			if entries[i] = (value.Entry{Key: name, Value: evals[i]()}); merging && entries[i].Value.IsNull() {
				fail(literal.Values[i], fault.Semantic, "MergeReadOwnWrites", "MERGE cannot match the property %q, which is null; filter such rows out, or SET it afterwards", name)
			}
		}
		return entries
	}
}

// create compiles the making of what paths declare: path by path, nodes and then edges.
func (x *run) create(paths []*ast.Path, merging bool) func() {
	var steps []func()
	for _, path := range paths {
		for _, node := range path.Nodes {
			if node.Declares {
				steps = append(steps, x.createNode(node, merging))
			}
		}
		for i, edge := range path.Edges {
			steps = append(steps, x.createEdge(path.Nodes[i], edge, path.Nodes[i+1], merging))
		}
	}
	return inTurn(steps)
}

func inTurn(steps []func()) func() {
	return func() {
		for _, step := range steps {
			step()
		}
	}
}

func (x *run) createNode(n *ast.Node, merging bool) func() {
	properties := x.properties(&n.Element, merging)
	fixed, computed, _ := n.Labels.Required()
	labels := x.labelNames(fixed, computed)
	return func() {
		x.tick()
		x.row[n.Variable.Slot] = x.newNode(n, labels(), properties())
	}
}

func (x *run) newNode(e interface{ At() int }, labels []string, properties []value.Entry) value.Value {
	key := ""
	for _, entry := range properties {
		if entry.Key == graph.KeyProperty {
			key = keyOf(e, entry.Value)
		}
	}
	id, err := x.Tx.CreateNode(key)
	if x.wrote(e, &x.counters.NodesCreated, err); key != "" {
		x.counters.PropertiesSet++
	}
	x.setLabels(e, id, labels, true)
	for _, entry := range properties {
		x.setProperty(e, value.Node(id), entry.Key, entry.Value)
	}
	return value.Node(id)
}

func (x *run) createEdge(left *ast.Node, e *ast.Edge, right *ast.Node, merging bool) func() {
	properties := x.properties(&e.Element, merging)
	fixed, computed, _ := e.Labels.Required()
	typeNames := x.labelNames(fixed, computed)
	if e.Direction == graph.Incoming {
		left, right = right, left
	}
	endpoint := func(n *ast.Node) graph.NodeID {
		id := x.nodeIn(n.Variable.Slot)
		if id == 0 {
			fail(n, fault.Semantic, "MissingEndpoint", "the node `%s` is null, so the relationship cannot be made; filter such rows out", n.Variable.Name)
		} else if !x.Graph.HasNode(id) {
			checkAt(n, errDeleted(value.Node(id)))
		}
		return id
	}
	return func() {
		x.tick()
		entries, types := properties(), typeNames()
		if len(types) != 1 {
			fail(e, fault.Argument, "NoSingleRelationshipType", "a relationship needs exactly one type, and is given %d", len(types))
		}
		id, err := x.Tx.CreateEdge(endpoint(left), types[0], endpoint(right))
		x.wrote(e, &x.counters.EdgesCreated, err)
		x.row[e.Variable.Slot] = value.Edge(id)
		for _, entry := range entries {
			x.setProperty(e, value.Edge(id), entry.Key, entry.Value)
		}
	}
}

func (x *run) setLabels(e interface{ At() int }, id graph.NodeID, labels []string, present bool) {
	for _, label := range labels {
		switch {
		case x.Graph.HasLabel(id, label) == present:
		case present:
			x.wrote(e, &x.counters.LabelsAdded, x.Tx.AddLabel(id, label))
		default:
			x.wrote(e, &x.counters.LabelsRemoved, x.Tx.RemoveLabel(id, label))
		}
	}
}

func (x *run) merge(o *plan.Merge, emit flow) flow {
	matches := x.newBuffer(o.Slots, 0)
	match, create := x.pipeline(o.Match, func() bool { return matches.push() }), x.create([]*ast.Path{o.Path}, true)
	onCreate, onMatch := x.set(o.OnCreate), x.set(o.OnMatch)
	var makePath *plan.MakePath
	for _, step := range o.Match {
		if made, ok := step.Operator.(*plan.MakePath); ok {
			makePath = made
		}
	}
	return func() bool {
		if match(); matches.length > 0 {
			for i := range matches.length { // all of them, however few rows are wanted
				matches.load(i)
				onMatch()
			}
			return matches.drain(emit)
		}
		if create(); makePath != nil {
			x.makePath(makePath)
		}
		onCreate()
		return emit()
	}
}
