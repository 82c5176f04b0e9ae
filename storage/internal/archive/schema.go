package archive

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/storage/internal/index"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/vfs"
)

// A definition is a graph.Definition in headerFile.
type definition struct {
	Name       string               `json:"name"`
	Kind       graph.DefinitionKind `json:"kind"`
	Edges      bool                 `json:"edges"`
	Scope      string               `json:"scope"`
	Properties []string             `json:"properties"`
}

func schemaOf(g *state.Graph) (schema []definition) {
	for _, d := range g.Definitions() {
		schema = append(schema, definition{d.Name, d.Kind, d.Scope.Edges, d.Scope.Name, d.Properties})
	}
	return schema
}

// featuresOf keeps a release that knows no schema from loading a snapshot without it.
func featuresOf(g *state.Graph) []string {
	if len(g.Definitions()) == 0 {
		return []string{baseFeature}
	}
	return []string{baseFeature, schemaFeature}
}

func (l *loader) readSchema() error {
	if len(l.header.Schema) > graph.MaxDefinitions {
		return fmt.Errorf("%d definitions are more than the %d that a graph can have", len(l.header.Schema), graph.MaxDefinitions)
	}
	for i, stored := range l.header.Schema {
		d := graph.Definition{
			Name: stored.Name, Kind: stored.Kind, Scope: graph.Scope{Edges: stored.Edges, Name: stored.Scope}, Properties: stored.Properties,
		}
		if err := d.Check(); err != nil {
			return err
		}
		if i > 0 && d.Name <= l.schema[i-1].Name {
			return fmt.Errorf("the definition %q is repeated or out of order", d.Name)
		}
		l.schema = append(l.schema, d)
	}
	return nil
}

// openIndex maps the file of an index, building it if need be, until the base
// is closed. source identifies the snapshot.
func (loaded *Loaded) openIndex(ctx context.Context, fsys vfs.FS, dir string, source []byte, d graph.Definition) (*index.File, error) {
	identity := sha256.Sum256(state.IndexIdentity(d))
	path, stamp := filepath.Join(dir, indexDir, fmt.Sprintf("%x.idx", identity[:16])), append(identity[:], source...)
	file, err := index.Open(fsys, path, stamp)
	if err != nil {
		if loaded.IndexErr == nil {
			loaded.IndexErr = fmt.Errorf("%q: %w", d.Name, err)
		}
		if err = fsys.MkdirAll(filepath.Dir(path)); err == nil {
			p := loaded.Graph.Project(d.Scope, d.Properties)
			file, err = index.Build(ctx, fsys, path, stamp, p.Entries())
		}
	}
	if err != nil {
		return nil, fmt.Errorf("building the index %q in %s: %w", d.Name, path, err)
	}
	loaded.Base.Adopt(file)
	return file, nil
}
