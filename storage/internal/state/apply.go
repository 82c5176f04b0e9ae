package state

import (
	"fmt"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
)

// maxSlotGap bounds the slots that one new id may pass over.
const maxSlotGap = 1 << 26

// Apply makes one change. It refuses, changing nothing, whatever would break
// the graph's structure; names and values are the caller's to check.
func (g *Graph) Apply(owner *cowtree.Owner, c *graph.Change) error {
	if len(g.indexes) > 0 {
		return g.applyIndexed(owner, c)
	}
	return g.apply(owner, c)
}

func (g *Graph) apply(owner *cowtree.Owner, c *graph.Change) error {
	switch c.Kind {
	case graph.NodeCreated:
		return g.createNode(owner, c.Node, c.Key)
	case graph.NodeDeleted:
		return g.deleteNode(owner, c.Node)
	case graph.KeySet:
		return g.setKey(owner, c.Node, c.Key)
	case graph.LabelAdded:
		return g.setNodeCell(owner, base.Labels, c, graph.Bool(true))
	case graph.LabelRemoved:
		return g.setNodeCell(owner, base.Labels, c, graph.Value{})
	case graph.NodePropertySet:
		return g.setNodeCell(owner, base.NodeProperties, c, c.Value)
	case graph.EdgeCreated:
		return g.createEdge(owner, c)
	case graph.EdgeDeleted:
		return g.deleteEdge(owner, c.Edge)
	case graph.EdgePropertySet:
		if _, ok := g.Edge(c.Edge); !ok {
			return MissingEdge(c.Edge)
		}
		return g.setNamedCell(owner, base.EdgeProperties, ident.Slot(c.Edge), c.Name, c.Value)
	default:
		return fmt.Errorf("%w: change of kind %d", graph.ErrInvalid, c.Kind)
	}
}

// MissingNode returns the error for a node that does not exist.
func MissingNode(id graph.NodeID) error {
	return fmt.Errorf("node with id %d: %w", id, graph.ErrNotFound)
}

// MissingEdge returns the error for an edge that does not exist.
func MissingEdge(id graph.EdgeID) error {
	return fmt.Errorf("edge with id %d: %w", id, graph.ErrNotFound)
}

func checkNewID(id uint64, state ident.State, slots *Slots) error {
	if id == 0 {
		return fmt.Errorf("%w: a graph holds at most %d nodes, and as many edges", graph.ErrLimit, uint32(ident.MaxSlots-1))
	}
	slot := ident.Slot(id)
	if !state.Free() || state.ID(slot) != id || slot == ident.MaxSlots || uint64(slot) > uint64(slots.count)+maxSlotGap {
		return fmt.Errorf("%w: id %d is not free", graph.ErrInvalid, id)
	}
	return nil
}

func (g *Graph) setNode(owner *cowtree.Owner, entry nodeEntry) {
	g.hints.nodes.add(entry.slot)
	g.hints.links[graph.Outgoing].add(entry.slot)
	g.hints.links[graph.Incoming].add(entry.slot)
	g.nodes.Set(owner, entry)
}

func (g *Graph) createNode(owner *cowtree.Owner, id graph.NodeID, key string) error {
	slot := ident.Slot(id)
	if err := checkNewID(uint64(id), g.NodeState(slot), &g.NodeSlots); err != nil {
		return err
	}
	if err := g.checkKeyFree(key); err != nil {
		return err
	}
	g.setNode(owner, nodeEntry{slot, ident.Holding(id), g.addKey(owner, slot, key)})
	g.NodeSlots.taken(owner, slot, g.NodeState)
	return nil
}

func (g *Graph) checkKeyFree(key string) error {
	if key != "" {
		if _, taken := g.Lookup(key); taken {
			return fmt.Errorf("node with key %q: %w", key, graph.ErrExists)
		}
	}
	return nil
}

// addKey returns the copy of key that the entry of the node is to hold.
func (g *Graph) addKey(owner *cowtree.Owner, slot uint32, key string) string {
	if key != "" {
		g.keys.Set(owner, newKeyEntry(key, slot))
		g.payload += int64(len(key))
	}
	return strings.Clone(key)
}

// dropKey leaves a key of the base for the next entry of the node to hide.
func (g *Graph) dropKey(owner *cowtree.Owner, slot uint32) {
	if key := g.Key(slot); g.keys.Delete(owner, newKeyEntry(key, slot)) {
		g.payload -= int64(len(key))
	}
}

func (g *Graph) setKey(owner *cowtree.Owner, id graph.NodeID, key string) error {
	if !g.HasNode(id) {
		return MissingNode(id)
	}
	if err := g.checkKeyFree(key); err != nil {
		return err
	}
	slot := ident.Slot(id)
	g.dropKey(owner, slot)
	g.hints.nodes.add(slot) // and not its links, which the base still answers for
	g.nodes.Set(owner, nodeEntry{slot, ident.Holding(id), g.addKey(owner, slot, key)})
	return nil
}

func (g *Graph) deleteNode(owner *cowtree.Owner, id graph.NodeID) error {
	slot := ident.Slot(id)
	if !g.HasNode(id) {
		return MissingNode(id)
	}
	if g.hasLinks(slot) {
		return fmt.Errorf("%w: delete them first, or detach it", graph.ErrHasEdges)
	}
	g.dropKey(owner, slot)
	g.clearCells(owner, base.Labels, slot)
	g.clearCells(owner, base.NodeProperties, slot)
	state := ident.Holding(id).Vacated()
	g.setNode(owner, nodeEntry{slot: slot, state: state})
	g.NodeSlots.vacated(owner, slot, state)
	return nil
}

func (g *Graph) setNodeCell(owner *cowtree.Owner, table base.Table, c *graph.Change, value graph.Value) error {
	if !g.HasNode(c.Node) {
		return MissingNode(c.Node)
	}
	return g.setNamedCell(owner, table, ident.Slot(c.Node), c.Name, value)
}

func (g *Graph) setNamedCell(owner *cowtree.Owner, table base.Table, slot uint32, name string, value graph.Value) error {
	column, err := g.ColumnNames(table).Intern(owner, name)
	if err == nil {
		g.setCell(owner, table, cell{slot, column, value})
	}
	return err
}

func (g *Graph) setEdge(owner *cowtree.Owner, slot uint32, edge ident.Edge) {
	g.hints.edges.add(slot)
	g.edges.Set(owner, edgeEntry{slot, edge})
}

func (g *Graph) createEdge(owner *cowtree.Owner, c *graph.Change) error {
	slot := ident.Slot(c.Edge)
	if err := checkNewID(uint64(c.Edge), g.edgeState(slot), &g.EdgeSlots); err != nil {
		return err
	}
	for _, end := range [...]graph.NodeID{c.From, c.To} {
		if !g.HasNode(end) {
			return MissingNode(end)
		}
	}
	edgeType, err := g.Types.Intern(owner, c.Type)
	if err != nil {
		return err
	}
	g.setEdge(owner, slot, ident.Edge{From: ident.Slot(c.From), To: ident.Slot(c.To), State: ident.Holding(c.Edge), Type: edgeType})
	g.EdgeSlots.taken(owner, slot, g.edgeState)
	g.typeCounts.add(owner, edgeType, 1)
	g.setLinks(owner, c.From, c.To, edgeType, c.Edge, false)
	return nil
}

func (g *Graph) deleteEdge(owner *cowtree.Owner, id graph.EdgeID) error {
	edge, ok := g.Edge(id)
	if !ok {
		return MissingEdge(id)
	}
	slot, state := ident.Slot(id), edge.State.Vacated()
	g.setLinks(owner, g.NodeAt(edge.From), g.NodeAt(edge.To), edge.Type, id, true)
	g.clearCells(owner, base.EdgeProperties, slot)
	g.setEdge(owner, slot, ident.Edge{State: state})
	g.EdgeSlots.vacated(owner, slot, state)
	g.typeCounts.add(owner, edge.Type, -1)
	return nil
}
