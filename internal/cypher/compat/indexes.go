package compat

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

func indexProcedures() []function.Procedure {
	return []function.Procedure{{
		Name: "apoc.schema.nodes", Description: "The indexes and constraints of labels, with the size of each index.", Call: schemaNodes,
		Fields: slices.Concat(
			fields(value.TypeString, "name", "label"), fields(value.TypeList, "properties"), fields(value.TypeString, "status", "type", "failure"),
			fields(value.TypeFloat, "populationProgress"), fields(value.TypeInt, "size"), fields(value.TypeFloat, "valuesSelectivity"),
			fields(value.TypeString, "userDescription")),
	}, {
		Name: "apoc.schema.properties.distinct", Description: "The different values of one property among the nodes of a label.",
		Parameters: fields(value.TypeString, "label", "key"), Fields: fields(value.TypeList, "value"), Call: distinctValues,
	}}
}

func schemaNodes(ctx context.Context, call function.Invocation, yield yielder) error {
	for _, rule := range function.SchemaRules(call.Graph) {
		if rule.Scope.Edges {
			continue
		}
		row := func(status, kind string, progress float64, size int64, selectivity float64) bool {
			return yield(value.String(fmt.Sprintf(":%s(%s)", rule.Scope.Name, strings.Join(rule.Properties, ","))), value.String(rule.Scope.Name),
				texts(rule.Properties), value.String(status), value.String(kind), value.String("NO FAILURE"),
				value.Float(progress), value.Int(size), value.Float(selectivity), value.String(rule.Statement()))
		}
		if rule.Kind != graph.Index && !row("", rule.ConstraintType(), 0, 0, 0) {
			break
		}
		if rule.Kind == graph.Required {
			continue
		}
		size, selectivity, err := measure(ctx, call, rule)
		if err != nil {
			return err
		}
		if state, percent := rule.State(); !row(state, "RANGE", percent, size, selectivity) {
			break
		}
	}
	return nil
}

// measure reads an index through. One that is not built counts as empty.
func measure(ctx context.Context, call function.Invocation, index function.SchemaRule) (size int64, selectivity float64, err error) {
	if !index.Built {
		return 0, 1, nil
	}
	ids, err := call.Graph.Find(ctx, graph.Criteria{Scope: index.Scope, Properties: index.Properties})
	if err != nil {
		return 0, 0, err
	}
	var distinct float64
	var key, previous []byte
	for id := range ids {
		if err := call.Afford(0); err != nil {
			return 0, 0, err
		}
		key, previous = previous[:0], key
		for _, name := range index.Properties {
			key = value.AppendKey(key, value.FromStored(call.Graph.NodeProperty(graph.NodeID(id), name)))
		}
		if size++; !bytes.Equal(key, previous) {
			distinct++
		}
	}
	return size, max(distinct, 1) / float64(max(size, 1)), nil
}

func distinctValues(_ context.Context, call function.Invocation, yield yielder) error {
	if slices.ContainsFunc(call.Arguments, value.Value.IsNull) {
		return badArgument("apoc.schema.properties.distinct needs a label and the name of a property, and one is null")
	}
	m, seen := meter{Env: call.Env}, map[string]bool{}
	var values []value.Value
	var key []byte
	for id := range call.Graph.NodesLabelled(call.Arguments[0].Text()) {
		v := value.FromStored(call.Graph.NodeProperty(id, call.Arguments[1].Text()))
		if key = value.AppendKey(key[:0], v); !v.IsNull() && !seen[string(key)] {
			seen[string(key)], values = true, append(values, v)
			m.bytes += v.Size() + value.Bytes + int64(len(key))
		}
		if err := m.tick(); err != nil {
			return err
		}
	}
	yield(value.List(values...))
	return nil
}
