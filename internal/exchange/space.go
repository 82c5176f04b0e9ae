package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/graftdb/graft/internal/exchange/format"
)

// An idSpace is the inputs whose nodes share one set of ids.
type idSpace struct {
	spaceName
	members  []*request
	prefixed bool  // its keys are name:id
	ids      idSet // nil until they are needed
}

// An idSet is the sorted hashes of ids.
type idSet []uint64

func hashID(ref format.Ref) uint64 { return xxhash.Sum64String(string(ref)) }

func (s idSet) has(hash uint64) bool {
	_, found := slices.BinarySearch(s, hash)
	return found
}

func (s idSet) overlaps(other idSet) bool {
	for len(s) > 0 && len(other) > 0 && s[0] != other[0] {
		if s[0] < other[0] {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return len(s) > 0 && len(other) > 0
}

func (s *idSpace) loadIDs(ctx context.Context) error {
	if s.ids != nil {
		return nil
	}
	ids := idSet{}
	for _, r := range s.members {
		err := r.ReadRows(ctx, format.Nodes, func(row *format.Row) error {
			if row.Bad == nil && row.Node.Key() != "" {
				ids = append(ids, hashID(row.Node))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	slices.Sort(ids)
	s.ids = slices.Compact(ids)
	return nil
}

func (s *idSpace) prefix() string {
	if s.prefixed {
		return s.name
	}
	return ""
}

// A spacePlan sorts the inputs of an import into id spaces.
type spacePlan struct {
	spaces []*idSpace
	global idSpace // the inputs whose ids are keys as they are
	of     map[*request]*idSpace
}

// assignSpaces keeps ids that are unique only within an input from merging
// unrelated nodes, by making their keys Space:id where they would.
func assignSpaces(ctx context.Context, requests []*request) error {
	local := slices.DeleteFunc(slices.Clone(requests), func(r *request) bool { return !r.hasLocalIDs() })
	if len(local) < 2 && !slices.ContainsFunc(requests, (*request).hasGivenSpace) {
		return nil
	}
	p := &spacePlan{of: map[*request]*idSpace{}}
	for _, r := range requests {
		if !r.hasLocalIDs() && r.opts.IDSpace == "" {
			p.global.members = append(p.global.members, r)
		} else if has, err := r.hasRow(ctx, format.Nodes, func(*format.Row) bool { return true }); err != nil {
			return err
		} else if has {
			p.add(r)
		}
	}
	if err := p.separate(ctx); err != nil {
		return err
	}
	for _, r := range requests {
		for _, s := range p.spaces {
			s.prefixed = s.prefixed || strings.EqualFold(s.name, r.opts.FromSpace) || strings.EqualFold(s.name, r.opts.ToSpace)
		}
	}
	// No source changes until all are settled, since that reads their ids.
	sources := make([]spacedSource, len(requests))
	for i, r := range requests {
		var err error
		if sources[i], err = p.settle(ctx, r); err != nil {
			return err
		}
	}
	for i, r := range requests {
		if source := sources[i]; source.nodes != "" || source.ends != [2]string{} {
			r.Source = source
		}
	}
	return nil
}

// hasLocalIDs counts an edge list too, whose ids are those of the files beside it.
func (r *request) hasLocalIDs() bool { return r.Describe().Identity.Local || r.Format == EdgeList }

func (r *request) hasGivenSpace() bool {
	return cmp.Or(r.opts.IDSpace, r.opts.FromSpace, r.opts.ToSpace) != ""
}

func (r *request) hasRow(ctx context.Context, part format.Part, match func(*format.Row) bool) (bool, error) {
	found := errors.New("found")
	err := r.ReadRows(ctx, part, func(row *format.Row) error {
		if match(row) {
			return found
		}
		return nil
	})
	if errors.Is(err, found) {
		return true, nil
	}
	return false, err
}

func (p *spacePlan) add(r *request) {
	name := r.spaceName()
	i := slices.IndexFunc(p.spaces, func(s *idSpace) bool { return s.spaceName == name })
	if i < 0 {
		i, p.spaces = len(p.spaces), append(p.spaces, &idSpace{spaceName: name})
	}
	s := p.spaces[i]
	s.members, s.prefixed, p.of[r] = append(s.members, r), s.prefixed || r.opts.IDSpace != "", s
}

// separate gives every space a prefix if any two share an id. Spaces of one name
// from different places become one if they share none, and are renamed otherwise.
func (p *spacePlan) separate(ctx context.Context) error {
	if len(p.spaces) < 2 || !slices.ContainsFunc(p.spaces, func(s *idSpace) bool { return !s.prefixed }) {
		return nil
	}
	var kept []*idSpace
	var clash []*idSpace
	for _, s := range p.spaces {
		if err := s.loadIDs(ctx); err != nil {
			return err
		}
		if i := slices.IndexFunc(kept, func(k *idSpace) bool { return k.ids.overlaps(s.ids) }); i >= 0 && clash == nil {
			clash = []*idSpace{kept[i], s}
		}
		if i := slices.IndexFunc(kept, func(k *idSpace) bool { return k.name == s.name && !k.ids.overlaps(s.ids) }); i >= 0 {
			p.merge(kept[i], s)
		} else {
			kept = append(kept, s)
		}
	}
	p.spaces = kept
	if clash == nil {
		return nil
	}
	makeNamesDistinct(p.spaces)
	var keys []string
	for _, s := range p.spaces {
		s.prefixed, keys = true, append(keys, s.name+":id")
	}
	first := clash[0].members[0]
	first.notes = append(first.notes, fmt.Sprintf("some of its ids are also in %s, so the nodes are kept apart by the keys %s; "+
		"if they are the same nodes, give the files one --id-space", clash[1].members[0].Path, listed(keys)))
	return nil
}

func (p *spacePlan) merge(into, s *idSpace) {
	into.members, into.prefixed, into.ids = append(into.members, s.members...), into.prefixed || s.prefixed, append(into.ids, s.ids...)
	slices.Sort(into.ids)
	for _, r := range s.members {
		p.of[r] = into
	}
}

// settle returns r's source with the prefixes of its nodes and endpoints.
func (p *spacePlan) settle(ctx context.Context, r *request) (source spacedSource, err error) {
	source.Source = r.Source
	if own := p.of[r]; own != nil && own.prefixed {
		source.nodes, source.ends = own.name, [2]string{own.name, own.name}
		r.decisions = append(r.decisions, "id space: "+own.name)
		return source, nil
	}
	source.ends = [2]string{p.spelled(cmp.Or(r.opts.FromSpace, r.opts.IDSpace)), p.spelled(cmp.Or(r.opts.ToSpace, r.opts.IDSpace))}
	if p.of[r] == nil && r.hasLocalIDs() && slices.ContainsFunc(p.spaces, func(s *idSpace) bool { return s.prefixed }) {
		if source.ends, err = p.endpointSpaces(ctx, r, source.ends); err != nil {
			return source, err
		}
	}
	if source.ends != [2]string{} {
		r.decisions = append(r.decisions, fmt.Sprintf("id spaces: from %s, to %s", cmp.Or(source.ends[0], "none"), cmp.Or(source.ends[1], "none")))
	}
	return source, nil
}

// spelled returns a space's name in the case that its nodes have it in.
func (p *spacePlan) spelled(name string) string {
	if !slices.ContainsFunc(p.spaces, func(s *idSpace) bool { return s.name == name }) {
		if i := slices.IndexFunc(p.spaces, func(s *idSpace) bool { return strings.EqualFold(s.name, name) }); i >= 0 {
			return p.spaces[i].name
		}
	}
	return name
}
