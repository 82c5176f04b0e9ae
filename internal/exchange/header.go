package exchange

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/packed"
)

var (
	headerSuffix = regexp.MustCompile(`(?i)[-_.]headers?$`)
	// partSuffix is how the files of one table are numbered.
	partSuffix = regexp.MustCompile(`(?i)([-_. ]+(part[-_. ]?)?\d+)+$`)
)

// stem returns a file's name without its folder, format and compression.
func stem(path string) string {
	name := packed.TrimSuffix(filepath.Base(path))
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// expandList returns the requests for HEADER,PART,... The first file may have
// data too. If it is not CSV, the files have nothing to share.
func (o *opener) expandList(ctx context.Context, paths []string, opts ReadOptions) (requests []*request, err error) {
	if c, known := codecByName(packed.TrimSuffix(paths[0])); len(paths) > 1 && (opts.Format == CSV || opts.Format == "" && (!known || c.name == CSV)) {
		first, err := statFile(paths[0])
		if err != nil {
			return nil, err
		}
		if headerOnly, err := o.isHeaderOnly(ctx, first, opts); err != nil {
			return nil, err
		} else if !headerOnly {
			requests = append(requests, newRequest(first, opts))
		}
		opts.HeaderFile, paths = paths[0], paths[1:]
	}
	for _, path := range paths {
		more, err := o.expand(ctx, path, opts)
		if err != nil {
			return nil, err
		}
		requests = append(requests, more...)
	}
	return requests, nil
}

func (o *opener) isHeaderOnly(ctx context.Context, file heldFile, opts ReadOptions) (bool, error) {
	local, err := o.localize(ctx, file)
	if err != nil {
		return false, err
	}
	sample, err := sampleText(local.Path, opts.Encoding)
	return err == nil && len(sampleLines(sample)) == 1, nil
}

// pairHeaders gives X.csv and X-part1.csv the header in X_header.csv, which is
// then no input itself. A header in the same folder comes first.
func (o *opener) pairHeaders(ctx context.Context, requests []*request) ([]*request, error) {
	headers := map[string][]*request{} // by X
	used := map[string]bool{}
	for _, r := range requests {
		if r.header != "" {
			used[filepath.Clean(r.header)] = true
		}
		if name := stem(r.file.path); headerSuffix.MatchString(name) && r.mayBeCSV() {
			if headerOnly, err := o.isHeaderOnly(ctx, r.file, r.opts); err != nil {
				return nil, err
			} else if name = strings.ToLower(headerSuffix.ReplaceAllString(name, "")); headerOnly {
				headers[name] = append(headers[name], r)
			}
		}
	}
	for _, r := range requests {
		if header := r.headerAmong(headers); header != nil && r.header == "" && len(r.opts.Columns) == 0 && r.mayBeCSV() {
			r.header, used[filepath.Clean(header.file.path)] = header.file.path, true
			if r.opts.Name == "" && !r.mapped {
				r.opts.Name = header.opts.Name
			}
		}
	}
	var failure error
	requests = keepRequests(requests, func(r *request) bool {
		if !used[filepath.Clean(r.file.path)] {
			return true
		}
		headerOnly, err := o.isHeaderOnly(ctx, r.file, r.opts)
		if err != nil {
			failure = err
		}
		return !headerOnly
	})
	return requests, failure
}

func (r *request) mayBeCSV() bool {
	c, known := codecByName(packed.TrimSuffix(r.file.path))
	return r.Format != Snapshot && (r.opts.Format == CSV || r.opts.Format == "" && (!known || c.name == CSV))
}

// headerAmong tries the longest name first, so that a_2024-part1 finds a_2024 before a.
func (r *request) headerAmong(headers map[string][]*request) *request {
	name := strings.ToLower(stem(r.file.path))
	for end := len(name); end >= len(partSuffix.ReplaceAllString(name, "")); end-- {
		candidates := headers[name[:end]]
		if end < len(name) && !strings.ContainsRune("-_. ", rune(name[end])) {
			continue
		}
		if i := slices.IndexFunc(candidates, func(h *request) bool { return filepath.Dir(h.file.path) == filepath.Dir(r.file.path) }); i >= 0 {
			return candidates[i]
		} else if len(candidates) == 1 && !r.found {
			return candidates[0]
		}
	}
	return nil
}

func (o *opener) attachHeader(ctx context.Context, r *request) error {
	file, err := statFile(r.header)
	if err != nil {
		return err
	} else if file.info.IsDir() {
		return fmt.Errorf("%s is a folder, and a header is a file", r.header)
	}
	local, err := o.localize(ctx, file)
	if err != nil {
		return err
	}
	r.opts.HeaderFile = local.Path
	r.alias(local.Path, r.header)
	r.files, r.decisions = append(r.files, file), append(r.decisions, "header file: "+r.header)
	return nil
}
