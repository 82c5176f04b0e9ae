package gograph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/snapshot"
)

// OpenSnapshot checks the standard components of the snapshot in dir, and reads
// them as a graph. It ignores whatever else is there.
func OpenSnapshot(ctx context.Context, dir string, opts format.ReadOptions) (format.Source, error) {
	keyType, err := snapshot.ParseKeyType(cmp.Or(opts.KeyType, snapshot.StringKeys.String()))
	if err != nil {
		return nil, fmt.Errorf("--key-type: %w", err)
	}
	r, err := snapshot.Open(nil, dir)
	if err != nil {
		return nil, err
	}
	s := &snapshotSource{dir: dir, opts: opts, keyType: keyType, reader: r}
	if err := s.open(ctx); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return s, nil
}

type snapshotSource struct {
	dir     string
	opts    format.ReadOptions
	keyType snapshot.KeyType
	reader  *snapshot.Reader
	graph   *snapshot.Graph // nil once closed

	names     snapshotNames
	temporals snapshot.TemporalParser
	schema    []graph.Definition

	weightType format.WeightType // empty if no weights are imported
	fromCypher bool              // some key was generated

	openNotes, nodeNotes, edgeNotes format.Tally
}

func (s *snapshotSource) open(ctx context.Context) (err error) {
	s.graph, err = s.reader.Graph(ctx, s.keyType)
	if errors.Is(err, snapshot.ErrKeyType) {
		return fmt.Errorf("%w; give their type with --key-type: string, int64, int32, uint64 or uuid", err)
	}
	if err != nil {
		return err
	}
	for node := range s.graph.Nodes() {
		if s.fromCypher = snapshotKeyIsGenerated(node.Key); s.fromCypher {
			break
		}
	}
	s.names = newSnapshotNames(s.graph)
	s.noteSkipped()
	if err := s.chooseWeightType(); err != nil {
		return err
	}
	if err := s.convertSchema(); err != nil {
		return fmt.Errorf("%s: %w", s.dir, err)
	}
	return nil
}

func (s *snapshotSource) noteSkipped() {
	skipped, notes := s.graph.Skipped, &s.openNotes
	notes.Add("edges left out because an end is no node", skipped.Slots)
	notes.Add("edges left out because they repeat an earlier one's ends and handle", skipped.RepeatedSlots)
	notes.Add("records left out because they belong to no node", skipped.NodeRecords)
	notes.Add("records left out because they belong to no edge", skipped.PairRecords+skipped.HandleRecords)
	notes.Add("properties left out because they are malformed or nested lists", skipped.MalformedLists)
	notes.Add("index files left unread, since they are only caches", len(s.reader.Manifest().Indexes))
}

func (s *snapshotSource) chooseWeightType() error {
	adjacency, chosen := s.graph.Adjacency, s.opts.WeightType
	if chosen != "" && !slices.Contains(format.WeightTypes(), chosen) {
		return fmt.Errorf("--weight-type: %q is no weight type; choose one of %v", chosen, format.WeightTypes())
	}
	size := int(adjacency.WeightSize())
	if size == 0 {
		return nil
	}
	chosen = cmp.Or(chosen, format.DefaultWeightType(size))
	if err := adjacency.CheckWeightSize(chosen.Size()); err != nil {
		return fmt.Errorf("%w; give a --weight-type of %d bytes, such as %s, in place of %s", err, size, format.DefaultWeightType(size), chosen)
	}
	placeholders := s.fromCypher
	for slot := uint64(0); placeholders && slot < adjacency.Slots(); slot++ {
		placeholders = adjacency.Weight(slot) == 0
	}
	if placeholders {
		s.openNotes.Add("weights left out because all are the 0 that GoGraph's Cypher engine writes", int(adjacency.Slots()))
	} else {
		s.weightType = chosen
	}
	return nil
}

// snapshotKeyIsGenerated recognises __cx_N and __cx_merge_N, where N is hex.
func snapshotKeyIsGenerated(key string) bool {
	counter, found := strings.CutPrefix(key, "__cx_")
	counter = strings.TrimPrefix(counter, "merge_")
	return found && counter != "" && strings.Trim(counter, "0123456789abcdef") == ""
}

func (s *snapshotSource) hasKeys() bool { return s.reader.Has(snapshot.MapperFile) }

func (s *snapshotSource) config() snapshot.GraphConfig {
	return *cmp.Or(s.reader.Manifest().GraphConfig, &snapshot.GraphConfig{Directed: true, Multigraph: true})
}

func (s *snapshotSource) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	if s.graph == nil {
		return fmt.Errorf("%s: %w", s.dir, fs.ErrClosed)
	}
	pass := &snapshotPass{snapshotSource: s, ctx: ctx, visit: visit, owners: "nodes"}
	read, notes := pass.readNodes, &s.nodeNotes
	if part == format.Edges {
		read, notes, pass.owners = pass.readEdges, &s.edgeNotes, "edges"
	}
	if err := read(); err != nil {
		return err
	}
	*notes = pass.notes
	return nil
}

// A snapshotPass is one reading of one part.
type snapshotPass struct {
	*snapshotSource
	ctx    context.Context
	visit  func(format.Record) error
	owners string // what the part holds, to tell its notes from the other's
	notes  format.Tally
}

func (s *snapshotSource) Describe() format.Description {
	config := s.config()
	details := map[string]any{
		"manifest_version": s.reader.Manifest().Version, "directed": config.Directed, "multigraph": config.Multigraph,
	}
	if s.hasKeys() {
		details["key_type"] = s.keyType.String()
	}
	if s.weightType != "" {
		details["weight_type"] = string(s.weightType)
	}
	return format.Description{
		Schema:  s.schema,
		Notes:   slices.Concat(s.nodeNotes.Lines(), s.edgeNotes.Lines(), s.openNotes.Lines()),
		Details: details,
	}
}

func (s *snapshotSource) Close() error {
	s.graph = nil
	return s.reader.Close()
}
