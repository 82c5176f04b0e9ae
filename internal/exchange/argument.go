package exchange

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/storage/snapshot"
)

// standardStream is the argument for standard input or output.
const standardStream = "-"

// requests returns one request for each file that the arguments and the mapping file name.
func (o *opener) requests(ctx context.Context, args []string) (requests []*request, err error) {
	var mapping heldFile
	if o.opts.Mapping != "" {
		if mapping, err = statFile(o.opts.Mapping); err != nil {
			return nil, err
		}
		if requests, err = o.mappedRequests(ctx); err != nil {
			return nil, err
		}
	}
	for _, arg := range args {
		opts := o.opts
		name, path, err := cutName(arg)
		if err != nil {
			return nil, err
		} else if name != "" {
			opts.Name = name
		}
		more, err := o.expand(ctx, path, opts)
		if err != nil {
			return nil, err
		}
		requests = append(requests, more...)
	}
	requests = keepRequests(requests, func(r *request) bool { return !r.found || !os.SameFile(r.file.info, mapping.info) })
	if requests, err = withoutRepeats(requests); err != nil {
		return nil, err
	}
	if requests, err = o.pairHeaders(ctx, requests); err != nil {
		return nil, err
	}
	if len(requests) == 0 {
		return nil, errors.New("there is no input; name a file or a folder, or give --mapping")
	}
	if mapping.info != nil {
		requests[0].files = append(requests[0].files, mapping)
	}
	return requests, nil
}

// keepRequests drops the other requests, but not the notes of their folders.
func keepRequests(requests []*request, keep func(*request) bool) (kept []*request) {
	var notes []string
	for _, r := range requests {
		if notes = append(notes, r.folderNotes...); keep(r) {
			r.folderNotes, notes = notes, nil
			kept = append(kept, r)
		}
	}
	if len(kept) > 0 {
		kept[0].folderNotes = append(kept[0].folderNotes, notes...)
	}
	return kept
}

// cutName splits NAME=FILE, unless it is all the name of a file.
func cutName(arg string) (name, path string, err error) {
	name, path, named := strings.Cut(arg, "=")
	first, _, _ := strings.Cut(arg, ",")
	if !named || exists(arg) || exists(first) && strings.Contains(first, "=") || strings.ContainsAny(name, "/"+string(filepath.Separator)) {
		return "", arg, nil
	}
	if path == "" {
		return "", "", fmt.Errorf("%s names no file; the form is NAME=FILE", arg)
	}
	for label := range strings.SplitSeq(name, ":") {
		if err := graph.CheckName("label or type", label); err != nil {
			return "", "", fmt.Errorf("%s: %w; the form is NAME=FILE, or A:B=FILE for two labels", arg, err)
		}
	}
	return name, path, nil
}

// expand returns the requests for a file, a folder, or a list with commas.
func (o *opener) expand(ctx context.Context, path string, opts ReadOptions) ([]*request, error) {
	if paths := strings.Split(path, ","); len(paths) > 1 && !exists(path) && exists(paths[0]) {
		return o.expandList(ctx, slices.DeleteFunc(paths, func(p string) bool { return p == "" }), opts)
	}
	if path == standardStream {
		return []*request{o.stdinRequest(opts)}, nil
	}
	given := path
	if filepath.Base(path) == snapshot.ManifestFile && exists(path) {
		path = filepath.Dir(path)
	}
	file, err := statFile(path)
	switch isDir := err == nil && file.info.IsDir(); {
	case err != nil:
		return nil, err
	case !isDir && opts.Format == Snapshot:
		return nil, fmt.Errorf("%s is a file, and a snapshot is a folder; name the one that holds %s", path, snapshot.ManifestFile)
	case !isDir:
		return []*request{newRequest(file, opts)}, nil
	case opts.Format != Snapshot && !isStorage(path):
		return folderRequests(ctx, path, opts)
	case opts.Format != Snapshot && opts.Format != "":
		return nil, fmt.Errorf("%s is a folder of a database, and the format %s is a file; leave out the format", given, opts.Format)
	}
	dir, err := findSnapshot(followLink(path))
	if err == nil {
		file, err = statFile(dir)
	}
	r := newRequest(file, opts)
	r.Path, r.Format, r.local = given, Snapshot, dir
	return []*request{r}, err
}

func newRequest(file heldFile, opts ReadOptions) *request {
	r := &request{Input: Input{Path: file.path, files: []heldFile{file}}, opts: opts, file: file, header: opts.HeaderFile}
	r.opts.HeaderFile = ""
	return r
}

func (o *opener) stdinRequest(opts ReadOptions) *request {
	r := newRequest(heldFile{path: standardStream}, opts)
	r.Path, r.files = shownName(standardStream), nil
	if file, ok := o.opts.Stdin.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			r.files = []heldFile{{info: info}}
		}
	}
	return r
}

func shownName(path string) string {
	if path == standardStream {
		return "standard input"
	}
	return path
}

func statFile(path string) (heldFile, error) {
	info, err := os.Stat(path)
	if err != nil {
		return heldFile{}, fmt.Errorf("%s: %w; check the path", path, format.WithoutPath(err))
	}
	return heldFile{path, info}, nil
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

// withoutRepeats leaves one request for each file: the mapping's before an
// argument's, and one that is named before one that was found.
func withoutRepeats(requests []*request) ([]*request, error) {
	dropped := map[*request]bool{}
	bySize := map[int64][]*request{}
	for _, later := range requests {
		var size int64
		if later.file.info != nil {
			size = later.file.info.Size()
		}
		for _, earlier := range bySize[size] {
			if dropped[earlier] || earlier.file.path != later.file.path && !os.SameFile(earlier.file.info, later.file.info) {
				continue
			}
			loser, err := settleRepeat(earlier, later)
			if err != nil {
				return nil, err
			}
			dropped[loser] = true
		}
		bySize[size] = append(bySize[size], later)
	}
	return keepRequests(requests, func(r *request) bool { return !dropped[r] }), nil
}

// settleRepeat returns which of two requests for one file to drop, if any.
func settleRepeat(earlier, later *request) (loser *request, err error) {
	switch {
	case earlier.mapped && !later.mapped:
		earlier.inherit(later)
		return later, nil
	case earlier.found && !later.found:
		return earlier, nil
	case later.found && (!earlier.found || earlier.sameSettings(later)):
		return later, nil
	case earlier.mapped && !earlier.found && !earlier.sameSettings(later):
		return nil, nil // Such as two sheets, or a table of both nodes and edges.
	case earlier.Path == later.Path:
		return nil, fmt.Errorf("%s is the same file as an earlier input; name it once", later.Path)
	default:
		return nil, fmt.Errorf("%s and %s are the same file; name it once", earlier.Path, later.Path)
	}
}
