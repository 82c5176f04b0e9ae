package exchange

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/gograph"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/snapshot"
)

// extrasDir is the folder that makes a snapshot Graft's own.
const extrasDir = "graft"

// IsOwnSnapshot reports whether dir is a snapshot that Graft wrote, and still has its own part.
func IsOwnSnapshot(dir string) bool { return isSnapshot(dir) && exists(dir, extrasDir) }

// openSnapshot reads Graft's own snapshots exactly, and any other as GoGraph would.
func openSnapshot(ctx context.Context, dir string, opts format.ReadOptions) (format.Source, error) {
	manifest, err := snapshot.ReadManifest(nil, dir)
	if err != nil {
		return nil, err
	}
	ours := slices.ContainsFunc(manifest.Files, func(f snapshot.File) bool { return strings.HasPrefix(f.Name, extrasDir+"/") })
	if ours && exists(dir, extrasDir) {
		export, err := storage.OpenExport(ctx, dir)
		return &ownSnapshot{export, opts, manifest.Version, HasArchivedChanges(dir)}, err
	}
	source, err := gograph.OpenSnapshot(ctx, dir, opts)
	if ours {
		source = strippedSnapshot{source}
	}
	return source, err
}

// A strippedSnapshot is one of Graft's that has lost its extrasDir.
type strippedSnapshot struct{ format.Source }

func (s strippedSnapshot) Describe() format.Description {
	d := s.Source.Describe()
	d.Notes = append([]string{extrasDir + "/ is missing, so there are no indexes or constraints, and maps, points and nested lists are JSON text"}, d.Notes...)
	return d
}

type ownSnapshot struct {
	*storage.Export
	opts     format.ReadOptions
	version  int
	archived bool // it is a backup with later changes
}

func (s *ownSnapshot) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	if part == format.Nodes {
		for id := range s.Nodes() {
			node, err := s.Node(id)
			if err = cmp.Or(err, ctx.Err()); err == nil {
				err = visit(format.Record{Node: s.ref(id), Labels: node.Labels, Properties: node.Properties})
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	for id := range s.Edges() {
		edge, err := s.Edge(id)
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = visit(format.Record{IsEdge: true, From: s.ref(edge.From), To: s.ref(edge.To), Type: edge.Type, Properties: edge.Properties})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *ownSnapshot) ref(id graph.NodeID) format.Ref {
	if key := s.Key(id); key != "" {
		return format.Ref(key)
	}
	return s.opts.Keyless(uint64(id))
}

func (s *ownSnapshot) Describe() format.Description {
	d := format.Description{Details: map[string]any{"manifest_version": s.version, "revision": s.Position().Revision}}
	if s.archived {
		d.Notes = []string{fmt.Sprintf("this is the backup's snapshot, at revision %d, without the later changes archived in %s/; "+
			"'graft restore' applies those", s.Position().Revision, ChangesDir)}
	}
	for _, status := range s.Schema() {
		d.Schema = append(d.Schema, status.Definition)
	}
	return d
}

// writeSnapshot loses nothing: a weight is only a copy of its property. One that
// is not a true copy would still mislead, so it counts as a loss.
func writeSnapshot(ctx context.Context, dir string, g storage.Reader, opts format.WriteOptions) (notes []string, err error) {
	export := storage.ExportOptions{BeforeSwap: func() error { return checkReplaceable(dir) }}
	if opts.Weight != "" {
		kind := cmp.Or(opts.WeightType, "float64")
		var losses format.Losses
		for id := range g.Edges() {
			if _, exact := kind.Encode(g.EdgeProperty(id, opts.Weight)); !exact {
				losses.Add("weights that are missing, or that no "+string(kind)+" equals", 1)
			}
		}
		if notes, err = losses.Settle("the weight column of a snapshot", opts); err != nil {
			return nil, err
		}
		export.WeightSize = uint8(kind.Size())
		export.Weight = func(id graph.EdgeID) uint64 {
			bits, _ := kind.Encode(g.EdgeProperty(id, opts.Weight))
			return bits
		}
	}
	return notes, g.Export(ctx, dir, export)
}
