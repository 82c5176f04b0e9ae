package value

import "github.com/graftdb/graft/graph"

// FromStored returns a property's value. The result shares its memory.
func FromStored(stored graph.Value) Value { return FromStoredWatched(stored, func(int64) {}) }

// FromStoredWatched is FromStored, and tells watch the least size of each list and map before it makes that.
func FromStoredWatched(stored graph.Value, watch func(bytes int64)) Value {
	switch stored.Kind() {
	case graph.KindNull:
		return Value{}
	case graph.KindBool:
		b, _ := stored.AsBool()
		return Bool(b)
	case graph.KindInt:
		n, _ := stored.AsInt()
		return Int(n)
	case graph.KindFloat:
		f, _ := stored.AsFloat()
		return Float(f)
	case graph.KindString:
		s, _ := stored.AsString()
		return String(s)
	case graph.KindList:
		storedItems, _ := stored.AsList()
		watch(Bytes * int64(len(storedItems)))
		items := make([]Value, len(storedItems))
		for i, item := range storedItems {
			items[i] = FromStoredWatched(item, watch)
		}
		return List(items...)
	case graph.KindMap:
		count := 0
		for range stored.Entries() {
			count++
		}
		watch(Bytes * int64(count))
		members := make([]Entry, 0, count)
		for key, member := range stored.Entries() {
			members = append(members, Entry{key, FromStoredWatched(member, watch)})
		}
		return Map(members...)
	default:
		return box(stored)
	}
}

// FromProperties returns a map.
func FromProperties(properties map[string]graph.Value) Value {
	members := make([]Entry, 0, len(properties))
	for key, member := range properties {
		members = append(members, Entry{key, FromStored(member)})
	}
	return Map(members...)
}

// Stored returns v as package graph has it, unless it has a node, an edge or a path in it.
func (v Value) Stored() (stored graph.Value, ok bool) {
	switch v.kind {
	case KindNull:
		return graph.Value{}, true
	case KindBool:
		return graph.Bool(v.Bool()), true
	case KindInt:
		return graph.Int(v.Int()), true
	case KindFloat:
		return graph.Float(v.Float()), true
	case KindString:
		return graph.String(v.Text()), true
	case KindList:
		items := make([]graph.Value, len(v.Items()))
		for i, item := range v.Items() {
			if items[i], ok = item.Stored(); !ok {
				return graph.Value{}, false
			}
		}
		return graph.List(items...), true
	case KindMap:
		members := make(map[string]graph.Value, len(v.Entries()))
		for _, member := range v.Entries() {
			if members[member.Key], ok = member.Value.Stored(); !ok {
				return graph.Value{}, false
			}
		}
		return graph.Map(members), true
	case KindNode, KindEdge, KindPath:
		return graph.Value{}, false
	default:
		return v.Boxed(), true
	}
}
