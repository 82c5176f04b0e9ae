package gather

import (
	"hash/maphash"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// mirrors pairs each edge with one that goes the other way and is otherwise the same.
type mirrors struct {
	seed     maphash.Seed
	unpaired map[likeness]int32
}

type likeness struct {
	from, to uint32
	content  uint64 // a hash of the type and the properties
}

func newMirrors() mirrors { return mirrors{maphash.MakeSeed(), map[likeness]int32{}} }

// folds reports whether an edge completes a pair.
func (m mirrors) folds(ends [2]graph.NodeID, row *format.Row) bool {
	if ends[0] == ends[1] {
		return false
	}
	content := maphash.String(m.seed, row.Type)
	for _, field := range row.Fields {
		content += maphash.Comparable(m.seed, field) // a sum, since their order means nothing
	}
	image := likeness{uint32(ends[1]), uint32(ends[0]), content}
	switch waiting := m.unpaired[image]; waiting {
	case 0:
		m.unpaired[likeness{image.to, image.from, content}]++
		return false
	case 1:
		delete(m.unpaired, image)
	default:
		m.unpaired[image]--
	}
	return true
}
