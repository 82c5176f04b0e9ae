// Package base builds and reads the mapped/ folder of a snapshot: a whole graph
// at one revision, laid out to be used in place. docs/formats.md has the bytes.
//
// Everything that a Base returns points into its files and dies with Close.
package base

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/graftdb/graft/storage/csrfile"
	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/vfs"
)

// A Table is one of the three sets of columns.
type Table uint8

// The tables. A label is a column whose values are all true.
const (
	Labels Table = iota
	NodeProperties
	EdgeProperties
	TableCount
)

const (
	stampFile = "stamp"
	nodesFile = "nodes.bin"
	edgesFile = "edges.bin"
	outFile   = "out.csr"
	inFile    = "in.csr"

	stampMagic = "GRAFTMAP\x01"
)

func (t Table) file() string {
	return [...]string{"labels.bin", "node-properties.bin", "edge-properties.bin"}[t]
}

// A Base is an immutable graph. The zero Base is empty.
type Base struct {
	Nodes     Nodes
	Edges     []ident.Edge // by slot
	FreeEdges []uint32     // ascending slots
	Rows      [2]Rows      // by graph.Outgoing and graph.Incoming
	Tables    [TableCount]Columns

	mappings []vfs.Mapping
}

// Rows holds the links of every node slot in one direction, in ident.Link order.
type Rows struct {
	Offsets, Nodes, Tags []uint64
}

// Row returns the two words of each link of a slot.
func (r *Rows) Row(slot uint32) (nodes, tags []uint64) {
	if uint64(slot)+1 >= uint64(len(r.Offsets)) {
		return nil, nil
	}
	start, end := r.Offsets[slot], r.Offsets[slot+1]
	return r.Nodes[start:end], r.Tags[start:end]
}

// Open maps dir and checks every byte of it. It fails unless dir was built,
// completely, from the snapshot that source identifies.
func Open(fsys vfs.FS, dir string, source []byte) (*Base, error) {
	stamp, err := vfs.ReadFile(fsys, filepath.Join(dir, stampFile))
	if err != nil {
		return nil, err
	}
	b := &Base{}
	sums, err := b.mapFiles(fsys, dir)
	if err == nil && !bytes.Equal(stamp, newStamp(source, sums)) {
		err = fmt.Errorf("%s does not match the snapshot", filepath.Join(dir, stampFile))
	}
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

func newStamp(source, sums []byte) []byte {
	return append(append([]byte(stampMagic), source...), sums...)
}

type baseFile struct {
	name  string
	parse func([]byte) error
}

// files is in the order of the stamp.
func (b *Base) files() []baseFile {
	return []baseFile{
		{nodesFile, b.Nodes.parse},
		{edgesFile, func(data []byte) error { return parseSections(data, into(&b.Edges), into(&b.FreeEdges)) }},
		{outFile, b.Rows[0].parse},
		{inFile, b.Rows[1].parse},
		{Labels.file(), b.Tables[Labels].parse},
		{NodeProperties.file(), b.Tables[NodeProperties].parse},
		{EdgeProperties.file(), b.Tables[EdgeProperties].parse},
	}
}

// mapFiles returns the checksum that each file ends with.
func (b *Base) mapFiles(fsys vfs.FS, dir string) (sums []byte, err error) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		return nil, errors.New("storage needs a little-endian processor")
	}
	for _, file := range b.files() {
		path := filepath.Join(dir, file.name)
		mapping, err := fsys.Map(path)
		if err != nil {
			return nil, err
		}
		b.mappings = append(b.mappings, mapping)
		data := mapping.Bytes()
		if err := file.parse(data); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		sums = append(sums, data[len(data)-checksumBytes:]...)
	}
	return sums, nil
}

func (r *Rows) parse(data []byte) error {
	sections, err := csrfile.Parse(data)
	if err != nil {
		return err
	}
	r.Offsets, r.Nodes = sections.Offsets, sections.Targets
	r.Tags, err = csrfile.Reinterpret[uint64](sections.Weights, uint64(len(r.Nodes)))
	return err
}

// SurveyEdges returns, by token, the number of edges of each type. For each 64 slots it also returns
// their type, if all have one type and are in their first use, and otherwise 0.
func (b *Base) SurveyEdges() (counts []int, alike []ident.Token) {
	count := func(edgeType ident.Token, edges int) {
		for len(counts) <= int(edgeType) {
			counts = append(counts, 0)
		}
		counts[edgeType] += edges
	}
	for edges := range slices.Chunk(b.Edges, 64) {
		only := edges[0].Type
		if len(edges) < 64 || slices.ContainsFunc(edges, func(e ident.Edge) bool { return e.Type != only || e.State != ident.FirstUse }) {
			only = 0
		}
		if alike = append(alike, only); only != 0 {
			count(only, 64)
			continue
		}
		for _, edge := range edges {
			if edge.State.Live() {
				count(edge.Type, 1)
			}
		}
	}
	return counts, alike
}

// Adopt makes Close unmap one more file. It must be called before b is shared.
func (b *Base) Adopt(mapping vfs.Mapping) { b.mappings = append(b.mappings, mapping) }

// Close unmaps the files.
func (b *Base) Close() error {
	var err error
	for _, mapping := range b.mappings {
		err = errors.Join(err, mapping.Close())
	}
	b.mappings = nil
	return err
}
