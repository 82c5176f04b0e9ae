package exec

import (
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/ast"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/plan"
	"github.com/graftdb/graft/internal/cypher/value"
)

func (x *run) callProcedure(o *plan.CallProcedure, emit flow) flow {
	p := o.Procedure
	arguments, fields := x.arguments(p.Name, p.Parameters, o.Arguments, x.root), make([]int, len(o.Yields))
	for i, yield := range o.Yields {
		for p.Fields[fields[i]].Name != yield.Field {
			fields[i]++
		}
	}
	values, rows := make([]value.Value, len(p.Parameters)), x.newBuffer(nil, 0)
	for _, yield := range o.Yields {
		rows.slots, rows.width = append(rows.slots, yield.Variable.Slot), rows.width+1
	}
	edit, held := &editor{x, o.At}, x.newShare()
	hold := func(bytes int64) error {
		err := x.Afford(bytes)
		if err == nil {
			held.add(bytes)
		}
		return err
	}
	return func() bool {
		defer held.set(0)
		copy(values, arguments())
		for i, parameter := range p.Parameters {
			if values[i].IsNull() {
				values[i] = parameter.Default
			}
		}
		more := true
		checkAt(o.At, p.Call(x.ctx, function.Invocation{Env: x, Editor: edit, Graph: x.Graph, Arguments: values, Hold: hold}, func(row ...value.Value) bool {
			x.tick()
			for i, slot := range rows.slots {
				x.row[slot] = row[fields[i]]
			}
			if p.Writes { // It is to finish, whatever follows.
				return rows.push()
			}
			more = more && emit()
			return more
		}))
		if len(p.Fields) == 0 {
			return emit()
		}
		return more && rows.drain(emit)
	}
}

// An editor is the function.Editor of one CALL.
type editor struct {
	*run
	at ast.Pos
}

func (e *editor) CreateNode(labels []string, properties []value.Entry) value.Value {
	return e.newNode(e.at, labels, properties)
}

func (e *editor) CreateEdge(from graph.NodeID, edgeType string, to graph.NodeID, properties []value.Entry) value.Value {
	e.mustExist(value.Node(from))
	e.mustExist(value.Node(to))
	id, err := e.Tx.CreateEdge(from, edgeType, to)
	e.wrote(e.at, &e.counters.EdgesCreated, err)
	e.SetProperties(value.Edge(id), properties)
	return value.Edge(id)
}

func (e *editor) SetProperties(element value.Value, properties []value.Entry) {
	e.mustExist(element)
	for _, entry := range properties {
		e.setProperty(e.at, element, entry.Key, entry.Value)
	}
}

func (e *editor) AddLabels(node graph.NodeID, labels []string) {
	e.mustExist(value.Node(node))
	e.setLabels(e.at, node, labels, true)
}

func (e *editor) mustExist(element value.Value) {
	if !e.exists(element) {
		checkAt(e.at, errDeleted(element))
	}
}
