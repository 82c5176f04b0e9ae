package storage

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"time"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
)

// A Builder makes a whole graph with no store and no transactions, far faster
// than they can. Nodes get the ids 1, 2, 3 and so on, and so do edges. Labels and
// properties wait in the system's temporary folder; memory holds the keys, about
// 50 bytes for each node and as much for each edge.
//
// It is for one goroutine. Its errors are those of a Tx.
type Builder struct {
	scratch   string
	assembler *base.Assembler

	labels, types, propertyNames vocabulary

	table base.Table // of the latest element's properties
	slot  uint32     // of that element
}

// A vocabulary is Names with a quick way in.
type vocabulary struct {
	what   string
	names  state.Names
	owner  cowtree.Owner
	tokens map[string]ident.Token
	holder []uint64 // by token: the latest element to have it
}

func (v *vocabulary) token(name string) (ident.Token, error) {
	if token, known := v.tokens[name]; known {
		return token, nil
	}
	if err := graph.CheckName(v.what, name); err != nil {
		return 0, err
	}
	token, err := v.names.Intern(&v.owner, name)
	if err == nil {
		v.tokens[v.names.Name(token)], v.holder = token, append(v.holder, 0)
	}
	return token, err
}

// NewBuilder returns an empty builder, which must be closed.
func NewBuilder() (*Builder, error) {
	scratch, err := os.MkdirTemp("", "graft-")
	if err != nil {
		return nil, err
	}
	of := func(what string) vocabulary {
		return vocabulary{what: what, tokens: map[string]ident.Token{}, holder: []uint64{0}}
	}
	return &Builder{
		scratch: scratch, assembler: base.NewAssembler(scratch),
		labels: of("label"), types: of("edge type"), propertyNames: of("property name"),
	}, nil
}

// Lookup returns the node that has key.
func (b *Builder) Lookup(key string) (graph.NodeID, bool) {
	slot := b.assembler.Nodes().Lookup(key)
	return graph.NodeID(slot), slot != 0
}

// LookupAll appends to ids the node that has each key, or 0. For many keys it is
// several times as fast as Lookup.
func (b *Builder) LookupAll(ids []graph.NodeID, keys []string) []graph.NodeID {
	first := len(ids)
	ids = append(ids, make([]graph.NodeID, len(keys))...)
	b.assembler.Nodes().LookupAll(keys, func(i int, slot uint32) { ids[first+i] = graph.NodeID(slot) })
	return ids
}

func (b *Builder) checkRoom() error {
	if nodes, edges := b.assembler.Counts(); max(nodes, edges) == ident.MaxSlots-1 {
		return fmt.Errorf("%w: a graph holds at most %d nodes, and as many edges", graph.ErrLimit, uint32(ident.MaxSlots-1))
	}
	return nil
}

// CreateNode makes a node. An empty key is none.
func (b *Builder) CreateNode(key string, labels ...string) (graph.NodeID, error) {
	if err := errors.Join(graph.CheckKey(key), b.checkRoom()); err != nil {
		return 0, err
	}
	if _, taken := b.Lookup(key); taken {
		return 0, fmt.Errorf("node with key %q: %w", key, graph.ErrExists)
	}
	for _, label := range labels {
		if _, err := b.labels.token(label); err != nil {
			return 0, err
		}
	}
	b.table, b.slot = base.NodeProperties, b.assembler.AddNode(key)
	for _, label := range labels {
		if token := b.labels.tokens[label]; b.claim(&b.labels, token) {
			if err := b.assembler.Set(base.Labels, token, b.slot, graph.Bool(true)); err != nil {
				return 0, err
			}
		}
	}
	return graph.NodeID(b.slot), nil
}

// claim reports whether the latest element has not had a name yet.
func (b *Builder) claim(v *vocabulary, token ident.Token) bool {
	before := v.holder[token]
	v.holder[token] = uint64(b.table)<<32 | uint64(b.slot)
	return before != v.holder[token]
}

// CreateEdge makes an edge.
func (b *Builder) CreateEdge(from graph.NodeID, edgeType string, to graph.NodeID) (graph.EdgeID, error) {
	nodes, _ := b.assembler.Counts()
	for _, end := range [...]graph.NodeID{from, to} {
		if end == 0 || end > graph.NodeID(nodes) {
			return 0, state.MissingNode(end)
		}
	}
	token, err := b.types.token(edgeType)
	if err = errors.Join(err, b.checkRoom()); err != nil {
		return 0, err
	}
	b.table, b.slot = base.EdgeProperties, b.assembler.AddEdge(uint32(from), token, uint32(to))
	return graph.EdgeID(b.slot), nil
}

// AddProperty gives the latest node or edge a property that it does not have. Null adds none.
func (b *Builder) AddProperty(name string, value graph.Value) error {
	switch {
	case b.slot == 0:
		return fmt.Errorf("%w: create a node or an edge before its properties", graph.ErrInvalid)
	case b.table == base.NodeProperties && name == graph.KeyProperty:
		return errKeyProperty()
	case value.IsNull():
		return nil
	}
	if err := value.Check(); err != nil {
		return fmt.Errorf("property %q: %w", name, err)
	}
	token, err := b.propertyNames.token(name)
	if err != nil {
		return err
	}
	if !b.claim(&b.propertyNames, token) {
		return fmt.Errorf("property %q: %w", name, graph.ErrExists)
	}
	return b.assembler.Set(b.table, token, b.slot, value)
}

// Finish returns the graph, with these indexes and constraints, as the first
// revision of a new history. It must be closed, and b is then only to be closed.
func (b *Builder) Finish(ctx context.Context, schema ...graph.Definition) (*Export, error) {
	built, err := b.assembler.Finish(ctx)
	if err != nil {
		return nil, err
	}
	g, owner := state.New(built), &cowtree.Owner{}
	g.Position = state.Position{History: rand.Uint64() | 1, Index: 1, Revision: 1, Time: time.Now().UnixNano()}
	g.Labels, g.Types, g.PropertyNames = b.labels.names, b.types.names, b.propertyNames.names
	for _, d := range schema {
		if err = g.Define(owner, d); err == nil {
			err = constraint{&g, d}.checkAll(ctx)
		}
		if err != nil {
			return nil, errors.Join(err, built.Close())
		}
	}
	export := &Export{Reader: Reader{g: &g}, base: built, scratch: b.scratch}
	b.scratch = ""
	return export, nil
}

// Close removes the builder's files. It does not end what Finish returned.
func (b *Builder) Close() error { return errors.Join(b.assembler.Close(), os.RemoveAll(b.scratch)) }
