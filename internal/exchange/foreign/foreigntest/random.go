package foreigntest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graftdb/graft/graph"
)

// Random returns a graph whose keys, labels and names are those most likely to
// confuse a mapping. Its values are plain ones, lists, maps and those of more.
func Random(seed uint64, more func(*rand.Rand) graph.Value) (g Graph) {
	r := generator{rand.New(rand.NewPCG(seed, 0)), more}
	taken := map[string]bool{}
	for range 40 {
		node := Node{Properties: r.properties("id", "id", "id_", "title", "_key_", "name")}
		if key := r.pick("", "A:", "B:", "A:b:", ":", "_Unlabelled:") + r.text(); !taken[key] {
			node.Key, taken[key] = key, true
		}
		for range r.IntN(3) {
			node.Labels = append(node.Labels, r.pick("A", "B", "A:b", "_Unlabelled"))
		}
		slices.Sort(node.Labels)
		node.Labels = slices.Compact(node.Labels)
		g.Nodes = append(g.Nodes, node)
	}
	for range 60 {
		g.Edges = append(g.Edges, Edge{r.IntN(6) * 7, r.IntN(8) * 5, r.pick("R", "S"), r.properties("_key", "_labels", "id", "weight")})
	}
	return g
}

type generator struct {
	*rand.Rand
	more func(*rand.Rand) graph.Value
}

func (r generator) pick(texts ...string) string { return texts[r.IntN(len(texts))] }

func (r generator) text() string {
	return r.pick("", "1", "2", "1#uint32", "1#string", "b:1", "__graft_0", "__graft_2", "Tromsø\x00")
}

func (r generator) properties(names ...string) graph.Properties {
	properties := graph.Properties{}
	for range r.IntN(5) {
		properties[r.pick(names...)] = r.value(0)
	}
	return properties
}

func (r generator) value(depth int) graph.Value {
	switch choice := r.IntN(10); {
	case choice < 2:
		return graph.Int([]int64{1, 1, 2, math.MinInt64}[r.IntN(4)])
	case choice < 4:
		return graph.String(r.text())
	case choice == 4:
		return graph.Float(math.Float64frombits(r.Uint64() | r.Uint64N(2)*0x7ff<<52))
	case choice == 5:
		return graph.Bool(r.IntN(2) == 0)
	case choice == 6 && depth < 3:
		return graph.List([]graph.Value{r.value(depth + 1), {}}[:r.IntN(3)]...)
	case choice == 7 && depth < 3:
		return graph.Map(graph.Properties{r.text(): r.value(depth + 1), "null": {}})
	default:
		return r.more(r.Rand)
	}
}
