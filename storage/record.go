package storage

import (
	"encoding/binary"
	"fmt"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/state"
)

// The body of a log record is a series of steps, each opening with a
// graph.ChangeKind or one of these. docs/formats.md has the bytes.
const (
	stepCommit     = 64 // ends a transaction: its revision and time
	stepSetMeta    = 65 // key, value
	stepDeleteMeta = 66 // first key, end key
	stepDefine     = 67 // a definition
	stepDrop       = 68 // its name
)

func appendChange(dst []byte, c *graph.Change) []byte {
	dst = append(dst, byte(c.Kind))
	switch c.Kind {
	case graph.EdgeCreated, graph.EdgeDeleted:
		dst = binary.AppendUvarint(dst, uint64(c.Edge))
		dst = binary.AppendUvarint(dst, uint64(c.Node))
		dst = binary.AppendUvarint(dst, uint64(c.To))
	case graph.EdgePropertySet:
		dst = binary.AppendUvarint(dst, uint64(c.Edge))
	default:
		dst = binary.AppendUvarint(dst, uint64(c.Node))
	}
	dst = codec.AppendString(dst, c.Name)
	switch c.Kind {
	case graph.NodePropertySet, graph.EdgePropertySet:
		dst = graph.AppendValue(dst, c.Value)
	case graph.NodeDeleted:
		dst = binary.AppendUvarint(dst, uint64(len(c.Labels)))
		for _, label := range c.Labels {
			dst = codec.AppendString(dst, label)
		}
	}
	return dst
}

func readChange(r *codec.Reader, kind graph.ChangeKind) graph.Change {
	c := graph.Change{Kind: kind}
	switch kind {
	case graph.EdgeCreated, graph.EdgeDeleted:
		c.Edge, c.Node, c.To = graph.EdgeID(r.Uvarint()), graph.NodeID(r.Uvarint()), graph.NodeID(r.Uvarint())
	case graph.EdgePropertySet:
		c.Edge = graph.EdgeID(r.Uvarint())
	default:
		c.Node = graph.NodeID(r.Uvarint())
	}
	c.Name = r.Text()
	switch kind {
	case graph.NodePropertySet, graph.EdgePropertySet:
		value, rest, err := graph.DecodeValue(r.Rest())
		if err != nil || r.Err() != nil {
			r.Fail()
			break
		}
		c.Value, *r = value, codec.NewReader(rest)
	case graph.NodeDeleted:
		for range r.Count() {
			c.Labels = append(c.Labels, r.Text())
		}
	}
	return c
}

func appendDefinition(dst []byte, d graph.Definition) []byte {
	var edges byte
	if d.Scope.Edges {
		edges = 1
	}
	dst = append(codec.AppendString(dst, d.Name), byte(d.Kind), edges)
	dst = binary.AppendUvarint(codec.AppendString(dst, d.Scope.Name), uint64(len(d.Properties)))
	for _, name := range d.Properties {
		dst = codec.AppendString(dst, name)
	}
	return dst
}

func readDefinition(r *codec.Reader) graph.Definition {
	d := graph.Definition{Name: r.Text(), Kind: graph.DefinitionKind(r.Byte())}
	edges := r.Byte()
	if edges > 1 {
		r.Fail()
	}
	d.Scope = graph.Scope{Edges: edges == 1, Name: r.Text()}
	for range r.Count() {
		d.Properties = append(d.Properties, r.Text())
	}
	return d
}

// replay applies the steps of body to g. After an error g must be discarded.
func replay(g *state.Graph, owner *cowtree.Owner, body []byte) error {
	r := codec.NewReader(codec.Borrow(body))
	for r.Len() > 0 {
		offset := len(body) - r.Len()
		if err := replayStep(g, owner, &r); err != nil {
			return fmt.Errorf("the step at byte %d cannot be applied: %w", offset, err)
		}
	}
	return nil
}

func replayStep(g *state.Graph, owner *cowtree.Owner, r *codec.Reader) error {
	switch step := r.Byte(); step {
	case stepCommit:
		revision, time := r.Uvarint(), r.Varint()
		if revision != g.Position.Revision+1 {
			return fmt.Errorf("revision %d does not follow %d", revision, g.Position.Revision)
		}
		g.Position.Revision, g.Position.Time = revision, time
	case stepSetMeta:
		g.Meta.Set(owner, r.Text(), r.Text())
	case stepDeleteMeta:
		g.Meta.Delete(owner, r.Text(), r.Text())
	case stepDefine:
		if d := readDefinition(r); r.Err() == nil {
			return g.Define(owner, d)
		}
	case stepDrop:
		if name := r.Text(); r.Err() == nil && !g.Drop(owner, name) {
			return fmt.Errorf("index or constraint %q: %w", name, graph.ErrNotFound)
		}
	default:
		if change := readChange(r, graph.ChangeKind(step)); r.Err() == nil {
			if err := checkChange(&change); err != nil {
				return err
			}
			return g.Apply(owner, &change)
		}
	}
	return r.Err()
}

// checkChange refuses the names and values that a Tx would, since no snapshot
// could hold them.
func checkChange(c *graph.Change) error {
	switch c.Kind {
	case graph.NodeCreated:
		return graph.CheckKey(c.Name)
	case graph.LabelAdded, graph.LabelRemoved, graph.EdgeCreated:
		return graph.CheckName("label or type", c.Name)
	case graph.NodePropertySet, graph.EdgePropertySet:
		return checkProperty(c.Name, c.Value)
	default:
		return nil
	}
}
