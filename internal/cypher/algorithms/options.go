package algorithms

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/algo/analytics"
	"github.com/graftdb/graft/internal/cypher/function"
	"github.com/graftdb/graft/internal/cypher/value"
)

// A config holds the options of all algorithms.
type config struct {
	selection                      analytics.Selection
	workers                        int
	maxDepth, iterations, samples  int
	damping, tolerance, resolution float64
	seed                           uint64
	sources                        []value.Value
}

// An option is one key of the map. set reports whether the value, which is not null, is what it takes.
type option struct {
	name, takes string
	set         func(*config, value.Value) bool
}

func (c *config) read(procedure string, options []option, given value.Value) error {
	for _, e := range given.Entries() {
		i := slices.IndexFunc(options, func(o option) bool { return o.name == e.Key })
		if i < 0 {
			names := make([]string, len(options))
			for i, o := range options {
				names[i] = o.name
			}
			return badArgument("%s has no option %.64q; it has %s", procedure, e.Key, strings.Join(names, ", "))
		} else if !e.Value.IsNull() && !options[i].set(c, e.Value) {
			return badArgument("%s must be %s, and is %v", e.Key, options[i].takes, e.Value)
		}
	}
	if c.selection.Weight == "" && !c.selection.DefaultWeight.IsNull() {
		return badArgument("defaultWeight has no effect alone; name the property with weight")
	}
	return nil
}

func commonOptions() []option {
	return []option{
		namesOption("labels", func(c *config) *[]string { return &c.selection.Labels }),
		namesOption("types", func(c *config) *[]string { return &c.selection.Types }),
		{"direction", "'out', 'in' or 'both'", func(c *config, v value.Value) (ok bool) {
			if v.Kind() == value.KindString {
				c.selection.Direction, ok = map[string]graph.Direction{
					"out": graph.Outgoing, "outgoing": graph.Outgoing, "in": graph.Incoming, "incoming": graph.Incoming, "both": graph.Both,
				}[strings.ToLower(v.Text())]
			}
			return ok
		}},
		integerOption("concurrency", 1, func(c *config, n int) { c.workers = min(n, runtime.GOMAXPROCS(0)) }),
	}
}

// weighted returns the options for weights, and some more.
func weighted(more ...option) []option {
	return append([]option{
		{"weight", "the name of a property", func(c *config, v value.Value) bool {
			if v.Kind() == value.KindString {
				c.selection.Weight = v.Text()
			}
			return c.selection.Weight != ""
		}},
		numberOption("defaultWeight", analytics.WeightRule, analytics.IsWeight, func(c *config, x float64) { c.selection.DefaultWeight = graph.Float(x) }),
	}, more...)
}

func iterationsOption() option {
	return integerOption("iterations", 1, func(c *config, n int) { c.iterations = n })
}

func namesOption(name string, field func(*config) *[]string) option {
	return option{name, "a name or a list of names", func(c *config, v value.Value) bool {
		names, err := function.LabelNames(v)
		*field(c) = names
		return err == nil
	}}
}

func integerOption(name string, least int64, set func(*config, int)) option {
	return option{name, fmt.Sprint("an integer of at least ", least), func(c *config, v value.Value) bool {
		ok := v.Kind() == value.KindInt && v.Int() >= least
		if ok {
			set(c, int(min(v.Int(), math.MaxInt)))
		}
		return ok
	}}
}

func numberOption(name, takes string, valid func(float64) bool, set func(*config, float64)) option {
	return option{name, takes, func(c *config, v value.Value) bool {
		ok := value.TypeNumber.Has(v.Kind()) && valid(v.Float())
		if ok {
			set(c, v.Float())
		}
		return ok
	}}
}

func fractionOption(name string, set func(*config, float64)) option {
	return numberOption(name, "a number from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 }, set)
}
