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
	stepDrop       = 68 // the definition that goes
	stepNode       = 69 // changes nothing: a node's key and labels, for the feed
	stepEdge       = 70 // the same for an edge's endpoints and type
)

func appendChange(dst []byte, c *graph.Change) []byte {
	dst = append(dst, byte(c.Kind))
	switch c.Kind {
	case graph.NodeCreated:
		return codec.AppendString(binary.AppendUvarint(dst, uint64(c.Node)), c.Key)
	case graph.NodeDeleted:
		return appendNode(dst, c.Node, c.Key, c.Labels)
	case graph.KeySet:
		return codec.AppendString(codec.AppendString(binary.AppendUvarint(dst, uint64(c.Node)), c.Key), c.OldKey)
	case graph.EdgeCreated, graph.EdgeDeleted:
		return appendEdge(dst, c)
	case graph.LabelAdded, graph.LabelRemoved:
		return codec.AppendString(binary.AppendUvarint(dst, uint64(c.Node)), c.Name)
	default:
		return graph.AppendValue(codec.AppendString(binary.AppendUvarint(dst, subject(c).id), c.Name), c.Value)
	}
}

func appendNode(dst []byte, id graph.NodeID, key string, labels []string) []byte {
	dst = codec.AppendString(binary.AppendUvarint(dst, uint64(id)), key)
	dst = binary.AppendUvarint(dst, uint64(len(labels)))
	for _, label := range labels {
		dst = codec.AppendString(dst, label)
	}
	return dst
}

func appendEdge(dst []byte, c *graph.Change) []byte {
	dst = binary.AppendUvarint(dst, uint64(c.Edge))
	dst = binary.AppendUvarint(dst, uint64(c.From))
	return codec.AppendString(binary.AppendUvarint(dst, uint64(c.To)), c.Type)
}

// readChange makes c the change to an element that follows. It has only the
// fields that the step holds.
func readChange(r *codec.Reader, kind graph.ChangeKind, c *graph.Change) {
	*c = graph.Change{Kind: kind}
	switch kind {
	case graph.NodeCreated:
		c.Node, c.Key = graph.NodeID(r.Uvarint()), r.Text()
	case graph.NodeDeleted:
		readNode(r, c)
	case graph.KeySet:
		c.Node, c.Key, c.OldKey = graph.NodeID(r.Uvarint()), r.Text(), r.Text()
	case graph.LabelAdded, graph.LabelRemoved:
		c.Node, c.Name = graph.NodeID(r.Uvarint()), r.Text()
	case graph.NodePropertySet:
		c.Node, c.Name, c.Value = graph.NodeID(r.Uvarint()), r.Text(), readValue(r)
	case graph.EdgeCreated, graph.EdgeDeleted:
		readEdge(r, c)
	case graph.EdgePropertySet:
		c.Edge, c.Name, c.Value = graph.EdgeID(r.Uvarint()), r.Text(), readValue(r)
	default:
		r.Fail()
	}
}

func readNode(r *codec.Reader, c *graph.Change) {
	c.Node, c.Key = graph.NodeID(r.Uvarint()), r.Text()
	for range r.Count() {
		c.Labels = append(c.Labels, r.Text())
	}
}

func readEdge(r *codec.Reader, c *graph.Change) {
	c.Edge, c.From, c.To, c.Type = graph.EdgeID(r.Uvarint()), graph.NodeID(r.Uvarint()), graph.NodeID(r.Uvarint()), r.Text()
}

func readValue(r *codec.Reader) graph.Value {
	value, rest, err := graph.DecodeValue(r.Rest())
	if err != nil || r.Err() != nil {
		r.Fail()
		return graph.Value{}
	}
	*r = codec.NewReader(rest)
	return value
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
		if d := readDefinition(r); r.Err() == nil && !g.Drop(owner, d.Name) {
			return fmt.Errorf("index or constraint %q: %w", d.Name, graph.ErrNotFound)
		}
	case stepNode, stepEdge:
		skipStep(r, step)
	default:
		var change graph.Change
		if readChange(r, graph.ChangeKind(step), &change); r.Err() == nil {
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
	case graph.NodeCreated, graph.KeySet:
		return graph.CheckKey(c.Key)
	case graph.LabelAdded, graph.LabelRemoved:
		return graph.CheckName("label", c.Name)
	case graph.EdgeCreated:
		return graph.CheckName("edge type", c.Type)
	case graph.NodePropertySet, graph.EdgePropertySet:
		return checkProperty(c.Name, c.Value)
	default:
		return nil
	}
}
