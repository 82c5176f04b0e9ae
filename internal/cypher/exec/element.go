package exec

import (
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/storage"
)

// names holds all that remember where one graph keeps a name.
type names struct {
	columns []*storage.Column
	types   []*edgeType
}

type edgeType struct {
	name  string
	token storage.EdgeType // AnyType until the graph has it
}

func (x *run) column(name string) *storage.Column {
	x.columns = append(x.columns, &storage.Column{Name: name})
	return x.columns[len(x.columns)-1]
}

func (x *run) edgeType(name string) *edgeType {
	x.types = append(x.types, &edgeType{name: name})
	return x.types[len(x.types)-1]
}

// known reports whether the graph has t. The nil type is any.
func (x *run) known(t *edgeType) (storage.EdgeType, bool) {
	if t == nil {
		return storage.AnyType, true
	}
	if t.token == storage.AnyType {
		t.token, _ = x.Graph.EdgeType(t.name)
	}
	return t.token, t.token != storage.AnyType
}

// switchTo goes on in another revision of the graph.
func (x *run) switchTo(g storage.Reader, tx *storage.Tx) {
	x.Graph, x.Tx = g, tx
	x.version++
	for _, c := range x.columns {
		*c = storage.Column{Name: c.Name}
	}
	for _, t := range x.types {
		t.token = storage.AnyType
	}
}

func errDeleted(element value.Value) error {
	what := "node"
	if element.Kind() == value.KindEdge {
		what = "relationship"
	}
	if isVirtual(element) {
		return fault.New(fault.EntityNotFound, "VirtualEntityAccess", "the %s is virtual: it describes the graph, and can only be read", what)
	}
	return fault.New(fault.EntityNotFound, "DeletedEntityAccess", "the %s has been deleted; read it before DELETE", what)
}

// property returns subject.name, for any subject.
func (x *run) property(e ast.Expr, subject value.Value, c *storage.Column) value.Value {
	var stored graph.Value
	var exists bool
	switch subject.Kind() {
	case value.KindNode:
		if stored, exists = x.Graph.NodeValue(subject.Node(), c); stored.IsNull() && c.Name == graph.KeyProperty {
			if key := x.Graph.Key(subject.Node()); key != "" {
				return value.String(key)
			}
		}
	case value.KindEdge:
		stored, exists = x.Graph.EdgeValue(subject.Edge(), c)
	default:
		v, err := value.Component(subject, c.Name)
		checkAt(e, err)
		return v
	}
	if !exists {
		properties, err := x.storedProperties(subject) // of a virtual element
		checkAt(e, err)
		stored = properties[c.Name]
	}
	if x.transient {
		stored = stored.Clone()
	}
	if x.transient || stored.Kind() == graph.KindList || stored.Kind() == graph.KindMap {
		return x.made(x.fromStored(stored))
	}
	return value.FromStored(stored) // in the graph's own memory
}

// Labels implements function.Env.
func (x *run) Labels(id graph.NodeID) ([]string, error) {
	if isVirtual(value.Node(id)) {
		return x.Node(id).Labels, nil
	} else if !x.Graph.HasNode(id) {
		return nil, errDeleted(value.Node(id))
	}
	return x.Graph.Labels(id), nil
}

// Properties implements function.Env.
func (x *run) Properties(element value.Value) (value.Value, error) {
	properties, err := x.storedProperties(element)
	return value.FromProperties(properties), err
}

func (x *run) storedProperties(element value.Value) (graph.Properties, error) {
	if element.Kind() == value.KindNode {
		if node, exists := x.node(element.Node()); exists {
			return node.Properties, nil
		}
	} else if edge, exists := x.edge(element.Edge()); exists {
		return edge.Properties, nil
	}
	return nil, errDeleted(element)
}

// Ends implements function.Env.
func (x *run) Ends(id graph.EdgeID) (from graph.NodeID, edgeType string, to graph.NodeID) {
	if from, t, to, exists := x.Graph.EdgeEnds(id); exists {
		return from, x.Graph.TypeName(t), to
	}
	if isVirtual(value.Edge(id)) {
		edge, _ := x.edge(id)
		return edge.From, edge.Type, edge.To
	}
	deleted, known := x.deletedEdges[id]
	if !known && x.transient {
		from, t, to, _ := x.original.EdgeEnds(id)
		return from, x.original.TypeName(t), to
	}
	return deleted.from, deleted.edgeType, deleted.to
}

// labels compiles a label expression, for a node or an edge.
func (x *run) labels(l *ast.Labels) func(element value.Value) bool {
	var operands []func(value.Value) bool
	for _, operand := range l.Operands {
		operands = append(operands, x.labels(operand))
	}
	switch l.Operator {
	case ast.LabelAny:
		return func(e value.Value) bool {
			return e.Kind() == value.KindEdge || len(x.Graph.Labels(e.Node())) > 0 || isVirtual(e)
		}
	case ast.LabelsAllOf, ast.LabelsAnyOf:
		computed, decisive := x.labelNames(nil, []ast.Expr{l.Computed}), l.Operator == ast.LabelsAnyOf
		return func(e value.Value) bool {
			return slices.ContainsFunc(computed(), func(name string) bool { return x.hasLabel(e, &storage.Column{Name: name}) == decisive }) == decisive
		}
	case ast.LabelNot:
		return func(e value.Value) bool { return !operands[0](e) }
	case ast.LabelAnd, ast.LabelOr:
		decisive := l.Operator == ast.LabelOr
		return func(e value.Value) bool {
			return slices.ContainsFunc(operands, func(has func(value.Value) bool) bool { return has(e) == decisive }) == decisive
		}
	default:
		label := x.column(l.Name)
		return func(e value.Value) bool { return x.hasLabel(e, label) }
	}
}

func (x *run) hasLabel(e value.Value, label *storage.Column) bool {
	if e.Kind() == value.KindNode {
		return x.Graph.NodeIn(e.Node(), label) || isVirtual(e) && slices.Contains(x.Node(e.Node()).Labels, label.Name)
	}
	_, name, _ := x.Ends(e.Edge())
	return name == label.Name
}

// labelNames compiles a list of labels or types, of which some are computed.
func (x *run) labelNames(fixed []string, computed []ast.Expr) func() []string {
	evals := compileAll(computed, x.root)
	return func() []string {
		all := slices.Clip(fixed)
		for i, eval := range evals {
			names, err := function.LabelNames(eval())
			checkAt(computed[i], err)
			all = append(all, names...)
		}
		return all
	}
}
