// Package exchange moves graphs between Graft and the files of other tools. It
// tells which format a file has, and leaves each format to a package of its own.
package exchange

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/csvfile"
	"github.com/graftdb/graft/internal/exchange/csvwrite"
	"github.com/graftdb/graft/internal/exchange/cypherscript"
	"github.com/graftdb/graft/internal/exchange/dot"
	"github.com/graftdb/graft/internal/exchange/edgelist"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/gograph"
	"github.com/graftdb/graft/internal/exchange/graphml"
	"github.com/graftdb/graft/internal/exchange/jsonl"
	"github.com/graftdb/graft/internal/exchange/kglite"
	"github.com/graftdb/graft/internal/exchange/lora"
	"github.com/graftdb/graft/internal/exchange/parquet"
	"github.com/graftdb/graft/internal/exchange/whole"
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
	JSONL    Format = "jsonl"
	GraphML  Format = "graphml"
	EdgeList Format = "edgelist"
	AdjList  Format = "adjlist"
	Parquet  Format = "parquet"
	XLSX     Format = "xlsx"
	DOT      Format = "dot"
)

// JSONAlias is another name for JSONL.
const JSONAlias = "json"

// A shape says how much of a graph one file holds.
type shape int

const (
	wholeGraph shape = iota
	table            // nodes or edges, in rows
	idList           // ids, and perhaps weights
)

// A codec is all that this package knows of a format.
type codec struct {
	name          Format
	shape         shape
	magic         string   // how its files start, if they are binary
	suffixes      []string // how their names end
	inputSuffixes []string // further ones, that no output has
	weighted      bool     // it has a place for weights
	open          func(context.Context, string, format.ReadOptions) (format.Source, error)
	write         whole.Writer
	stream        format.StreamWriter // in place of write, if it can be piped and compressed
}

func codecs() []codec {
	return []codec{
		{name: Snapshot, suffixes: []string{".snapshot", ".snap"}, weighted: true, open: openSnapshot, write: writeSnapshot},
		{name: CSRFile, magic: "GGCS", suffixes: []string{".csr", ".csrfile", ".ggcs"}, weighted: true, open: gograph.OpenCSR, write: gograph.WriteCSR},
		{name: LoraSnap, magic: "LORASNAP", suffixes: []string{".lorasnap", ".lora"}, open: lora.Open, write: lora.Write},
		{name: KWAL, magic: "KWAL", suffixes: []string{".kwal", "-wal"}, open: kglite.Open, write: kglite.Write},
		{
			name: CSV, shape: table, suffixes: []string{".csv"}, inputSuffixes: []string{".tsv", ".psv", ".tab"},
			open: csvfile.Open, write: whole.Folder(csvwrite.Write, checkOnlyCSVExport),
		},
		{name: JSONL, suffixes: []string{".jsonl", ".json", ".ndjson"}, open: jsonl.Open, stream: jsonl.Write},
		{name: GraphML, suffixes: []string{".graphml", ".xml"}, open: graphml.Open, stream: graphml.Write},
		{
			name: EdgeList, shape: idList, suffixes: []string{".edgelist", ".edges", ".el", ".e"}, inputSuffixes: []string{".v", ".mtx"},
			weighted: true, open: edgelist.Open, stream: edgelist.Write,
		},
		{name: AdjList, shape: idList, suffixes: []string{".adjlist"}, open: edgelist.OpenAdjacency},
		{
			name: Parquet, shape: table, magic: "PAR1", suffixes: []string{".parquet"}, inputSuffixes: []string{".pq", ".parq"},
			open: parquet.Open, stream: parquet.Write,
		},
		// Each sheet is read from a CSV file that is made of it.
		{name: XLSX, shape: table, suffixes: []string{".xlsx", ".xlsm"}, open: csvfile.Open},
		{name: DOT, suffixes: []string{".dot", ".gv"}, stream: dot.Write},
		{name: "cypher", suffixes: []string{".cypher"}, stream: cypherscript.Write},
	}
}

func (c codec) readable() bool { return c.open != nil }
func (c codec) writable() bool { return c.write != nil || c.stream != nil }

func findCodec(match func(codec) bool) (c codec, found bool) {
	all := codecs()
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i], true
	}
	return codec{}, false
}

func (f Format) codec() (codec, error) {
	c, found := findCodec(func(c codec) bool { return c.name == f || c.name == JSONL && f == JSONAlias })
	if !found {
		return c, fmt.Errorf("there is no format %q", f)
	}
	return c, nil
}

func hasSuffix(path string, suffixes ...string) bool {
	path = strings.ToLower(path)
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(path, suffix) })
}

// codecByName returns the format that an input's name suggests.
func codecByName(path string) (codec, bool) {
	return findCodec(func(c codec) bool { return hasSuffix(path, c.suffixes...) || hasSuffix(path, c.inputSuffixes...) })
}

func formatsWith(has func(codec) bool) (formats []Format) {
	for _, c := range codecs() {
		if has(c) {
			formats = append(formats, c.name)
		}
	}
	return formats
}

// Readable lists the formats that can be read.
func Readable() []Format { return formatsWith(codec.readable) }

// Writable lists the formats that can be written.
func Writable() []Format { return formatsWith(codec.writable) }

func listed[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}
