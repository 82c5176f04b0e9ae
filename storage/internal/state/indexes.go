package state

import (
	"iter"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/index"
	"github.com/graftdb/graft/storage/internal/sortkey"
)

// A new index that would take more than this to build holds up no writer: it
// waits for a checkpoint.
const (
	smallElements = 20_000
	smallKeyBytes = 16 << 20
)

// An Index is a mapped file, if it has one yet, under a delta.
type Index struct {
	built    bool // if not, it is empty and not kept up
	file     *index.File
	delta    cowtree.Tree[indexEntry]
	keyBytes int64
}

// An indexEntry adds an entry or, if removed, hides one that the file has.
type indexEntry struct {
	index.Entry
	removed bool
}

func (a indexEntry) Compare(b indexEntry) int { return a.Entry.Compare(b.Entry) }

func (a indexEntry) Rank() uint64 { return cowtree.RankOf(a.Key) }

// IndexIdentity is the same for definitions that share an index, and for no others.
func IndexIdentity(d graph.Definition) []byte { return AppendIndexIdentity(nil, d.Scope, d.Properties) }

// AppendIndexIdentity appends the IndexIdentity of a definition with these parts.
func AppendIndexIdentity(identity []byte, scope graph.Scope, properties []string) []byte {
	if identity = append(identity, 0); scope.Edges {
		identity[len(identity)-1] = 1
	}
	identity = codec.AppendString(identity, scope.Name)
	for _, name := range properties {
		identity = codec.AppendString(identity, name)
	}
	return identity
}

// LoadSchema gives a graph that is just its base the definitions, which are
// sorted by name. open returns the file of an index, once for each.
func (g *Graph) LoadSchema(definitions []graph.Definition, open func(graph.Definition) (*index.File, error)) error {
	g.setSchema(nil, definitions, func(graph.Definition) Index { return Index{} })
	for i, d := range g.schema.indexed.Definitions {
		file, err := open(d)
		if err != nil {
			return err
		}
		g.indexes[i] = Index{built: true, file: file}
	}
	return nil
}

// Index returns the built index on exactly these properties, or nil. It is
// valid until the graph changes.
func (g *Graph) Index(scope graph.Scope, properties []string) *Index {
	if i := g.schema.indexed.find(scope, properties); i >= 0 && g.indexes[i].built {
		return &g.indexes[i]
	}
	return nil
}

// HasUnbuiltIndex reports whether an index is waiting for a checkpoint.
func (g *Graph) HasUnbuiltIndex() bool {
	return slices.ContainsFunc(g.indexes, func(x Index) bool { return !x.built })
}

func (g *Graph) buildIfSmall(owner *cowtree.Owner, d graph.Definition) Index {
	visits := g.Count(d.Scope)
	if d.Scope.Edges && visits > 0 {
		visits = int(g.EdgeSlots.Count()) - 1 // edges are not kept by type
	}
	if visits > smallElements {
		return Index{}
	}
	x, p := Index{built: true}, g.Project(d.Scope, d.Properties)
	for entry := range p.Entries() {
		if x.keyBytes+int64(len(entry.Key)) > smallKeyBytes {
			return Index{}
		}
		x.change(owner, strings.Clone(entry.Key), entry.ID, false)
	}
	return x
}

// change adds an entry that is absent or removes one that is present, so
// whatever the delta holds for it is the opposite, and cancels out.
func (x *Index) change(owner *cowtree.Owner, key string, id uint64, removed bool) {
	entry := indexEntry{index.Entry{Key: key, ID: id}, removed}
	if opposite := x.delta.Set(owner, entry); opposite.ID == 0 {
		x.keyBytes += int64(len(key))
		return
	}
	x.delta.Delete(owner, entry)
	x.keyBytes -= int64(len(key))
}

// applyIndexed is Apply for a graph that has indexes.
func (g *Graph) applyIndexed(owner *cowtree.Owner, c *graph.Change) error {
	id, numbers := g.indexesConcerned(c)
	before := make([]string, 0, 8)
	for _, number := range numbers {
		before = append(before, g.indexedKey(number, id))
	}
	if err := g.apply(owner, c); err != nil {
		return err
	}
	for i, number := range numbers {
		after := g.indexedKey(number, id)
		if after == before[i] {
			continue
		}
		if g.indexesOwner != owner {
			g.indexes, g.indexesOwner = slices.Clone(g.indexes), owner
		}
		if before[i] != "" {
			g.indexes[number].change(owner, before[i], id, true)
		}
		if after != "" {
			g.indexes[number].change(owner, after, id, false)
		}
	}
	return nil
}

func (g *Graph) indexesConcerned(c *graph.Change) (id uint64, numbers []int) {
	indexed := &g.schema.indexed
	switch c.Kind {
	case graph.NodeDeleted:
		for label := range g.Cells(base.Labels, ident.Slot(c.Node)) {
			numbers = append(numbers, indexed.byScope[graph.Label(g.Labels.Name(label))]...)
		}
		return uint64(c.Node), numbers
	case graph.EdgeDeleted:
		return uint64(c.Edge), indexed.byScope[graph.EdgeType(g.Types.Name(g.EdgeAt(ident.Slot(c.Edge)).Type))]
	case graph.EdgeCreated:
		return 0, nil // it has no properties yet
	default:
		return indexed.Concerned(c)
	}
}

// indexedKey returns the key under which an index should hold an element, or "".
func (g *Graph) indexedKey(number int, id uint64) string {
	if !g.indexes[number].built {
		return ""
	}
	d := &g.schema.indexed.Definitions[number]
	p := g.Project(d.Scope, d.Properties)
	key, _ := p.Key(id)
	return key
}

// Entries yields the entries in a range, in order or in reverse.
func (x *Index) Entries(r sortkey.Range, descending bool) iter.Seq[index.Entry] {
	return func(yield func(index.Entry) bool) {
		if r.Empty() {
			return
		}
		delta := newDeltaCursor(&x.delta, r, descending)
		finished := x.file.Walk(r, descending, func(stored index.Entry) bool {
			for delta.current != nil {
				entry, order := delta.current.Entry, delta.current.Entry.Compare(stored)
				if order != 0 && (order > 0) != descending {
					break
				}
				if delta.advance(); order == 0 {
					return true // hidden
				}
				if !yield(entry) {
					return false
				}
			}
			return yield(stored)
		})
		for finished && delta.current != nil && yield(delta.current.Entry) {
			delta.advance()
		}
	}
}

// A deltaCursor steps through a range of an index's delta.
type deltaCursor struct {
	current    *indexEntry // nil at the end
	run        []indexEntry
	tree       *cowtree.Tree[indexEntry]
	keys       sortkey.Range
	descending bool
}

func newDeltaCursor(tree *cowtree.Tree[indexEntry], keys sortkey.Range, descending bool) deltaCursor {
	c := deltaCursor{tree: tree, keys: keys, descending: descending}
	if descending {
		c.run = tree.Before(indexEntry{Entry: index.Entry{Key: keys.High}})
	} else {
		c.run = tree.Seek(indexEntry{Entry: index.Entry{Key: keys.Low}})
	}
	c.advance()
	return c
}

func (c *deltaCursor) advance() {
	switch last := len(c.run) - 1; {
	case last < 0:
		c.current = nil
		return
	case c.descending:
		if c.current, c.run = &c.run[last], c.run[:last]; last == 0 {
			c.run = c.tree.Before(*c.current)
		}
	default:
		if c.current, c.run = &c.run[0], c.run[1:]; last == 0 {
			c.run = c.tree.After(*c.current)
		}
	}
	if !c.keys.Contains(c.current.Key) {
		c.current = nil
	}
}
