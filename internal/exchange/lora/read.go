// Package lora imports and exports LoraDB's LORASNAP files.
//
// LoraDB has no keys, so a node's key travels as the property _key. A file is
// held whole in memory, in both directions.
package lora

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/lorasnap"
)

// Open reads and checks the file at path. Its errors match those of package
// lorasnap, or graph.ErrLimit or graph.ErrInvalid for what a graph cannot hold.
func Open(ctx context.Context, path string, opts format.ReadOptions) (format.Source, error) {
	snapshot, metadata, err := readFile(path, opts.Dialect)
	if err != nil {
		return nil, err
	}
	r := reader{snapshot, opts, claimKeys(snapshot.Nodes)}
	nodes := foreign.Table{Len: len(snapshot.Nodes), Record: r.node}
	edges := foreign.Table{Len: len(snapshot.Relationships), Record: r.edge}
	return foreign.NewSource(ctx, path, nodes, edges, describe(snapshot, metadata))
}

// readFile refuses a dialect that fits badly when the other fits exactly.
func readFile(path, dialectName string) (*lorasnap.Snapshot, lorasnap.Metadata, error) {
	dialect, other := lorasnap.DialectA, lorasnap.DialectB
	switch strings.ToUpper(dialectName) {
	case "", "A":
	case "B":
		dialect, other = other, dialect
	default:
		return nil, lorasnap.Metadata{}, fmt.Errorf("%w: LORASNAP has no dialect %q; use --dialect A or --dialect B", graph.ErrInvalid, dialectName)
	}
	snapshot, metadata, err := readValid(path, dialect)
	if metadata.UnreadBytes == 0 && !errors.Is(err, lorasnap.ErrDecode) && !errors.Is(err, lorasnap.ErrInvalid) {
		return snapshot, metadata, err
	}
	if _, exact, otherErr := readValid(path, other); otherErr != nil || exact.UnreadBytes > 0 {
		return snapshot, metadata, err
	}
	if err == nil {
		err = fmt.Errorf("%s: %w: dialect %v leaves %d bytes unread", path, lorasnap.ErrDecode, dialect, metadata.UnreadBytes)
	}
	return nil, lorasnap.Metadata{}, fmt.Errorf("%w; it reads exactly with --dialect %v", err, other)
}

func readValid(path string, dialect lorasnap.Dialect) (*lorasnap.Snapshot, lorasnap.Metadata, error) {
	snapshot, metadata, err := lorasnap.ReadFile(nil, path, dialect)
	if err != nil {
		return nil, lorasnap.Metadata{}, err
	}
	if err := snapshot.Validate(); err != nil {
		return nil, lorasnap.Metadata{}, fmt.Errorf("%s: %w", path, err)
	}
	return snapshot, metadata, nil
}

func describe(snapshot *lorasnap.Snapshot, metadata lorasnap.Metadata) format.Description {
	var notes format.Tally
	notes.Add("warning: bytes left unread after the graph", metadata.UnreadBytes)
	details := map[string]any{
		"version": metadata.Version, "dialect": metadata.Dialect.String(), "wal_lsn": nil,
		"next_node_id": snapshot.NextNodeID, "next_rel_id": snapshot.NextRelationshipID,
		"unread_bytes": metadata.UnreadBytes,
	}
	if metadata.HasLSN {
		details["wal_lsn"] = metadata.LSN
	}
	return format.Description{Notes: notes.Lines(), Details: details}
}

// claimKeys gives each _key to the first node that has it.
func claimKeys(nodes []lorasnap.Node) map[uint64]format.Ref {
	taken, keys := foreign.Keys{}, map[uint64]format.Ref{}
	for _, node := range nodes {
		if i := slices.IndexFunc(node.Properties, func(p lorasnap.Property) bool { return p.Name == graph.KeyProperty }); i >= 0 {
			if key, _ := node.Properties[i].Value.(string); taken.Claim(key) {
				keys[node.ID] = format.Ref(key)
			}
		}
	}
	return keys
}

type reader struct {
	snapshot *lorasnap.Snapshot
	opts     format.ReadOptions
	keys     map[uint64]format.Ref
}

func (r reader) ref(id uint64) format.Ref {
	if key, ok := r.keys[id]; ok {
		return key
	}
	return r.opts.Keyless(id)
}

func (r reader) node(i int, notes *format.Tally) (format.Record, error) {
	node := r.snapshot.Nodes[i]
	properties, err := importMap(node.Properties, notes)
	record := format.Record{Node: r.ref(node.ID), Labels: foreign.Labels(node.Labels, notes), Properties: properties}
	foreign.DropNulls(properties, notes)
	foreign.RemoveKey(properties, record.Node.Key() != "", notes)
	if err = cmp.Or(err, foreign.Check(record)); err != nil {
		return format.Record{}, fmt.Errorf("node %d: %w", node.ID, err)
	}
	return record, nil
}

func (r reader) edge(i int, notes *format.Tally) (format.Record, error) {
	edge := r.snapshot.Relationships[i]
	properties, err := importMap(edge.Properties, notes)
	foreign.DropNulls(properties, notes)
	record := format.Record{
		IsEdge: true, Node: r.opts.IDKey(edge.ID), From: r.ref(edge.Source), To: r.ref(edge.Target), Type: edge.Type, Properties: properties,
	}
	if err = cmp.Or(err, foreign.Check(record)); err != nil {
		return format.Record{}, fmt.Errorf("relationship %d: %w", edge.ID, err)
	}
	return record, nil
}
