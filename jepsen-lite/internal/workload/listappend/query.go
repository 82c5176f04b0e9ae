package listappend

import (
	"cmp"
	"fmt"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

const (
	readLists = `UNWIND $steps AS step OPTIONAL MATCH (n {_key: step.node}) RETURN n[step.property]`

	readAndAppend = `UNWIND $steps AS step CALL (step) {
		OPTIONAL MATCH (n {_key: step.node}) WITH n[step.property] AS list
		FOREACH (value IN step.values | MERGE (m {_key: step.node}) SET m[step.property] = coalesce(list, []) + value)
		RETURN list
	} RETURN list`
)

// query carries out a plan in one statement, and adds it to t. If that fails, t gets only the appends.
func (d *driver) query(run func(string, client.Params) (*client.Rows, error), plan []intent, t *Transaction) error {
	text, steps, values := readLists, []map[string]any{}, make([][]int64, len(plan))
	for n, i := range plan {
		if i.appends {
			text, values[n] = readAndAppend, []int64{d.lastValue.Add(1)}
		}
		node, property := i.place()
		steps = append(steps, map[string]any{"node": node, "property": property, "values": values[n]})
	}
	lists, err := readRows(run(text, client.Params{"steps": steps}))
	if err == nil && len(lists) != len(plan) {
		err = fmt.Errorf("%d steps gave %d rows", len(plan), len(lists))
	}
	for n, i := range plan {
		if err == nil {
			t.Accesses = append(t.Accesses, Access{Key: i.key, List: lists[n]})
		}
		if i.appends {
			t.Accesses = append(t.Accesses, Access{Key: i.key, Append: values[n][0]})
		}
	}
	return err
}

func readRows(rows *client.Rows, err error) (lists [][]int64, _ error) {
	if err != nil {
		return nil, err
	}
	for rows.Next() {
		var list graph.Value
		err = cmp.Or(err, rows.Scan(&list))
		lists = append(lists, toList(list))
	}
	return lists, cmp.Or(rows.Err(), err)
}
