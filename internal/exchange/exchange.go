// Package exchange moves graphs between Graft and the files of other tools. It
// tells which format a file has, and leaves each format to a package of its own.
package exchange

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/csvfile"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/gograph"
	"github.com/graftdb/graft/internal/exchange/kglite"
	"github.com/graftdb/graft/internal/exchange/lora"
	"github.com/graftdb/graft/storage"
)

// A Format is the name by which users know one.
type Format string

// The formats.
const (
	Snapshot Format = "snapshot"
	CSRFile  Format = "csrfile"
	LoraSnap Format = "lorasnap"
	KWAL     Format = "kwal"
	CSV      Format = "csv"
)

// A codec is all that this package knows of a format.
type codec struct {
	name     Format
	magic    string   // how its files start
	suffixes []string // how their names end
	weighted bool     // it has a place for weights
	open     func(context.Context, string, format.ReadOptions) (format.Source, error)
	write    func(context.Context, string, storage.Reader, format.WriteOptions) (notes []string, err error)
}

func codecs() []codec {
	return []codec{
		{name: Snapshot, suffixes: []string{".snapshot", ".snap"}, weighted: true, open: openSnapshot, write: writeSnapshot},
		{name: CSRFile, magic: "GGCS", suffixes: []string{".csr", ".csrfile", ".ggcs"}, weighted: true, open: gograph.OpenCSR, write: gograph.WriteCSR},
		{name: LoraSnap, magic: "LORASNAP", suffixes: []string{".lorasnap", ".lora"}, open: lora.Open, write: lora.Write},
		{name: KWAL, magic: "KWAL", suffixes: []string{".kwal", "-wal"}, open: kglite.Open, write: kglite.Write},
		{name: CSV, suffixes: []string{".csv", ".tsv"}, open: csvfile.Open},
	}
}

func findCodec(match func(codec) bool) (c codec, found bool) {
	all := codecs()
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i], true
	}
	return codec{}, false
}

func (f Format) codec() (codec, error) {
	c, found := findCodec(func(c codec) bool { return c.name == f })
	if !found {
		return c, fmt.Errorf("there is no format %q", f)
	}
	return c, nil
}

func codecByName(path string) (codec, bool) {
	return findCodec(func(c codec) bool {
		return slices.ContainsFunc(c.suffixes, func(suffix string) bool { return strings.HasSuffix(strings.ToLower(path), suffix) })
	})
}

// Readable lists the formats that can be read.
func Readable() (formats []Format) {
	for _, c := range codecs() {
		formats = append(formats, c.name)
	}
	return formats
}

// Writable lists the formats that can be written.
func Writable() (formats []Format) {
	for _, c := range codecs() {
		if c.write != nil {
			formats = append(formats, c.name)
		}
	}
	return formats
}
