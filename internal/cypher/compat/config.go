package compat

import (
	"math"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A config says how much of the graph apoc.meta looks at.
type config struct {
	sample        int // nodes of each label
	maxRels       int // edges of each type at each of those
	labels, types filter
}

type filter struct{ include, exclude []string }

func (f filter) admits(name string) bool {
	return (len(f.include) == 0 || slices.Contains(f.include, name)) && !slices.Contains(f.exclude, name)
}

func (c config) admits(scope graph.Scope) bool {
	if scope.Edges {
		return c.types.admits(scope.Name)
	}
	return c.labels.admits(scope.Name)
}

func configOf(settings value.Value) (c config, err error) {
	c.sample, c.maxRels = 1000, 100
	for _, e := range settings.Entries() {
		if e.Value.IsNull() {
			continue
		}
		switch e.Key {
		case "sample":
			c.sample, err = amountOf(e)
		case "maxRels":
			c.maxRels, err = amountOf(e)
		case "includeLabels", "labels":
			c.labels.include, err = function.LabelNames(e.Value)
		case "excludeLabels":
			c.labels.exclude, err = function.LabelNames(e.Value)
		case "includeRels", "rels":
			c.types.include, err = function.LabelNames(e.Value)
		case "excludeRels":
			c.types.exclude, err = function.LabelNames(e.Value)
		default:
			err = badArgument("there is no setting %.64q; there are sample, maxRels, includeLabels, excludeLabels, includeRels and excludeRels", e.Key)
		}
		if err != nil {
			break
		}
	}
	return c, err
}

func amountOf(e value.Entry) (int, error) {
	switch v := e.Value; {
	case v.Kind() != value.KindInt || v.Int() < 1 && v.Int() != -1:
		return 0, badArgument("%s must be a positive integer, or -1 for all, and is %v", e.Key, v)
	case v.Int() == -1:
		return math.MaxInt, nil
	default:
		return int(v.Int()), nil
	}
}
