package function

import (
	"github.com/graftdb/graft/internal/cypher/fault"
	"github.com/graftdb/graft/internal/cypher/value"
)

// LabelNames reads labels or types that a query has computed: one name, or a list of names.
func LabelNames(v value.Value) ([]string, error) {
	items := []value.Value{v}
	if v.Kind() == value.KindList {
		items = v.Items()
	}
	names := make([]string, len(items))
	for i, item := range items {
		if item.Kind() != value.KindString || item.Text() == "" {
			return nil, fault.New(fault.WrongType, "InvalidArgumentValue", "a label or type must be a string that is not empty, and is %v; filter such rows out", item)
		}
		names[i] = item.Text()
	}
	return names, nil
}
