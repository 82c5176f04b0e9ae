package server

import (
	"errors"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher"
	"github.com/graftdb/graft/internal/cypher/value"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/internal/wire"
	"github.com/graftdb/graft/storage"
)

func toQueryRequest(req query.Request) *graftv1.QueryRequest {
	parameters := make(map[string]*graftv1.Value, len(req.Parameters))
	for name, parameter := range req.Parameters {
		parameters[name] = wire.FromValue(parameter)
	}
	return &graftv1.QueryRequest{Text: req.Statement.Text(), Parameters: parameters}
}

func fromPosition(p *graftv1.Position) storage.Position {
	return storage.Position{History: p.GetHistory(), Revision: p.GetRevision()}
}

// takePage gives out the rows of one of the leader's pages, and result the rest.
func takePage(page *graftv1.QueryResponse, out query.Output, result *query.Result) (kept int, err error) {
	if page.GetPosition() != nil {
		result.Position = fromPosition(page.GetPosition())
	}
	if s := page.GetSummary(); s != nil {
		result.NodesCreated, result.NodesDeleted, result.EdgesCreated, result.EdgesDeleted = s.NodesCreated, s.NodesDeleted, s.EdgesCreated, s.EdgesDeleted
		result.LabelsAdded, result.LabelsRemoved, result.PropertiesSet = s.LabelsAdded, s.LabelsRemoved, s.PropertiesSet
		result.IndexesAdded, result.IndexesRemoved = s.IndexesAdded, s.IndexesRemoved
		result.ConstraintsAdded, result.ConstraintsRemoved = s.ConstraintsAdded, s.ConstraintsRemoved
		result.Profiled = s.Profiled
		for _, w := range s.Warnings {
			result.Warnings = append(result.Warnings, cypher.Warning{Code: w.GetCode(), Message: w.GetMessage()})
		}
		result.Plan, _ = fromPlan(s.Plan)
	}
	elements := &sentElements{nodes: map[graph.NodeID]graph.Node{}, edges: map[graph.EdgeID]graph.Edge{}}
	for _, row := range page.GetRows() {
		values := elements.values(row.GetValues())
		if elements.err != nil {
			return 0, elements.err
		} else if kept, err = out.Add(cypher.Row{Values: values, Elements: elements}); err != nil {
			return 0, err
		}
	}
	return kept, nil
}

func fromPlan(steps []*graftv1.PlanStep) (o *cypher.PlanStep, rest []*graftv1.PlanStep) {
	if len(steps) == 0 {
		return nil, nil
	}
	step, rest := steps[0], steps[1:]
	o = &cypher.PlanStep{Operator: step.Operator, Details: step.Details, EstimatedRows: step.EstimatedRows, Rows: step.Rows}
	for i := uint32(0); i < step.Children && len(rest) > 0; i++ {
		var child *cypher.PlanStep
		child, rest = fromPlan(rest)
		o.Children = append(o.Children, child)
	}
	return o, rest
}

// sentElements turns a page's values back into a query's, and keeps the nodes and edges that they name.
type sentElements struct {
	nodes map[graph.NodeID]graph.Node
	edges map[graph.EdgeID]graph.Edge
	err   error
}

func (e *sentElements) Node(id graph.NodeID) graph.Node { return e.nodes[id] }

func (e *sentElements) Edge(id graph.EdgeID) graph.Edge { return e.edges[id] }

func (e *sentElements) values(sent []*graftv1.QueryValue) []value.Value {
	values := make([]value.Value, len(sent))
	for i, m := range sent {
		values[i] = e.value(m)
	}
	return values
}

func (e *sentElements) value(m *graftv1.QueryValue) value.Value {
	switch k := m.GetKind().(type) {
	case *graftv1.QueryValue_List:
		return value.List(e.values(k.List.GetItems())...)
	case *graftv1.QueryValue_Map:
		var entries []value.Entry
		for key, entry := range k.Map.GetEntries() {
			entries = append(entries, value.Entry{Key: key, Value: e.value(entry)})
		}
		return value.Map(entries...)
	case *graftv1.QueryValue_Node:
		return value.Node(e.node(k.Node))
	case *graftv1.QueryValue_Edge:
		return value.Edge(e.edge(k.Edge))
	case *graftv1.QueryValue_Path:
		var path value.Path
		for _, node := range k.Path.GetNodes() {
			path.Nodes = append(path.Nodes, e.node(node))
		}
		for _, edge := range k.Path.GetEdges() {
			path.Edges = append(path.Edges, e.edge(edge))
		}
		return value.PathOf(path)
	default:
		plain, err := wire.ToValue(m.GetPlain())
		e.err = errors.Join(e.err, err)
		return value.FromStored(plain)
	}
}

func (e *sentElements) node(m *graftv1.Node) graph.NodeID {
	node, err := wire.ToNode(m)
	e.nodes[node.ID], e.err = node, errors.Join(e.err, err)
	return node.ID
}

func (e *sentElements) edge(m *graftv1.Edge) graph.EdgeID {
	edge, err := wire.ToEdge(m)
	e.edges[edge.ID], e.err = edge, errors.Join(e.err, err)
	return edge.ID
}
