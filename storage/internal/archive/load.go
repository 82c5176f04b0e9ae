package archive

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/codec"
	"github.com/graftdb/graft/storage/internal/base"
	"github.com/graftdb/graft/storage/internal/cowtree"
	"github.com/graftdb/graft/storage/internal/index"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/snapshot"
	"github.com/graftdb/graft/storage/vfs"
)

// Loaded is an open snapshot.
type Loaded struct {
	Graph state.Graph
	Base  *base.Base // under Graph; the caller closes it
	Bytes int64      // of the listed files
	// CacheErr says why the mapped base had to be built, if it had to.
	CacheErr error
	// IndexErr says the same of the first index that had to be built.
	IndexErr error
}

// Load checks every file of a snapshot that Write made, and opens it. If its
// caches are missing or damaged it builds them.
func Load(ctx context.Context, fsys vfs.FS, dir string) (*Loaded, error) {
	return LoadWithCaches(ctx, fsys, dir, dir)
}

// LoadWithCaches is Load with the caches in another folder, so that dir is only read.
func LoadWithCaches(ctx context.Context, fsys vfs.FS, dir, caches string) (loaded *Loaded, err error) {
	l, err := openLoader(fsys, dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &DamageError{err}
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = l.r.Close() }() // only unmaps
	if err := l.checkFiles(ctx); err != nil {
		return nil, err
	}
	loaded = &Loaded{}
	for _, file := range l.r.Manifest().Files {
		loaded.Bytes += file.Size
	}
	var meta state.Meta
	if err := l.readMeta(&meta); err != nil {
		return nil, err
	}
	cache, source := filepath.Join(caches, mappedDir), l.fingerprint()
	if loaded.Base, loaded.CacheErr = base.Open(fsys, cache, source); loaded.CacheErr != nil {
		if loaded.Base, err = base.Build(ctx, fsys, cache, source, l.fill); err != nil {
			return nil, classify(fmt.Errorf("building %s: %w", cache, err))
		}
	}
	g := &loaded.Graph
	*g = state.New(loaded.Base)
	g.Position = l.header.position()
	g.Labels, g.Types, g.PropertyNames, g.Meta = l.labels, l.types, l.propertyNames, meta
	err = g.LoadSchema(l.schema, func(d graph.Definition) (*index.File, error) { return loaded.openIndex(ctx, fsys, caches, source, d) })
	if err != nil {
		return nil, errors.Join(err, loaded.Base.Close())
	}
	return loaded, nil
}

type loader struct {
	r                            *snapshot.Reader
	dir                          string
	files                        map[string][]byte // those of graft/ that have been mapped
	header                       header
	labels, types, propertyNames state.Names
	nodes                        nodeIndex
	schema                       []graph.Definition
}

// openLoader reads the manifest and the header. Its Reader must be closed.
func openLoader(fsys vfs.FS, dir string) (*loader, error) {
	r, err := snapshot.Open(fsys, dir)
	if err != nil {
		return nil, classify(err)
	}
	l := &loader{r: r, dir: dir, files: map[string][]byte{}}
	if err := l.readHeader(); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return l, nil
}

// checkFiles keeps only one file in memory at a time.
func (l *loader) checkFiles(ctx context.Context) error {
	for _, file := range l.r.Manifest().Files {
		if err := cmp.Or(ctx.Err(), classify(l.r.Check(file.Name))); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) mapFiles(names ...string) (err error) {
	for _, name := range names {
		if l.files[name], err = l.r.File(name); err != nil {
			return classify(err)
		}
	}
	return nil
}

// fingerprint tells caches which snapshot they are of. It leaves out the history and the
// index, so that a seed keeps its caches in the cluster that it founds.
func (l *loader) fingerprint() []byte {
	hash, placeless := sha256.New(), l.header
	placeless.History, placeless.Index = 0, 0
	_ = json.NewEncoder(hash).Encode(placeless)
	for _, file := range l.r.Manifest().Files {
		if file.Name != headerFile {
			_, _ = fmt.Fprintln(hash, file.Name, file.Size, file.CRC32C)
		}
	}
	return hash.Sum(nil)
}

// damaged passes on a nil err.
func (l *loader) damaged(file string, err error) error {
	if err == nil {
		return nil
	}
	return &DamageError{fmt.Errorf("%s: %w", filepath.Join(l.dir, file), err)}
}

func (l *loader) readHeader() error {
	if !l.r.Has(headerFile) {
		return l.damaged(manifestFile, fmt.Errorf("%s is not listed, so no Graft store wrote this snapshot", headerFile))
	}
	if err := l.mapFiles(headerFile); err != nil {
		return err
	}
	var features struct{ Features []string }
	if err := json.Unmarshal(l.files[headerFile], &features); err != nil {
		return l.damaged(headerFile, err)
	}
	if !slices.Equal(features.Features, []string{baseFeature}) && !slices.Equal(features.Features, []string{baseFeature, schemaFeature}) {
		return fmt.Errorf("%s was %w (it needs %q); upgrade Graft", l.dir, ErrUnsupported, features.Features)
	}
	for _, name := range []string{"labels.bin", "properties.bin", "mapper.bin", nodesFile, edgesFile, vacanciesFile, valuesFile, metaFile} {
		if !l.r.Has(name) {
			return l.damaged(manifestFile, fmt.Errorf("%s is not listed", name))
		}
	}
	if err := json.Unmarshal(l.files[headerFile], &l.header); err != nil {
		return l.damaged(headerFile, err)
	}
	return l.damaged(headerFile, cmp.Or(l.readSchema(),
		internAll(&l.labels, l.header.Labels), internAll(&l.types, l.header.Types), internAll(&l.propertyNames, l.header.PropertyNames)))
}

func internAll(names *state.Names, list []string) error {
	owner := &cowtree.Owner{}
	for i, name := range list {
		if err := graph.CheckName("name", name); err != nil {
			return err
		}
		if token, _ := names.Intern(owner, name); int(token) != i+1 {
			return fmt.Errorf("the name %q is repeated, or one too many", name)
		}
	}
	return nil
}

func (l *loader) readMeta(meta *state.Meta) error {
	if err := l.mapFiles(metaFile); err != nil {
		return err
	}
	owner, r := &cowtree.Owner{}, codec.NewReader(codec.Borrow(l.files[metaFile]))
	for r.Len() > 0 {
		meta.Set(owner, r.Text(), r.Text())
	}
	return l.damaged(metaFile, r.Err())
}
