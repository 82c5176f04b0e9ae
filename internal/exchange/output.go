package exchange

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage"
)

// WriteOptions adjusts an Output.
type WriteOptions struct {
	// Format, if it is empty, follows from the path: a snapshot has no extension.
	Format Format
	// ForBackup lets Check pass a folder that holds a backup.
	ForBackup bool
	format.WriteOptions
}

// An Output is a place to write a graph, and a format.
type Output struct {
	path  string
	codec codec
	opts  format.WriteOptions

	forBackup bool
}

// A Result describes a graph that was written.
type Result struct {
	Format       Format
	Nodes, Edges int // of the graph; the notes say if some were lost
	Notes        []string
}

// NewOutput settles the format. It fails only on a mistake in its arguments.
func NewOutput(path string, opts WriteOptions) (*Output, error) {
	if path == "" || path == "-" {
		return nil, errors.New("the output must be a file or a folder; name one")
	}
	path = filepath.Clean(path)
	c, err := opts.Format.codec()
	if opts.Format == "" {
		var known bool
		if c, known = codecByName(path); known {
			err = nil
		} else if filepath.Ext(path) == "" || isSnapshot(path) {
			c, err = Snapshot.codec()
		}
	}
	switch {
	case err != nil && opts.Format == "":
		return nil, fmt.Errorf("the name %s does not tell the format; end it in .csr, .lorasnap or .kwal, or give --format (--to), one of %s", path, listed(Writable()))
	case err != nil:
		return nil, err
	case c.write == nil:
		return nil, fmt.Errorf("the format %s cannot be written; use one of %s", c.name, listed(Writable()))
	case opts.Weight != "" && !c.weighted:
		return nil, fmt.Errorf("the format %s has no weights, and keeps the property as it is; leave out --weight", c.name)
	}
	return &Output{path: followLink(path), codec: c, opts: opts.WriteOptions, forBackup: opts.ForBackup}, nil
}

func listed(formats []Format) string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = string(f)
	}
	return strings.Join(names, ", ")
}

// Check fails if writing would destroy anything but an earlier output. Write
// does it too; calling it first saves a wait.
func (o *Output) Check() error {
	isDir := o.codec.name == Snapshot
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
	case o.forBackup:
		return CheckOnlySnapshot(o.path)
	default:
		return checkReplaceable(o.path)
	}
}

// Write replaces the output with g in one step, or leaves it as it was.
func (o *Output) Write(ctx context.Context, g storage.Reader) (Result, error) {
	if err := errors.Join(o.Check(), o.checkWeight(g)); err != nil {
		return Result{}, err
	}
	notes, err := o.codec.write(ctx, o.path, g, o.opts)
	return Result{Format: o.codec.name, Nodes: g.NodeCount(), Edges: g.EdgeCount(), Notes: notes}, err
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
