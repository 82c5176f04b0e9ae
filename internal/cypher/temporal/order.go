package temporal

import (
	"cmp"
	"strings"

	"github.com/graftdb/graft/graph"
)

// Order compares two values of one temporal kind as an index does. It is 0 only
// for equal ones: one instant is ordered by offset and zone, and one average length by months and days.
func Order(a, b graph.Value) int {
	if x, ok := a.AsDuration(); ok {
		y, _ := b.AsDuration()
		return cmp.Or(averageSeconds(x).compare(averageSeconds(y)),
			cmp.Compare(x.Nanos, y.Nanos), cmp.Compare(x.Months, y.Months), cmp.Compare(x.Days, y.Days))
	}
	x, y := momentOf(a), momentOf(b)
	return cmp.Or(cmp.Compare(x.epochSeconds(), y.epochSeconds()),
		cmp.Compare(x.nanos(), y.nanos()), cmp.Compare(x.offset, y.offset), strings.Compare(x.zone, y.zone))
}

func averageSeconds(d graph.Duration) wide {
	return wideOf(d.Seconds).plus(d.Days, secondsPerDay).plus(d.Months, secondsPerMonth)
}
