package state

import (
	"iter"
	"strings"

	"github.com/graftdb/graft/storage/internal/cowtree"
)

// Meta is an ordered map of byte strings, kept on the heap beside the graph.
type Meta struct{ entries cowtree.Tree[metaEntry] }

type metaEntry struct{ key, value string }

func (a metaEntry) Compare(b metaEntry) int { return strings.Compare(a.key, b.key) }

func (a metaEntry) Rank() uint64 { return cowtree.RankOf(a.key) }

// Get returns the value of key.
func (m *Meta) Get(key string) (string, bool) {
	entry, ok := m.entries.Get(metaEntry{key: key})
	return entry.value, ok
}

// WithPrefix yields, in order, the entries whose key starts with prefix.
func (m *Meta) WithPrefix(prefix string) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for entry := range m.entries.From(metaEntry{key: prefix}) {
			if !strings.HasPrefix(entry.key, prefix) || !yield(entry.key, entry.value) {
				return
			}
		}
	}
}

// Set gives key a value.
func (m *Meta) Set(owner *cowtree.Owner, key, value string) {
	m.entries.Set(owner, metaEntry{strings.Clone(key), strings.Clone(value)})
}

// Delete removes the keys from first up to but excluding end, and reports
// whether there were any.
func (m *Meta) Delete(owner *cowtree.Owner, first, end string) (deleted bool) {
	for {
		run := m.entries.Seek(metaEntry{key: first})
		if len(run) == 0 || run[0].key >= end {
			return deleted
		}
		deleted = m.entries.Delete(owner, run[0])
	}
}
