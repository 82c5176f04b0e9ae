package jsonl

import (
	"strconv"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// A flat maps objects whose members are their properties, as in node-link JSON.
// Its strings are names of members, or empty where the file has none for the job.
type flat struct {
	key, label         string
	from, to, edgeType string
	keyGiven           bool // an object with the key is a node, whatever else it has
	byPosition         bool // endpoints count the nodes from 0
}

func (f flat) group(o object) group {
	if f.from != "" && (o.has(f.from) || o.has(f.to)) && (!f.keyGiven || !o.has(f.key)) {
		return edges
	}
	return nodes
}

// ref names the node that has so many before it.
func (f flat) ref(opts format.ReadOptions, o object, ordinal int) (format.Ref, error) {
	if f.key == "" {
		return opts.KeylessNamed(strconv.Itoa(ordinal)), nil
	}
	return o.id(f.key)
}

func (f flat) node(b *builder, o object, ordinal int) (err error) {
	if b.row.Node, err = f.ref(b.opts, o, ordinal); err != nil {
		return err
	}
	for _, m := range o {
		if !m.is(f.label) && (m.name != graph.KeyProperty || m.name != f.key) {
			if err := b.addProperty(m); err != nil {
				return err
			}
		}
	}
	return b.finish(o.chosen(f.label))
}

// edge needs the file's nodes, in order, only if f is byPosition.
func (f flat) edge(b *builder, o object, inOrder []format.Ref) (err error) {
	if b.row.From, err = f.endpoint(o, f.from, inOrder); err != nil {
		return err
	}
	if b.row.To, err = f.endpoint(o, f.to, inOrder); err != nil {
		return err
	}
	for _, m := range o {
		if !m.is(f.from) && !m.is(f.to) && !m.is(f.edgeType) {
			if err := b.addProperty(m); err != nil {
				return err
			}
		}
	}
	return b.finish(o.chosen(f.edgeType))
}

func (f flat) endpoint(o object, name string, inOrder []format.Ref) (format.Ref, error) {
	m := o.get(name)
	if f.byPosition && m.offset > 0 {
		i, ok := m.value.AsInt()
		if !ok || i < 0 || i >= int64(len(inOrder)) || inOrder[i] == "" {
			return "", m.mustBe("the position of a node, from 0 to " + strconv.Itoa(len(inOrder)-1))
		}
		return inOrder[i], nil
	}
	// A D3 simulation puts the node itself in place of its id.
	if node, _ := m.value.AsMap(); !node[f.key].IsNull() {
		m.value = node[f.key]
		o = object{m}
	}
	return o.id(name)
}

// is reports whether m is the member chosen for a job, if one is.
func (m member) is(chosen string) bool { return chosen != "" && m.name == chosen }

func (o object) chosen(name string) member {
	if name == "" {
		return member{}
	}
	return o.get(name)
}

// refuseOtherShapes knows the graphs whose edges would otherwise become a property of a node.
func refuseOtherShapes(o object) error {
	for _, m := range o {
		entries, _ := m.value.AsMap()
		switch {
		case (m.name == "outE" || m.name == "inE") && entries != nil, m.name == "@type" && o.has("@value"):
			return format.Invalidf("this is GraphSON, which is not read; save the graph as GraphML")
		case m.name == "elements" && !entries["nodes"].IsNull():
			return format.Invalidf("this is Cytoscape's JSON, which is not read; save the graph as GraphML")
		case !entries["nodes"].IsNull() && (!entries["edges"].IsNull() || !entries["links"].IsNull()) && !o.has("id"):
			return format.Invalidf("the graph is inside the member %s; save that member as a file of its own, or, if this object is one node, pass --key",
				format.Excerpt(m.name))
		}
	}
	return nil
}
