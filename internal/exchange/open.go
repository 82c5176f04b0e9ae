package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/packed"
	"github.com/graftdb/graft/internal/exchange/xlsx"
)

// ReadOptions adjusts Open.
type ReadOptions struct {
	// Format is that of every input. If it is empty their content decides.
	Format Format
	// Stdin is the input named "-".
	Stdin io.Reader
	// Mapping (--mapping) is the path of a file with settings for each input.
	Mapping string
	// Sheet (--sheet) is the one sheet to read of each workbook.
	Sheet string
	// IDSpace (--id-space) makes every key IDSpace:id. FromSpace and ToSpace
	// (--from-space, --to-space) do so for endpoints, and default to IDSpace.
	IDSpace, FromSpace, ToSpace string
	format.ReadOptions
}

// A request is one input on its way from an argument to a Source.
type request struct {
	Input
	opts ReadOptions

	file   heldFile
	header string // the file that holds its header, as the user named it
	found  bool   // in a folder or by a pattern, so it yields to one that is named
	mapped bool   // by the mapping file

	local   string // the regular file or folder to read
	aliases []string
	sheet   *xlsx.Sheet
}

// An opener holds what the requests of one Open share.
type opener struct {
	opts    ReadOptions
	scratch *packed.Scratch
	copies  map[string]packed.File // by the path that the user gave
}

// Open opens the inputs of one import: files, folders, "-", NAME=FILE,
// HEADER,PART,... and what the mapping file lists. They must be closed.
func Open(ctx context.Context, args []string, opts ReadOptions) (inputs Inputs, err error) {
	o := &opener{opts: opts, scratch: &packed.Scratch{}, copies: map[string]packed.File{}}
	defer func() {
		if err != nil {
			inputs, err = nil, errors.Join(err, inputs.Close(), o.scratch.Remove())
		}
	}()
	named, err := o.requests(ctx, args)
	if err != nil {
		return nil, err
	}
	var requests []*request
	for _, r := range named {
		prepared, err := o.prepare(ctx, r)
		if err != nil {
			return nil, err
		}
		requests = append(requests, prepared...)
	}
	if opts.Sheet != "" && !slices.ContainsFunc(requests, func(r *request) bool { return r.sheet != nil }) {
		return nil, errors.New("no input is a workbook; leave out --sheet")
	}
	names := takenNames{}
	for _, r := range requests {
		if len(requests) > 1 {
			r.opts.Space = names.take(filepath.Base(r.Path))
		}
		if err := r.open(ctx, len(named) == 1); err != nil {
			return inputs, err
		}
		r.scratch = o.scratch
		inputs = append(inputs, &r.Input)
	}
	if err := assignSpaces(ctx, requests); err != nil {
		return inputs, err
	}
	return inputs, separateKinds(ctx, requests)
}

// takenNames hands out distinct names.
type takenNames map[string]bool

func (taken takenNames) take(wanted string) string {
	name := wanted
	for n := 2; taken[name]; n++ {
		name = wanted + "#" + strconv.Itoa(n)
	}
	taken[name] = true
	return name
}

// prepare finds a request's file and format. A workbook gives a request for each sheet.
func (o *opener) prepare(ctx context.Context, r *request) ([]*request, error) {
	if r.Format == Snapshot {
		return []*request{r}, nil
	}
	data, err := o.localize(ctx, r.file)
	if err != nil {
		return nil, err
	}
	r.local = data.Path
	r.alias(data.Path, r.Path)
	if data.Compression != "" {
		r.decisions = append(r.decisions, "compression: "+data.Compression)
	}
	if r.header != "" {
		if err := o.attachHeader(ctx, r); err != nil {
			return nil, err
		}
	}
	if r.Format, err = detect(r.local, r.opts); err != nil {
		return nil, fmt.Errorf("%s: %w", r.Path, format.WithoutPath(err))
	}
	if r.Format == XLSX {
		return o.sheets(ctx, r)
	}
	return []*request{r}, nil
}

// alias has messages say shown wherever they would say path.
func (r *request) alias(path, shown string) {
	if path != shown {
		r.aliases = append(r.aliases, path, shown)
	}
}

// sheets returns a request for each sheet of a workbook.
func (o *opener) sheets(ctx context.Context, book *request) (requests []*request, err error) {
	dir, err := o.scratch.NewFolder()
	if err != nil {
		return nil, err
	}
	sheets, notes, err := xlsx.Extract(ctx, book.local, dir, book.opts.Sheet)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", book.Path, format.WithoutPath(err))
	}
	for _, sheet := range sheets {
		r := *book
		r.Path, r.local, r.sheet = book.Path+"["+sheet.Name+"]", sheet.Path, &sheet
		r.aliases, r.decisions = slices.Clone(r.aliases), slices.Clone(r.decisions)
		r.alias(r.local, r.Path)
		r.opts.Delimiter, r.opts.Encoding, r.opts.PlainNumbers = xlsx.Delimiter, "", true
		r.notes = slices.Concat(notes, sheet.Notes)
		requests, book.folderNotes, notes = append(requests, &r), nil, nil
	}
	return requests, nil
}

func (r *request) open(ctx context.Context, alone bool) error {
	c, err := r.Format.codec()
	if err != nil {
		return err
	} else if !c.readable() {
		return fmt.Errorf("%s: the format %s is not read; save the graph as GraphML or as an edge list", r.Path, c.name)
	}
	if !alone && c.magic == "" && c.name != Snapshot && isBlank(r.local, r.opts.Encoding) {
		r.Source, r.notes = emptySource{}, append(r.notes, "the file is empty")
		return nil
	}
	if target := followLink(r.local); c.magic != "" && target != r.local { // Storage follows no links.
		r.local = target
		r.alias(target, r.Path)
	}
	words := newRewording(r.aliases, r.sheet)
	r.opts.EndsHaveSpaces = r.opts.FromSpace != "" || r.opts.ToSpace != ""
	source, err := c.open(ctx, r.local, r.opts.ReadOptions)
	if err == nil {
		r.Source = words.apply(source)
		return nil
	}
	if owner, owned := ownerOf(r.local); owned && c.name != Snapshot && c.magic == "" {
		return fmt.Errorf("%s is only a part of %s; name that folder", r.Path, owner)
	}
	return words.error(err)
}

type emptySource struct{}

func (emptySource) Read(context.Context, format.Part, func(format.Record) error) error { return nil }
func (emptySource) Describe() format.Description                                       { return format.Description{} }
func (emptySource) Close() error                                                       { return nil }
