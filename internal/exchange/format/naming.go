package format

import (
	"cmp"
	"slices"
	"strings"
)

// GivenLabels returns the labels, sorted and distinct, that the user gives every node of the input.
func (o ReadOptions) GivenLabels() []string {
	labels := o.Labels
	if o.Name != "" {
		labels = strings.Split(o.Name, ":")
	}
	return slices.Compact(slices.Sorted(slices.Values(labels)))
}

// GivenType returns the type that the user gives the input's edges that have none, or "".
func (o ReadOptions) GivenType() string { return cmp.Or(o.Name, o.Type) }
