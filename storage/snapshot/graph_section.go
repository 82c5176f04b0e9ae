package snapshot

import (
	"cmp"
	"context"
	"slices"
	"sort"
)

// recordsPerCheck is how much work a join does between looks at its context.
const recordsPerCheck = 1 << 12

// A position says where a record's owner ends and its contents begin.
type position struct {
	src, dst uint64 // dst is 0 for a node
	at       int
}

func (p position) compareOwner(src, dst uint64) int {
	if p.src != src {
		return cmp.Compare(p.src, src)
	}
	return cmp.Compare(p.dst, dst)
}

// A section finds the records of an owner in one checked run of a component.
type section struct {
	data    []byte
	names   []string
	ofPairs bool
	records []position // by owner, then by handle if they have one, then in file order
}

// locate consumes a count and its records. contents consumes what follows an
// owner, and reports whether the record is to be kept.
func (s *section) locate(ctx context.Context, d *decoder, minSize uint64, contents func() bool) {
	count := d.count(minSize, maxRecords)
	s.data, s.records = d.data, make([]position, 0, count)
	for i := uint64(0); i < count && d.err == nil; i++ {
		p := position{src: d.uint64()}
		if s.ofPairs {
			p.dst = d.uint64()
		}
		if p.at = d.at; contents() {
			s.records = append(s.records, p)
		}
		if i%recordsPerCheck == 0 && d.err == nil {
			d.err = ctx.Err()
		}
	}
}

// sort orders the records by owner, then by rank, then as in the file.
func (s *section) sort(rank func(position) uint64) {
	slices.SortFunc(s.records, func(a, b position) int {
		if order := a.compareOwner(b.src, b.dst); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.at, b.at))
	})
}

func unranked(position) uint64 { return 0 }

func (s *section) handleAt(p position) uint64 { return word(s.data[p.at:], 0) }

func (s *section) decoderAt(p position) decoder { return decoder{data: s.data, at: p.at} }

func (s *section) of(src, dst uint64) []position {
	return equalRange(s.records, func(p position) int { return p.compareOwner(src, dst) })
}

// equalRange returns the part of a sorted slice for which compare gives 0.
func equalRange(sorted []position, compare func(position) int) []position {
	sorted = sorted[sort.Search(len(sorted), func(i int) bool { return compare(sorted[i]) >= 0 }):]
	bound := 1 // most runs are short, so their end is near
	for bound < len(sorted) && compare(sorted[bound]) == 0 {
		bound *= 2
	}
	return sorted[:sort.Search(min(bound, len(sorted)), func(i int) bool { return compare(sorted[i]) > 0 })]
}

type bitset []uint64

func newBitset(size uint64) bitset { return make(bitset, size/64+1) }

func (b bitset) add(i uint64)      { b[i/64] |= 1 << (i % 64) }
func (b bitset) has(i uint64) bool { return b[i/64]>>(i%64)&1 != 0 }
