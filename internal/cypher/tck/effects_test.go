package tck

import (
	"fmt"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage"
)

// A fact is one record of a query by which the kit defines a metric.
type fact struct{ metric, record string }

func observe(g storage.Reader) (map[fact]bool, error) {
	facts := map[fact]bool{}
	element := func(metric string, id any, properties graph.Properties) {
		facts[fact{metric, fmt.Sprint(id)}] = true
		for key, v := range properties {
			facts[fact{"properties", fmt.Sprintf("%s %v %q %v %v", metric, id, key, v.Kind(), v)}] = true
		}
	}
	for id := range g.Nodes() {
		n, err := g.Node(id)
		if err != nil {
			return nil, err
		}
		element("nodes", id, n.Properties)
		for _, label := range n.Labels {
			facts[fact{"labels", strings.Clone(label)}] = true
		}
	}
	for id := range g.Edges() {
		e, err := g.Edge(id)
		if err != nil {
			return nil, err
		}
		element("relationships", id, e.Properties)
	}
	return facts, nil
}

// sideEffects returns the counts that are not zero, under names such as "+nodes".
func sideEffects(before, after map[fact]bool) map[string]int {
	effects := map[string]int{}
	for f := range after {
		if !before[f] {
			effects["+"+f.metric]++
		}
	}
	for f := range before {
		if !after[f] {
			effects["-"+f.metric]++
		}
	}
	return effects
}
