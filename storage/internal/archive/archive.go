// Package archive turns a graph into a snapshot directory and back.
//
// The standard components are a GoGraph version-3 snapshot. graft/ adds what
// they cannot hold, and relies on the order in which Write emits their records.
// A member builds mapped/ and indexes/ from those files and never from the graph in
// memory, so it serves exactly what restoring its snapshot would give. Only WriteSeed
// writes both from one base.
package archive

import (
	"errors"
	"path/filepath"

	"github.com/graftdb/graft/storage/internal/ident"
	"github.com/graftdb/graft/storage/internal/state"
	"github.com/graftdb/graft/storage/vfs"
)

// The folders of a snapshot that can be rebuilt from the rest.
const (
	mappedDir = "mapped"
	indexDir  = "indexes"
)

// RemoveCaches removes from the snapshot in dir what Load can build again.
func RemoveCaches(fsys vfs.FS, dir string) error {
	return errors.Join(fsys.RemoveAll(filepath.Join(dir, mappedDir)), fsys.RemoveAll(filepath.Join(dir, indexDir)))
}

const (
	manifestFile  = "manifest.json"
	headerFile    = "graft/header.json"
	nodesFile     = "graft/nodes.bin"
	edgesFile     = "graft/edges.bin"
	vacanciesFile = "graft/vacancies.bin"
	valuesFile    = "graft/values.bin"
	metaFile      = "graft/meta.bin"

	// baseFeature is the layout of graft/ that this release writes.
	baseFeature = "graft-1"
	// schemaFeature follows it if there are indexes or constraints.
	schemaFeature = "schema-1"

	// keyless marks, in nodesFile, a node whose mapper key is generated.
	keyless ident.State = 1 << 31
)

type header struct {
	Features      []string `json:"features"` // a reader must know each
	History       uint64   `json:"history,string"`
	Index         uint64   `json:"index"`
	Revision      uint64   `json:"revision"`
	Time          int64    `json:"time,string"`
	EdgeSlots     uint32   `json:"edge_slots"`
	Labels        []string `json:"labels"` // by token, from 1
	Types         []string `json:"types"`
	PropertyNames []string `json:"property_names"`

	Schema []definition `json:"schema,omitempty"` // by name
}

func (h header) position() state.Position {
	return state.Position{History: h.History, Index: h.Index, Revision: h.Revision, Time: h.Time}
}

// A slotIndex finds the node slot that has a GoGraph id. It is dense however
// unevenly the keys fall into shards.
type slotIndex [256][]uint32

// slot returns 0 for an id that is not in use.
func (x *slotIndex) slot(id uint64) uint32 {
	if shard := x[uint8(id)]; id>>8 < uint64(len(shard)) {
		return shard[id>>8]
	}
	return 0
}

// add returns the next GoGraph id of a shard, now standing for slot.
func (x *slotIndex) add(shard uint8, slot uint32) uint64 {
	x[shard] = append(x[shard], slot)
	return uint64(len(x[shard])-1)<<8 | uint64(shard)
}

// end returns a number above every id.
func (x *slotIndex) end() uint64 {
	var fullest int
	for _, shard := range x {
		fullest = max(fullest, len(shard))
	}
	return uint64(fullest) << 8
}
