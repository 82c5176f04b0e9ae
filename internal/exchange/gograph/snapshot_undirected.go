package gograph

import (
	"fmt"
	"slices"

	"github.com/graftdb/graft/storage/snapshot"
)

// A snapshotSlot is what an undirected edge's two slots agree on, with the ends
// swapped. Slots that are equal in this cannot be told apart at all.
type snapshotSlot struct{ src, dst, handle, weight uint64 }

// readUndirected visits an edge on meeting its second slot. A self loop has only
// one, and any other slot that stays alone is an edge too.
func (p *snapshotPass) readUndirected() error {
	type firstSlots struct {
		count               int
		parallel, hasRecord bool
	}
	waiting := map[snapshotSlot]firstSlots{}
	take := func(slot snapshotSlot) (snapshot.Edge, bool) {
		first, found := waiting[slot]
		if first.count--; first.count > 0 {
			waiting[slot] = first
		} else {
			delete(waiting, slot)
		}
		return snapshot.Edge{Src: slot.src, Dst: slot.dst, Handle: slot.handle, Weight: slot.weight, Parallel: first.parallel, HasRecord: first.hasRecord}, found
	}
	for e := range p.graph.Edges() {
		err := p.ctx.Err()
		if e.Src == e.Dst {
			err = p.emitEdge(e)
		} else if twin, found := take(snapshotSlot{e.Dst, e.Src, e.Handle, e.Weight}); found {
			err = p.emitEdge(twin, e)
		} else {
			slot := snapshotSlot{e.Src, e.Dst, e.Handle, e.Weight}
			waiting[slot] = firstSlots{waiting[slot].count + 1, e.Parallel, e.HasRecord}
		}
		if err != nil {
			return err
		}
	}
	for e := range p.graph.Edges() {
		if len(waiting) == 0 {
			break
		}
		if _, alone := take(snapshotSlot{e.Src, e.Dst, e.Handle, e.Weight}); alone {
			p.notes.Add("undirected edges stored in one direction only", 1)
			if err := p.emitEdge(e); err != nil {
				return err
			}
		}
	}
	return nil
}

// fold gives an undirected edge the direction in which it is described: the one
// with a record of its own, or else with pair records, or else the first.
func (p *snapshotPass) fold(first snapshot.Edge, kept snapshot.Attributes, second snapshot.Edge) (_ snapshot.Attributes, reversed bool) {
	p.notes.Add("undirected edges, which became one directed edge each", 1)
	other := p.edgeAttributes(second)
	oneRecord := first.HasRecord != second.HasRecord
	if reversed = len(kept.Labels)+len(kept.Properties) == 0 && len(other.Labels)+len(other.Properties) > 0; oneRecord {
		reversed = second.HasRecord
	}
	if reversed {
		kept, other = other, kept
	}
	if oneRecord && first.Parallel { // the other pair describes the parallel edges written that way
		return kept, reversed
	}
	return p.mergeDirections(kept, other), reversed
}

func (p *snapshotPass) mergeDirections(kept, other snapshot.Attributes) snapshot.Attributes {
	if len(other.Labels)+len(other.Properties) == 0 {
		return kept
	}
	p.notes.Add("undirected edges described in both directions, which got the labels and properties of both", 1)
	var added []snapshot.NamedValue
	for _, property := range other.Properties {
		at, found := snapshotFind(kept.Properties, property.Name)
		if found && snapshotSameValue(kept.Properties[at].Value, property.Value) {
			continue
		}
		if found {
			name := p.names.added(snapshotEscape(property.Name) + "_reverse")
			p.notes.Add(fmt.Sprintf("properties %.64q that differ between the two directions, whose second value became %.64q", property.Name, name), 1)
			property.Name = name
		}
		added = append(added, property)
	}
	labels := slices.Concat(kept.Labels, other.Labels)
	slices.Sort(labels)
	return snapshot.Attributes{Labels: slices.Compact(labels), Properties: snapshotMerge(kept.Properties, added)}
}
