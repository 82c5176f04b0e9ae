package exec

import (
	"math"
	"slices"
	"weak"

	"github.com/graftdb/graft/internal/cypher/value"
)

// A membership is IN, with a table for a long list that keeps coming back.
type membership struct {
	x       *run
	first   weak.Pointer[value.Value] // of the latest list's items, which nothing counts for it
	length  int
	repeats int
	members *keySet
	hasNull bool
}

func (m *membership) in(item, list value.Value) (value.Value, error) {
	const shortList, repeatsToPay = 16, 4
	const plain = value.TypeNumber | value.TypeString | value.TypeElement // equal exactly when their keys are
	if list.Kind() != value.KindList || len(list.Items()) < shortList || !plain.Has(item.Kind()) || item.Size() > smallValue ||
		item.Kind() == value.KindFloat && math.IsNaN(item.Float()) {
		return value.In(item, list)
	}
	if items := list.Items(); m.first.Value() != &items[0] || m.length != len(items) {
		m.first, m.length, m.repeats = weak.Make(&items[0]), len(items), 0
		m.members.reset()
	}
	if m.repeats++; m.repeats == repeatsToPay && m.x.Afford(8*list.Size()) != nil {
		m.repeats = math.MinInt // There is no room for a table.
	}
	if m.repeats < repeatsToPay {
		return value.In(item, list)
	}
	if m.repeats == repeatsToPay {
		m.hasNull = slices.ContainsFunc(list.Items(), value.Value.IsNull)
		for _, member := range list.Items() {
			m.x.tick()
			m.members.intern(member)
		}
	}
	if _, found := m.members.find(item); found || !m.hasNull {
		return value.Bool(found), nil
	}
	return value.Value{}, nil
}
