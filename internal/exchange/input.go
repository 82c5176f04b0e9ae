package exchange

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/packed"
)

// An Input is an open file, sheet or snapshot directory.
type Input struct {
	format.Source
	Path   string // as the user would name it; it need not be a file's
	Format Format

	files            []heldFile // those behind it
	decisions, notes []string   // besides the Source's
	folderNotes      []string   // about the folder that it, or an input beside it, was found in
	scratch          *packed.Scratch
}

// A heldFile is a file or folder of the user's, as it was when it was opened.
type heldFile struct {
	path string
	info fs.FileInfo
}

func (in *Input) String() string { return in.Path }

// Inputs are the inputs of one import.
type Inputs []*Input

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
	for _, file := range in.files {
		now, err := os.Stat(file.path)
		if err == nil && file.info.Mode().IsRegular() && (now.Size() != file.info.Size() || !now.ModTime().Equal(file.info.ModTime())) {
			return changedError(file.path)
		}
	}
	return nil
}

func changedError(path string) error {
	return fmt.Errorf("%s changed while it was being read; wait until it is complete", path)
}

// Describe is the Source's, with what was decided in order to open it.
func (in *Input) Describe() format.Description {
	d := in.Source.Describe()
	d.Decisions, d.Notes = slices.Concat(in.decisions, d.Decisions), slices.Concat(in.notes, d.Notes)
	return d
}

// find returns the input that has a file behind it, or nil.
func (inputs Inputs) find(info fs.FileInfo) *Input {
	for _, input := range inputs {
		if slices.ContainsFunc(input.files, func(file heldFile) bool { return os.SameFile(file.info, info) }) {
			return input
		}
	}
	return nil
}

// Holds reports whether writing path would overwrite or remove a file behind the inputs.
func (inputs Inputs) Holds(path string) bool {
	target, err := os.Stat(path)
	if err != nil || path == standardStream {
		return false
	}
	return inputs.find(target) != nil || target.IsDir() && slices.ContainsFunc(inputs, func(input *Input) bool {
		return slices.ContainsFunc(input.files, func(file heldFile) bool { return isWithin(file.path, target) })
	})
}

func isWithin(path string, folder fs.FileInfo) bool {
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	for dir := filepath.Dir(path); err == nil && dir != path; path, dir = dir, filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, folder) {
			return true
		}
	}
	return false
}

// Notes returns the inputs' notes, each after its path.
func (inputs Inputs) Notes() (notes []string) {
	for _, input := range inputs {
		notes = append(notes, input.folderNotes...)
		for _, note := range input.Describe().Notes {
			notes = append(notes, input.Path+": "+note)
		}
	}
	return notes
}

// Close closes every input, and removes what was unpacked.
func (inputs Inputs) Close() (err error) {
	for _, input := range inputs {
		err = errors.Join(err, input.Close())
	}
	for _, input := range inputs {
		err = errors.Join(err, input.scratch.Remove())
	}
	return err
}
