package parquet

import (
	"encoding/json"
	"slices"

	"github.com/graftdb/graft/internal/exchange/exact"
	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/schemajson"
)

// The columns that every file of Graft's has, or may have.
const (
	kindColumn   = "_kind"
	idColumn     = "_id"
	labelsColumn = "_labels"
	fromColumn   = "_from"
	toColumn     = "_to"
	typeColumn   = "_type"
	restColumn   = "_properties"
)

// The values of kindColumn.
const (
	nodeKind = "node"
	edgeKind = "edge"
)

const (
	manifestKey     = "graft"
	manifestVersion = 1
)

// A manifest is the key-value metadata by which a file of Graft's describes itself.
type manifest struct {
	Version int `json:"version"`
	// KeylessPrefix starts the id of each node that has no key, and no key.
	KeylessPrefix string            `json:"keyless_prefix"`
	Columns       []manifestColumn  `json:"columns"`
	Schema        schemajson.Schema `json:"schema,omitempty"`
}

type manifestColumn struct {
	Column   string `json:"column"`
	Property string `json:"property"`
	// TextOf names the kind of the values if the column holds their exact text.
	TextOf string `json:"text_of,omitempty"`
}

// isGrafts reports whether Graft wrote the file, even if another program has saved it since.
func (s *source) isGrafts() bool {
	_, hasManifest := s.parquet.Lookup(manifestKey)
	return s.named(kindColumn) >= 0 && (hasManifest || min(s.named(idColumn), s.named(fromColumn), s.named(toColumn)) >= 0)
}

// applyManifest lays out a file that Graft wrote. Another program may have
// dropped columns of properties since, or added some.
func (s *source) applyManifest() (err error) {
	var m manifest
	if encoded, found := s.parquet.Lookup(manifestKey); !found {
		s.description.Notes = []string{"it has Graft's columns but has lost its metadata, so it has no indexes or constraints, " +
			"every _id is a key, and values that were written as text stay text"}
	} else if json.Unmarshal([]byte(encoded), &m) != nil || m.Version != manifestVersion || m.KeylessPrefix == "" {
		return format.Invalidf("its metadata %q is damaged, or from a newer Graft; export it again", manifestKey)
	}
	if s.description.Schema, err = m.Schema.AddTo(nil); err != nil {
		return err
	}
	s.keylessPrefix = m.KeylessPrefix
	roles := map[string]*int{
		kindColumn: &s.kind, idColumn: &s.key, labelsColumn: &s.label, fromColumn: &s.from, toColumn: &s.to, typeColumn: &s.edgeType, restColumn: &s.rest,
	}
	for i := range s.columns {
		c := &s.columns[i]
		if role := roles[c.field.name]; role != nil {
			*role, c.property = i, ""
		} else if j := slices.IndexFunc(m.Columns, func(d manifestColumn) bool { return d.Column == c.field.name }); j >= 0 {
			c.property = m.Columns[j].Property
			var known bool
			if c.textOf, known = exact.KindNamed(m.Columns[j].TextOf); !known && m.Columns[j].TextOf != "" {
				return format.Invalidf("its metadata names the type %s; read it with a newer Graft", format.Excerpt(m.Columns[j].TextOf))
			}
		}
	}
	if min(s.key, s.from, s.to) < 0 {
		return format.Invalidf("Graft wrote it, but one of the columns %s, %s and %s has been removed; export it again", idColumn, fromColumn, toColumn)
	}
	return nil
}
