package kglite

import (
	"context"
	"fmt"
	"os"
	"sort"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/kwal"
)

// Open replays the log at path onto the empty graph. A bad tail gives a note. Its
// errors match those of package kwal, fs.ErrNotExist, or graph.ErrLimit or
// graph.ErrInvalid for what a graph cannot hold.
func Open(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	// To package kwal a missing file is an empty log.
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	log, err := kwal.ReadFile(nil, path)
	if err != nil {
		return nil, err
	}
	replayed, err := kwal.Replay(log.Frames, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r := reader{replayed, nameNodes(replayed.Nodes, opts)}
	nodes := foreign.Table{Len: len(replayed.Nodes), Record: r.node}
	edges := foreign.Table{Len: len(replayed.Edges), Record: r.edge}
	return foreign.NewSource(ctx, path, nodes, edges, describe(path, log))
}

func describe(path string, log kwal.Log) format.Description {
	d := format.Description{Details: map[string]any{"frames": len(log.Frames), "valid_bytes": log.ValidBytes, "unread_bytes": int64(0)}}
	if log.Tail != nil {
		d.Details["unread_bytes"] = log.Tail.Bytes
		d.Notes = append(d.Notes, "warning: "+log.Tail.String())
	}
	if checkpoint, ok := strings.CutSuffix(path, "-wal"); ok {
		if info, err := os.Stat(checkpoint); err == nil && info.Mode().IsRegular() {
			d.Notes = append(d.Notes, "warning: the log holds only what happened since "+checkpoint+", which is not read")
		}
	}
	var skipped format.Tally
	ops := 0
	for _, frame := range log.Frames {
		if ops += len(frame.Ops); frame.LSN == 0 {
			skipped.Add("warning: frames with LSN 0 skipped, as kglite skips them", 1)
		}
	}
	d.Notes, d.Details["ops"] = append(d.Notes, skipped.Lines()...), ops
	if n := len(log.Frames); n > 0 {
		d.Details["first_lsn"], d.Details["last_lsn"] = log.Frames[0].LSN, log.Frames[n-1].LSN
	}
	return d
}

type reader struct {
	graph *kwal.Graph
	names map[int]nodeName
}

func (r reader) node(i int, notes *format.Tally) (format.Record, error) {
	node := r.graph.Nodes[i]
	name, n := r.names[node.Number], identityOf(node.Key, notes)
	properties := importMap(node.Properties, notes)
	foreign.DropNulls(properties, notes)
	foreign.RemoveKey(properties, name.origin == keyFromProperty, notes)
	switch name.origin {
	case noKey:
		notes.Add("generated ids read as no key", 1)
	case keyFromID:
		notes.Add("types and ids read as the key Type:id", 1)
	case keyFromTaggedID:
		notes.Add("keys that end in # and the kind of the id, since another node has Type:id", 1)
	}
	if node.Stub {
		notes.Add("endpoints that the log never describes, read as nodes", 1)
	}
	if idIsKey := name.origin == keyFromProperty && n.id == graph.String(string(name.ref)); !idIsKey && !n.generated() {
		putField(properties, idProperty, n.id, notes)
	}
	putField(properties, titleProperty, importValue(node.Title, notes), notes)

	record := format.Record{Node: name.ref, Labels: takeLabels(n.nodeType, properties, notes), Properties: properties}
	if err := foreign.Check(record); err != nil {
		return format.Record{}, fmt.Errorf("node %s: %w", r.describeNode(node.Number), err)
	}
	return record, nil
}

// putField stores a node's id or title as a property. A different property of
// that name makes way.
func putField(properties graph.Properties, name string, value graph.Value, notes *format.Tally) {
	if value.IsNull() || properties[name] == value {
		return
	}
	if newName, found := foreign.Displace(properties, name); found {
		notes.Add("properties named "+name+" that differ from the node's own, kept as "+newName, 1)
	}
	notes.Add(name+"s read as the property "+name, 1)
	properties[name] = value
}

func takeLabels(nodeType string, properties graph.Properties, notes *format.Tally) []string {
	labels := labelsIn(properties[format.ExtraLabelsProperty])
	if labels != nil {
		delete(properties, format.ExtraLabelsProperty)
		notes.Add("_labels properties read as labels", 1)
	}
	if nodeType == unlabelledType {
		notes.Add("node types "+unlabelledType+" read as no label", 1)
	} else {
		labels = append(labels, nodeType)
	}
	return foreign.Labels(labels, notes)
}

func (r reader) edge(i int, notes *format.Tally) (format.Record, error) {
	edge := r.graph.Edges[i]
	record := format.Record{
		IsEdge: true, From: r.names[edge.Source].ref, To: r.names[edge.Target].ref, Type: edge.Type, Properties: importMap(edge.Properties, notes),
	}
	foreign.DropNulls(record.Properties, notes)
	if record.Type == "" {
		record.Type = format.DefaultEdgeType
		notes.Add("edges without a type, given "+format.DefaultEdgeType, 1)
	}
	if err := foreign.Check(record); err != nil {
		return format.Record{}, fmt.Errorf("edge %.64q from %s to %s: %w", edge.Type, r.describeNode(edge.Source), r.describeNode(edge.Target), err)
	}
	return record, nil
}

// describeNode names a node in an error, as the log does.
func (r reader) describeNode(number int) string {
	i := sort.Search(len(r.graph.Nodes), func(i int) bool { return r.graph.Nodes[i].Number >= number })
	return fmt.Sprintf("%.64q", identityOf(r.graph.Nodes[i].Key, &format.Tally{}).usualKey())
}
