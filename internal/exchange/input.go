package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/snapshot"
)

// ReadOptions adjusts Open.
type ReadOptions struct {
	// Format is that of every input. If it is empty their content decides.
	Format Format
	// Stdin is the input named "-".
	Stdin io.Reader
	// Mapping (--mapping) is the path of a file with settings for each input.
	Mapping string
	format.ReadOptions
}

// An Input is an open file or snapshot directory.
type Input struct {
	format.Source
	Path   string // as the user gave it
	Format Format

	info fs.FileInfo
}

func (in *Input) String() string { return in.Path }

// Inputs are the inputs of one import.
type Inputs []*Input

// Open opens the inputs of one import. They must be closed.
func Open(ctx context.Context, paths []string, opts ReadOptions) (Inputs, error) {
	var inputs Inputs
	for i, space := range spaces(paths) {
		opts.Space = space
		input, err := open(ctx, paths[i], opts)
		if err != nil {
			return nil, errors.Join(err, inputs.Close())
		}
		inputs = append(inputs, input)
		if earlier := inputs.find(input.info); earlier != input {
			return nil, errors.Join(fmt.Errorf("%s and %s are the same file; name it once", earlier.Path, input.Path), inputs.Close())
		}
	}
	return inputs, nil
}

// spaces gives each of several inputs a name of its own, by preference its file's.
func spaces(paths []string) []string {
	if len(paths) == 1 {
		return []string{""}
	}
	var names []string
	for _, path := range paths {
		name := filepath.Base(path)
		for n := 2; slices.Contains(names, name); n++ {
			name = filepath.Base(path) + "#" + strconv.Itoa(n)
		}
		names = append(names, name)
	}
	return names
}

func open(ctx context.Context, given string, opts ReadOptions) (*Input, error) {
	input := &Input{Path: given, Format: opts.Format}
	path, err := input.locate()
	if err != nil {
		return nil, err
	}
	if input.Format == "" {
		if input.Format, err = detect(path); err != nil {
			return nil, err
		}
	}
	c, err := input.Format.codec()
	if err == nil {
		input.Source, err = c.open(ctx, path, opts.ReadOptions)
	}
	if err != nil && input.Format == CSV {
		if owner, owned := ownerOf(path); owned {
			err = fmt.Errorf("%s is only a part of %s; name that folder", given, owner)
		}
	}
	return input, err
}

// locate returns the file or folder to read. Storage follows no links, but one
// that the user names is meant.
func (in *Input) locate() (path string, err error) {
	path = in.Path
	if filepath.Base(path) == snapshot.ManifestFile && exists(path) {
		path = filepath.Dir(path)
	}
	in.info, err = os.Stat(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("%s: %w; check the path", in.Path, pathErr.Err)
	}
	switch {
	case in.info.IsDir() && (in.Format == "" || in.Format == Snapshot):
		in.Format = Snapshot
		if path, err = findSnapshot(followLink(path)); err == nil {
			in.info, err = os.Stat(path)
		}
		return path, err
	case in.info.IsDir():
		return "", fmt.Errorf("%s is a folder, and the format %s is a file; name the files in it", in.Path, in.Format)
	case !in.info.Mode().IsRegular():
		return "", fmt.Errorf("%s is not a regular file, and input is read more than once; save it to a file first", in.Path)
	case in.Format == Snapshot:
		return "", fmt.Errorf("%s is a file, and a snapshot is a folder; name the one that holds %s", in.Path, snapshot.ManifestFile)
	default:
		return followLink(path), nil
	}
}

// followLink leaves a path as it is, for messages, unless it names a link.
func followLink(path string) string {
	if info, err := os.Lstat(filepath.Clean(path)); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return target
		}
	}
	return path
}

// Read is the Source's, on an input that has not changed since it was opened.
func (in *Input) Read(ctx context.Context, part format.Part, visit func(format.Record) error) error {
	if err := in.checkUnchanged(); err != nil {
		return err
	}
	return in.Source.Read(ctx, part, visit)
}

// ReadRows is Read for rows.
func (in *Input) ReadRows(ctx context.Context, part format.Part, visit func(*format.Row) error) error {
	if err := in.checkUnchanged(); err != nil {
		return err
	}
	return format.ReadRows(ctx, in.Source, part, visit)
}

func (in *Input) checkUnchanged() error {
	if now, err := os.Stat(in.Path); err == nil && in.info.Mode().IsRegular() && (now.Size() != in.info.Size() || !now.ModTime().Equal(in.info.ModTime())) {
		return in.Changed()
	}
	return nil
}

// Changed returns the error for an input that reads differently the second time.
func (in *Input) Changed() error {
	return fmt.Errorf("%s changed while it was being read; wait until it is complete", in.Path)
}

func (inputs Inputs) find(info fs.FileInfo) *Input {
	for _, input := range inputs {
		if os.SameFile(input.info, info) {
			return input
		}
	}
	return nil
}

// Holds reports whether writing path would overwrite or remove a file behind the inputs.
func (inputs Inputs) Holds(path string) bool {
	info, err := os.Stat(path)
	return err == nil && inputs.find(info) != nil
}

// Notes returns the inputs' notes, each after its path.
func (inputs Inputs) Notes() (notes []string) {
	for _, input := range inputs {
		for _, note := range input.Describe().Notes {
			notes = append(notes, input.Path+": "+note)
		}
	}
	return notes
}

// Close closes every input.
func (inputs Inputs) Close() (err error) {
	for _, input := range inputs {
		err = errors.Join(err, input.Close())
	}
	return err
}
