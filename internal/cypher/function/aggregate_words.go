package function

import (
	"math"

	"github.com/graftdb/graft/internal/cypher/value"
)

// AddWords is a faster Add of one value for each of groups, which index the aggregators of one
// function. The values are of one kind, and words has their bits. For count(*) the kind is null,
// and there are no words. It returns false, having done nothing, where it has no faster way.
func AddWords(aggregators []Aggregator, groups []int32, kind value.Kind, words []uint64) bool {
	switch aggregators[0].(type) {
	case *counter:
		if len(aggregators) == 1 {
			aggregators[0].(*counter).count += int64(len(groups))
			return true
		}
		for _, group := range groups {
			aggregators[group].(*counter).count++
		}
		return true
	case *total, *average:
		return addToTotals(aggregators, groups, kind, words)
	default:
		return false
	}
}

func addToTotals(aggregators []Aggregator, groups []int32, kind value.Kind, words []uint64) bool {
	if !value.TypeNumber.Has(kind) {
		return false
	}
	for i, group := range groups {
		t, ok := aggregators[group].(*total)
		if !ok {
			a := aggregators[group].(*average)
			if t = &a.total; kind == value.KindFloat {
				a.scaled += math.Float64frombits(words[i]) / (1 << 64)
			}
		}
		if t.count++; kind == value.KindInt {
			t.addInt(int64(words[i]))
		} else {
			t.floats, t.hasFloats = t.floats+math.Float64frombits(words[i]), true
		}
	}
	return true
}
