package exchange

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
)

// endpointSpaces fills in the prefixes of an edge table's two endpoint columns
// that the user has not given: by their headings, or else by their ids.
func (p *spacePlan) endpointSpaces(ctx context.Context, r *request, prefixes [2]string) ([2]string, error) {
	identity := r.Describe().Identity
	headings := [2]string{identity.FromHeading, identity.ToHeading}
	var open [2][]*idSpace // the candidates of each column that is not settled
	for end, heading := range headings {
		if prefixes[end] != "" {
			continue
		}
		if candidates := p.candidates(r, heading); len(candidates) == 1 {
			prefixes[end] = candidates[0].prefix()
		} else {
			open[end] = candidates
		}
	}
	if open[0] == nil && open[1] == nil {
		return prefixes, nil
	}
	fitting, hasEdges, err := spacesWithAllIDs(ctx, r, open)
	if err != nil || !hasEdges {
		return prefixes, err
	}
	settled := true
	for end := range open {
		if len(fitting[end]) > 0 && !slices.ContainsFunc(fitting[end], func(s *idSpace) bool { return s.prefix() != fitting[end][0].prefix() }) {
			prefixes[end], open[end] = fitting[end][0].prefix(), nil
		}
		settled = settled && open[end] == nil
	}
	if settled {
		return prefixes, nil
	}
	return prefixes, p.unsettledError(r, headings, prefixes, open, fitting)
}

// candidates returns the spaces that a column's heading names, or else that of
// the file's namesake (graph.v for graph.e), or else all.
func (p *spacePlan) candidates(r *request, heading string) []*idSpace {
	own := r.placeName()
	for _, fits := range []func(*idSpace) bool{
		func(s *idSpace) bool { return s.isNamedBy(heading) },
		func(s *idSpace) bool { return r.Format == EdgeList && s.members[0].placeName() == own },
	} {
		if named := slices.DeleteFunc(slices.Clone(p.spaces), func(s *idSpace) bool { return !fits(s) }); len(named) > 0 {
			return named
		}
	}
	if len(p.global.members) > 0 {
		return append(slices.Clone(p.spaces), &p.global)
	}
	return p.spaces
}

// spacesWithAllIDs returns, of each column's candidates, those that have all of its ids.
func spacesWithAllIDs(ctx context.Context, r *request, candidates [2][]*idSpace) (fitting [2][]*idSpace, hasEdges bool, err error) {
	for end := range candidates {
		for _, s := range candidates[end] {
			if err := s.loadIDs(ctx); err != nil {
				return fitting, false, err
			}
		}
		fitting[end] = slices.Clone(candidates[end])
	}
	err = r.ReadRows(ctx, format.Edges, func(row *format.Row) error {
		for end, ref := range [2]format.Ref{row.From, row.To} {
			if row.Bad == nil && ref.Key() != "" {
				hash := hashID(ref)
				hasEdges, fitting[end] = true, slices.DeleteFunc(fitting[end], func(s *idSpace) bool { return !s.ids.has(hash) })
			}
		}
		return nil
	})
	return fitting, hasEdges, err
}

func (p *spacePlan) unsettledError(r *request, headings, prefixes [2]string, open, fitting [2][]*idSpace) error {
	end := 0
	if open[0] == nil {
		end = 1
	}
	column := [2]string{"its sources", "its targets"}[end]
	if headings[end] != "" {
		column = "the column " + format.Excerpt(headings[end])
	}
	names := func(spaces []*idSpace) (names []string) {
		for _, s := range spaces {
			names = append(names, cmp.Or(s.name, "the inputs with no id space"))
		}
		return names
	}
	cause := "none of " + listed(names(open[end])) + " has all of its ids"
	if len(fitting[end]) > 1 {
		cause = "each of " + listed(names(fitting[end])) + " has all of its ids"
	}
	entry := fmt.Sprintf("    - file: %q\n", r.file.path)
	if r.sheet != nil {
		entry = ""
		for _, other := range p.sheetsBeside(r) {
			entry += fmt.Sprintf("    - {file: %q, sheet: %q}\n", r.file.path, other)
		}
		entry += fmt.Sprintf("    - file: %q\n      sheet: %q\n", r.file.path, r.sheet.Name)
	}
	for end, field := range [2]string{"from_space", "to_space"} {
		entry += fmt.Sprintf("      %s: %s\n", field, cmp.Or(prefixes[end], "SPACE"))
	}
	return format.Invalidf("%s: cannot tell which nodes are meant by %s, since %s. "+
		"Give --from-space and --to-space, or add --mapping with a file like this, where SPACE is one of %s:\n  files:\n%s",
		r.Path, column, cause, listed(names(p.spaces)), entry[:len(entry)-1])
}

// sheetsBeside names the sheets of nodes in r's workbook, which a mapping of r must list too.
func (p *spacePlan) sheetsBeside(r *request) (names []string) {
	for _, s := range p.spaces {
		for _, member := range s.members {
			if member.sheet != nil && member.file.path == r.file.path {
				names = append(names, member.sheet.Name)
			}
		}
	}
	return names
}
