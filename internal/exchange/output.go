package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/packed"
	"github.com/graftdb/graft/internal/exchange/whole"
	"github.com/graftdb/graft/storage"
)

// WriteOptions adjusts an Output.
type WriteOptions struct {
	// Format, if it is empty, follows from the path: a snapshot has no extension.
	Format Format
	// ForBackup lets Check pass a folder that holds a backup.
	ForBackup bool
	// Stdout is the output named "-".
	Stdout io.Writer
	format.WriteOptions
}

// An Output is a place to write a graph, and a format.
type Output struct {
	path  string
	codec codec
	opts  format.WriteOptions

	forBackup bool
	stdout    io.Writer // in place of path
}

// A Result describes a graph that was written.
type Result struct {
	Format       Format
	Nodes, Edges int // of the graph; the notes say if some were lost
	Notes        []string
}

// NewOutput settles the format. It fails only on a mistake in its arguments.
func NewOutput(path string, opts WriteOptions) (*Output, error) {
	if path == "" || path == standardStream && opts.Stdout == nil {
		return nil, errors.New("the output must be a file or a folder; name one")
	}
	o := &Output{path: followLink(filepath.Clean(path)), opts: opts.WriteOptions, forBackup: opts.ForBackup}
	if path == standardStream {
		o.path, o.stdout = path, opts.Stdout
	}
	c, err := outputCodec(filepath.Clean(path), opts.Format)
	packing, compressed := packed.ByName(path)
	streams := listed(formatsWith(func(c codec) bool { return c.stream != nil }))
	switch {
	case o.stdout != nil && (err != nil || c.stream == nil):
		return nil, fmt.Errorf("standard output needs a format that is one stream; give --format (--to), one of %s", streams)
	case err != nil:
		return nil, err
	case !c.writable():
		return nil, fmt.Errorf("the format %s cannot be written; use one of %s", c.name, listed(Writable()))
	case compressed && c.stream == nil && !opts.ForBackup:
		return nil, fmt.Errorf("the format %s cannot be compressed; leave out %s, or use one of %s", c.name, filepath.Ext(path), streams)
	case opts.Weight != "" && !c.weighted:
		return nil, fmt.Errorf("the format %s has no weights, and keeps the property as it is; leave out --weight", c.name)
	case opts.Spreadsheet && c.name != CSV:
		return nil, fmt.Errorf("--spreadsheet is for the format csv, not %s; leave it out", c.name)
	}
	if c.stream != nil {
		if compressed {
			c.stream = packing.Around(c.stream)
		}
		c.write = whole.File(c.stream)
	}
	o.codec = c
	return o, nil
}

func outputCodec(path string, given Format) (codec, error) {
	if given != "" {
		return given.codec()
	}
	name := packed.TrimSuffix(path)
	if c, known := findCodec(func(c codec) bool { return hasSuffix(name, c.suffixes...) }); known {
		return c, nil
	}
	switch {
	case hasSuffix(name, ".txt"):
		return EdgeList.codec()
	case filepath.Ext(path) == "" || isSnapshot(path):
		return Snapshot.codec()
	default:
		return codec{}, fmt.Errorf("the name %s does not tell the format; end it in one such as .jsonl, .graphml or .parquet, "+
			"or give --format (--to), one of %s", path, listed(Writable()))
	}
}

// Check fails if writing would destroy anything but an earlier output. Write
// does it too; calling it first saves a wait.
func (o *Output) Check() error {
	if o.stdout != nil {
		return nil
	}
	isDir := o.codec.name == Snapshot || o.codec.name == CSV
	if parent, err := os.Stat(filepath.Dir(o.path)); err != nil || !parent.IsDir() {
		return fmt.Errorf("there is no folder %s to hold the output; create it", filepath.Dir(o.path))
	}
	if owner, owned := ownerOf(o.path); owned {
		return fmt.Errorf("writing %s would damage %s; choose a name outside it", o.path, owner)
	}
	if err := CheckNotSetAside(o.path); err != nil && isDir {
		return err
	}
	for _, suffix := range []string{".tmp", ".bak"} {
		if exists(o.path+suffix) && (isDir || suffix == ".tmp") {
			return fmt.Errorf("writing %s would remove %s; move that away, or remove it if an interrupted run left it", o.path, o.path+suffix)
		}
	}
	info, err := os.Stat(o.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !isDir && info.Mode().IsRegular():
		return nil
	case !isDir:
		return fmt.Errorf("%s is not a regular file, which the format %s is; choose another name", o.path, o.codec.name)
	case o.codec.name == CSV:
		return checkOnlyCSVExport(o.path)
	case o.forBackup:
		return CheckOnlySnapshot(o.path)
	default:
		return checkReplaceable(o.path)
	}
}

// Write replaces the output with g in one step, or leaves it as it was.
// Standard output may get a part.
func (o *Output) Write(ctx context.Context, g storage.Reader) (Result, error) {
	if err := errors.Join(o.Check(), o.checkWeight(g)); err != nil {
		return Result{}, err
	}
	notes, err := o.write(ctx, g)
	return Result{Format: o.codec.name, Nodes: g.NodeCount(), Edges: g.EdgeCount(), Notes: notes}, err
}

func (o *Output) write(ctx context.Context, g storage.Reader) (notes []string, err error) {
	if o.stdout != nil {
		return whole.Stream(ctx, o.stdout, o.codec.stream, g, o.opts)
	}
	return o.codec.write(ctx, o.path, g, o.opts)
}

func (o *Output) checkWeight(g storage.Reader) error {
	if o.opts.Weight == "" || g.EdgeCount() == 0 {
		return nil
	}
	for id := range g.Edges() {
		if !g.EdgeProperty(id, o.opts.Weight).IsNull() {
			return nil
		}
	}
	return fmt.Errorf("no edge has the property %q; correct --weight", o.opts.Weight)
}
