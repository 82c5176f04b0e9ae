package jsonl

// networkX is what a document's members say of its writer.
type networkX struct {
	wrote bool
	early bool // it lists the graph's attributes as pairs, as no version since 2 does
}

func (n *networkX) notice(member string, opening int) {
	n.wrote = n.wrote || member == "multigraph"
	n.early = n.early || member == "graph" && opening == '['
}

// A numbering is the integers that a document has as ids and as endpoints.
type numbering struct{ ids, ends map[int64]bool }

func (n *numbering) add(o object, g group) {
	if n.ids == nil {
		n.ids, n.ends = map[int64]bool{}, map[int64]bool{}
	}
	for _, m := range o {
		switch number, ok := m.value.AsInt(); {
		case ok && g == nodes && m.name == "id":
			n.ids[number] = true
		case ok && g == edges && (m.name == "source" || m.name == "target"):
			n.ends[number] = true
		}
	}
}

// countsNodes reports whether NetworkX 1 wrote the file, whose endpoints are positions
// whatever the ids are. Later versions name no node that they do not list.
func (s *survey) countsNodes() bool {
	positions := s.networkX.early
	for end := range s.numbers.ends {
		if end < 0 || end >= int64(s.nodes.count) {
			return false
		}
		positions = positions || !s.numbers.ids[end]
	}
	return positions && s.networkX.wrote
}
