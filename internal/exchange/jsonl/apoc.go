package jsonl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
)

// An apoc maps the elements that APOC and Write produce.
type apoc struct {
	own    bool // the file is from Write, so it has keys and types
	inRows bool // the elements are within the rows of a query
}

// recognizeAPOC reports whether an element has APOC's shape.
func recognizeAPOC(o object) (a apoc, recognized bool) {
	switch typeOf(o) {
	case "node":
		return apoc{own: o.has("key")}, o.has("labels") || o.has("properties") || o.has("id") && len(o) == 2
	case "relationship":
		return apoc{own: o.get("start").inner.has("key")}, o.has("start") && o.has("end")
	case "schema":
		return apoc{own: true}, o.has("schema")
	default: // a damaged type must not make the whole file flat
		return apoc{own: o.has("key")}, o.has("type") && o.has("labels") && o.has("properties")
	}
}

func typeOf(o object) string { return strings.ToLower(strings.TrimSpace(o.text("type"))) }

// glance tells an element's group from how it starts, which saves parsing it in both parts.
func (apoc) glance(text string) group {
	switch {
	case strings.HasPrefix(text, `{"type":"node",`):
		return nodes
	case strings.HasPrefix(text, `{"type":"relationship",`):
		return edges
	default:
		return unknown
	}
}

func (apoc) group(o object) group {
	if typeOf(o) == "relationship" {
		return edges
	}
	return nodes
}

func (a apoc) element(b *builder, o object) (err error) {
	switch kind := typeOf(o); {
	case kind == "node" && !b.row.IsEdge:
		return a.node(b, o)
	case kind == "relationship" && b.row.IsEdge:
	case !o.has("type"):
		return format.Invalidf(`the member "type" is missing; add it, as "node" or "relationship"`)
	default:
		return o.get("type").mustBe(`"node" for a node or "relationship" for an edge`)
	}
	b.row.Node, _ = o.id("id") // an edge needs none
	if b.row.From, err = a.ref(b, endpoint(o, "start")); err != nil {
		return fmt.Errorf("start: %w", err)
	}
	if b.row.To, err = a.ref(b, endpoint(o, "end")); err != nil {
		return fmt.Errorf("end: %w", err)
	}
	if err := a.properties(b, o, "label", "start", "end"); err != nil {
		return err
	}
	return b.finish(o.get("label"))
}

// endpoint returns a relationship's start or end, which may be a bare id, as a node.
func endpoint(relationship object, name string) object {
	m := relationship.get(name)
	if m.inner != nil || m.offset == 0 {
		return m.inner
	}
	m.name = "id"
	return object{m}
}

func (a apoc) node(b *builder, o object) (err error) {
	if b.row.Node, err = a.ref(b, o); err != nil {
		return err
	}
	if err := a.properties(b, o, "labels"); err != nil {
		return err
	}
	return b.finish(o.get("labels"))
}

func (a apoc) ref(b *builder, node object) (format.Ref, error) {
	switch {
	case !a.own || !node.has("key"):
		return node.id("id")
	case !node.get("key").value.IsNull():
		return node.id("key")
	default:
		id, err := node.id("id")
		return b.opts.KeylessNamed(string(id)), err
	}
}

// properties adds an element's properties, and its members that are not structural.
func (a apoc) properties(b *builder, o object, structural ...string) (err error) {
	properties := o.get("properties")
	if !properties.value.IsNull() {
		return properties.mustBe("an object")
	}
	types, isMap := o.get("types").value.AsMap()
	if a.own && !isMap && !o.get("types").value.IsNull() {
		return o.get("types").mustBe("an object")
	}
	for _, m := range properties.inner {
		if !a.own {
			m.value = withPoints(m.value, &b.notes)
		} else if m.value, err = exact.Restore(m.value, types[m.name]); err != nil {
			return m.fault(fmt.Errorf("property %s: %w", format.Excerpt(m.name), err))
		}
		if err := b.addProperty(m); err != nil {
			return err
		}
	}
	var taken map[string]bool
	for _, m := range o {
		if m.name == "type" || m.name == "id" || m.name == "properties" || slices.Contains(structural, m.name) ||
			a.own && (m.name == "types" || !b.row.IsEdge && (m.name == "key" || m.name == "schema")) {
			continue
		}
		if taken == nil {
			taken = map[string]bool{}
			for _, property := range properties.inner {
				taken[property.name] = true
			}
		}
		if m.inner != nil || taken[m.name] {
			return m.fault(format.Invalidf("the member %s has no place here; rename or remove it", format.Excerpt(m.name)))
		}
		b.notes.Add(`members outside "properties" read as properties`, 1)
		if err := b.addProperty(m); err != nil {
			return err
		}
	}
	return nil
}

// withPoints turns APOC's objects for points back into points. Neo4j has no map
// properties that they could be confused with.
func withPoints(v graph.Value, notes *format.Tally) graph.Value {
	if items, isList := v.AsList(); isList && len(items) > 0 && items[0].Kind() == graph.KindMap {
		for i, item := range items {
			items[i] = withPoints(item, notes)
		}
		return graph.List(items...)
	}
	if entries, _ := v.AsMap(); !entries["crs"].IsNull() {
		if point, ok := exact.PointOf(entries); ok {
			notes.Add("objects with a crs and coordinates read as points", 1)
			return point
		}
	}
	return v
}
