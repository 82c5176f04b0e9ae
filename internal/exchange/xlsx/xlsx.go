// Package xlsx turns the sheets of a workbook into CSV files, with the values
// that the cells store rather than those they display.
//
// excelize reads the workbook's sheet list and styles. Its row iterator tells
// neither a cell's type nor its style, so the cells are streamed here.
package xlsx

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/format"
)

// Delimiter is that of the CSV files.
const Delimiter = ","

// A workbook may unzip to maxUnzippedBytes, and past its first
// freeUnzippedBytes to maxExpansion times its size. So may a sheet, as CSV.
const (
	maxUnzippedBytes  = 4 << 30
	freeUnzippedBytes = 64 << 20
	maxExpansion      = 200
)

// A Sheet is a sheet that was written as CSV.
type Sheet struct {
	Name, Path string
	Notes      []string

	continued []int // the lines that go on with the row of the line before
}

// HasLineBreaks reports whether some row takes several lines of the file.
func (s *Sheet) HasLineBreaks() bool { return len(s.continued) > 0 }

// Row returns the number in the sheet of the row on a line of the file.
func (s *Sheet) Row(line int) int {
	extra, _ := slices.BinarySearch(s.continued, line+1)
	return line - extra
}

// Extract writes each visible sheet that has values into dir, or only the named
// one. The notes say which were left out. Errors do not name the workbook.
func Extract(ctx context.Context, path, dir, only string) (sheets []Sheet, notes []string, err error) {
	b, err := openBook(ctx, path, dir)
	if err != nil {
		return nil, nil, explain(err)
	}
	defer func() { err = errors.Join(err, b.close()) }()
	names := b.file.GetSheetList()
	if only != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, only) })
		if i < 0 {
			return nil, nil, format.Invalidf("there is no sheet %q; give --sheet one of %q", only, names)
		}
		names = names[i : i+1]
	}
	for i, name := range names {
		if visible, err := b.file.GetSheetVisible(name); err == nil && !visible && only == "" {
			notes = append(notes, fmt.Sprintf("the hidden sheet %q is left out; --sheet reads it", name))
			continue
		}
		sheet := Sheet{Name: name, Path: filepath.Join(dir, strconv.Itoa(i), fileName(name))}
		if filled, err := b.writeSheet(ctx, &sheet); err != nil {
			return nil, nil, fmt.Errorf("sheet %q: %w", name, explain(err))
		} else if filled {
			sheets = append(sheets, sheet)
		}
	}
	if len(sheets) == 0 {
		return nil, nil, format.Invalidf("there are no values to read, or only on hidden sheets; give --sheet one of %q", b.file.GetSheetList())
	}
	return sheets, notes, nil
}

// fileName keeps what it can of a sheet's name, since readers look at names.
func fileName(sheet string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, sheet) + ".csv"
}

// explain words the errors of zip and XML, which are about the workbook's insides.
func explain(err error) error {
	_, ofSystem := errors.AsType[*fs.PathError](err)
	if ofSystem || errors.Is(err, graph.ErrLimit) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return format.Invalidf("this is not an .xlsx workbook, or it is damaged (%v); save it again", err)
}

type book struct {
	archive  *zip.ReadCloser
	file     *excelize.File
	maxBytes int64

	parts   map[string]string // the part of each sheet
	strings []string
	styles  map[int]style
	is1904  bool
}

func openBook(ctx context.Context, path, scratch string) (_ *book, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	b := &book{maxBytes: min(maxUnzippedBytes, freeUnzippedBytes+maxExpansion*info.Size()), styles: map[int]style{}}
	if b.archive, err = zip.OpenReader(path); err != nil {
		return nil, err
	}
	if err := b.load(ctx, path, scratch); err != nil {
		return nil, errors.Join(err, b.close())
	}
	return b, nil
}

func (b *book) load(ctx context.Context, path, scratch string) (err error) {
	left := uint64(b.maxBytes)
	for _, part := range b.archive.File { // Package zip holds each part to its stated size.
		if part.UncompressedSize64 > left {
			return tooLarge()
		}
		left -= part.UncompressedSize64
	}
	if b.file, err = excelize.OpenFile(path, excelize.Options{TmpDir: scratch}); err != nil {
		return err
	}
	properties, err := b.file.GetWorkbookProps()
	if err != nil {
		return err
	}
	b.is1904 = properties.Date1904 != nil && *properties.Date1904
	return b.readParts(ctx)
}

func tooLarge() error {
	return format.Limitf("a workbook may unzip to 4 GiB, and to %d times its size; save its sheets as CSV", maxExpansion)
}

func (b *book) close() error {
	if b.file == nil {
		return b.archive.Close()
	}
	return errors.Join(b.file.Close(), b.archive.Close())
}
