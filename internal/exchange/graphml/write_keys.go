package graphml

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// A writtenKey is a property name with one kind of value.
type writtenKey struct {
	domain, name string
	kind         graph.Kind
}

// A keyTable is the keys that a graph needs.
type keyTable struct {
	ids map[writtenKey]string
	// edgesNeedIDs is set if an edge has the property "key". NetworkX takes that
	// for the id of an edge that has none, and merges parallel edges that share it.
	edgesNeedIDs bool
}

func tooManyKeys() error {
	return format.Limitf("the graph's property names need more than %d keys or %d MiB; choose the format snapshot", maxKeys, maxKeyBytes>>20)
}

func (t *keyTable) survey(ctx context.Context, g storage.Reader) error {
	t.ids = map[writtenKey]string{}
	add := func(domain string, properties graph.Properties) error {
		for name, value := range properties {
			t.ids[writtenKey{domain, name, value.Kind()}] = ""
		}
		if len(t.ids)+len([...]string{labelKey, typeKey}) > maxKeys {
			return tooManyKeys()
		}
		return ctx.Err()
	}
	for id := range g.Nodes() {
		node, err := g.Node(id)
		if err = cmp.Or(err, add("node", node.Properties)); err != nil {
			return err
		}
	}
	for id := range g.Edges() {
		edge, err := g.Edge(id)
		if err = cmp.Or(err, add("edge", edge.Properties)); err != nil {
			return err
		}
		t.edgesNeedIDs = t.edgesNeedIDs || !edge.Properties["key"].IsNull()
	}
	return nil
}

// writeKeys declares the keys, and gives them their ids.
func (t *keyTable) writeKeys(x *markup) {
	keys := slices.SortedFunc(maps.Keys(t.ids), func(a, b writtenKey) int {
		return cmp.Or(strings.Compare(b.domain, a.domain), strings.Compare(a.name, b.name), cmp.Compare(a.kind, b.kind))
	})
	taken := map[keyID]bool{}
	for _, k := range keys {
		taken[keyID{k.domain, k.name}] = true
	}
	var shown string
	for i, k := range keys {
		if i == 0 || k.domain != keys[i-1].domain || k.name != keys[i-1].name {
			shown = t.shownName(k, taken)
		}
		t.ids[k] = "d" + strconv.Itoa(i)
		x.WriteString("  <key")
		x.attribute("id", t.ids[k])
		x.attribute("for", k.domain)
		x.attribute("attr.name", shown)
		typeName, native := typeName(k.kind)
		x.attribute("attr.type", typeName)
		if shown != k.name {
			x.jsonAttribute("graft:name", k.name)
		}
		if !native {
			x.attribute("graft:kind", k.kind.String())
		}
		x.WriteString("/>\n")
	}
}

// shownName returns the name that other programs see. It differs from the
// property's where XML cannot hold that, or NetworkX would misread it.
func (t *keyTable) shownName(k writtenKey, taken map[keyID]bool) string {
	reserved := k.name == labelKey || k.name == typeKey ||
		k.domain == "node" && (k.name == "self" || k.name == "node_for_adding") ||
		k.domain == "edge" && k.name == "id" && t.edgesNeedIDs
	if !reserved && fitsXML(k.name) {
		return k.name
	}
	stem := strings.Map(replaceUnfit, k.name) + "_"
	name := stem
	for n := 2; taken[keyID{k.domain, name}]; n++ {
		name = stem + strconv.Itoa(n)
	}
	taken[keyID{k.domain, name}] = true
	return name
}

func typeName(kind graph.Kind) (name string, native bool) {
	switch kind {
	case graph.KindBool:
		return "boolean", true
	case graph.KindInt:
		return "long", true
	case graph.KindFloat:
		return "double", true
	default:
		return "string", kind == graph.KindString
	}
}
