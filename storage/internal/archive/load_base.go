package archive

import (
	"cmp"
	"encoding/binary"
	"errors"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/snapshot"
)

var errMismatch = errors.New("does not match the other files of the snapshot")

// A nodeIndex translates between GoGraph's ids and our slots.
type nodeIndex struct {
	states []ident.State
	ids    []uint64 // by slot
	slotIndex
}

// fill builds the base from the snapshot's files.
func (l *loader) fill(b *base.Builder) error {
	if err := l.mapFiles(nodesFile, edgesFile, vacanciesFile, valuesFile); err != nil {
		return err
	}
	notes := &valueNotes{r: codec.NewReader(codec.Borrow(l.files[valuesFile]))}
	for _, step := range []func() error{
		func() error { return l.fillNodes(b) },
		func() error { return l.fillEdges(b) },
		func() error { return b.Table(base.Labels, l.readLabels) },
		func() error { return l.fillProperties(b, base.NodeProperties, notes) },
		func() error { return l.fillProperties(b, base.EdgeProperties, notes) },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return l.damaged(valuesFile, notes.r.Finish())
}

func (l *loader) fillNodes(b *base.Builder) error {
	words := l.files[nodesFile]
	if len(words) == 0 || len(words)%4 != 0 || uint64(len(words)/4) > ident.MaxSlots {
		return l.damaged(nodesFile, codec.ErrMalformed)
	}
	word := func(slot int) ident.State { return ident.State(binary.LittleEndian.Uint32(words[4*slot:])) }
	n := &l.nodes
	n.states, n.ids = make([]ident.State, len(words)/4), make([]uint64, len(words)/4)
	for slot := range n.states {
		n.states[slot] = word(slot) &^ keyless
	}
	slot := 0
	nextLive := func() bool {
		for slot++; slot < len(n.states) && !n.states[slot].Live(); {
			slot++
		}
		return slot < len(n.states)
	}
	return b.Nodes(n.states, func(add func(uint32, string)) error {
		err := l.r.Mapper(func(key snapshot.Key) error {
			if !nextLive() || n.add(uint8(key.ID), uint32(slot)) != key.ID {
				return l.damaged(nodesFile, errMismatch)
			}
			n.ids[slot] = key.ID
			if word(slot)&keyless == 0 {
				add(uint32(slot), key.Key)
			}
			return nil
		})
		if err == nil && nextLive() {
			return l.damaged(nodesFile, errMismatch)
		}
		return err
	})
}

func (l *loader) fillEdges(b *base.Builder) error {
	csr, err := l.r.CSR()
	if err != nil {
		return err
	}
	tags, n := l.files[edgesFile], &l.nodes
	vacancies := codec.NewReader(codec.Borrow(l.files[vacanciesFile]))
	if uint64(len(tags)) != 8*csr.Slots() || l.header.EdgeSlots == 0 || uint64(l.header.EdgeSlots) > csr.Slots()+uint64(vacancies.Len()) {
		return l.damaged(edgesFile, errMismatch)
	}
	err = b.Edges(base.EdgeSource{
		Slots: l.header.EdgeSlots, Count: csr.Slots(), Types: ident.Token(len(l.header.Types)),
		Row: func(slot uint32) (start, end uint64) {
			if !n.states[slot].Live() {
				return 0, 0
			}
			return csr.Row(n.ids[slot])
		},
		Node: func(number uint64) uint64 {
			slot := n.slot(csr.Target(number))
			return n.states[slot].ID(slot)
		},
		Tag:    func(number uint64) uint64 { return binary.LittleEndian.Uint64(tags[8*number:]) },
		Vacant: func() ident.State { return ident.State(vacancies.Uvarint()) },
	})
	return cmp.Or(err, l.damaged(vacanciesFile, vacancies.Finish()))
}

// tokensOf returns a callback that fills tokens from a component's name table.
func tokensOf(tokens *[]ident.Token, names *state.Names) func([]string) error {
	return func(table []string) error {
		for _, name := range table {
			*tokens = append(*tokens, names.Token(name))
		}
		return nil
	}
}

func (l *loader) readLabels(add base.AddValue) error {
	var tokens []ident.Token
	return l.r.Labels(tokensOf(&tokens, &l.labels), func(record snapshot.Label) error {
		token, slot := tokens[record.Name], l.nodes.slot(record.Src)
		if token == 0 || slot == 0 {
			return l.damaged("labels.bin", errMismatch)
		}
		return add(token, slot, graph.Bool(true))
	}, nil)
}

// valueNotes reads valuesFile in step with properties.bin.
type valueNotes struct {
	r    codec.Reader
	slot int64
}

func (n *valueNotes) next(record snapshot.Value) (graph.Value, error) {
	step := n.r.Varint()
	n.slot += step >> 1
	if step&1 == 0 {
		value, err := fromStandard(record)
		return value, cmp.Or(n.r.Err(), err, value.Check())
	}
	value, rest, err := graph.DecodeValue(n.r.Rest())
	n.r = codec.NewReader(rest)
	return value, cmp.Or(err, value.Check())
}

func (l *loader) fillProperties(b *base.Builder, table base.Table, notes *valueNotes) error {
	return b.Table(table, func(add base.AddValue) error {
		var tokens []ident.Token
		slots := int64(l.header.EdgeSlots)
		each := func(record snapshot.Property) error {
			value, err := notes.next(record.Value)
			if err == nil && (tokens[record.Key] == 0 || notes.slot <= 0 || notes.slot >= slots) {
				err = errMismatch
			}
			if err != nil {
				return l.damaged(valuesFile, err)
			}
			return add(tokens[record.Key], uint32(notes.slot), value)
		}
		if table == base.NodeProperties {
			slots = int64(len(l.nodes.states))
			return l.r.Properties(tokensOf(&tokens, &l.propertyNames), each, nil)
		}
		return l.r.Properties(tokensOf(&tokens, &l.propertyNames), nil, each)
	})
}
