package exchange

import (
	"context"
	"fmt"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// separateKinds keeps user 1 and movie 1 apart in a table of userId and movieId
// that no id space has settled. Beside other inputs, whose keys it would have to
// guess, it only says what happens.
func separateKinds(ctx context.Context, requests []*request) error {
	var clashing []*request
	for _, r := range requests {
		if !r.linksTwoKinds() {
			continue
		}
		if shared, err := r.endpointsShareID(ctx); err != nil {
			return err
		} else if shared {
			clashing = append(clashing, r)
		}
	}
	separable := len(clashing) > 0 && !slices.ContainsFunc(requests, func(r *request) bool { return !r.linksTwoKinds() })
	for _, r := range clashing {
		ids := r.Describe().Identity
		outcome := "so each is one node; if the columns mean different nodes, pass --from-space and --to-space"
		if separable {
			outcome = fmt.Sprintf("so the nodes are kept apart by the keys %s:id and %s:id; if they are the same nodes, give one --id-space",
				heading.Kind(ids.FromHeading), heading.Kind(ids.ToHeading))
		}
		r.notes = append(r.notes, fmt.Sprintf("some ids are in both %s and %s, %s", format.Excerpt(ids.FromHeading), format.Excerpt(ids.ToHeading), outcome))
	}
	if separable {
		for _, r := range requests {
			ids := r.Describe().Identity
			r.Source = spacedSource{Source: r.Source, ends: [2]string{heading.Kind(ids.FromHeading), heading.Kind(ids.ToHeading)}}
		}
	}
	return nil
}

func (r *request) linksTwoKinds() bool {
	ids := r.Describe().Identity
	return ids.Local && heading.DifferentKinds(ids.FromHeading, ids.ToHeading)
}

// endpointsShareID reports whether some id is both a source and a target.
func (r *request) endpointsShareID(ctx context.Context) (bool, error) {
	isTarget := map[uint64]bool{}
	return r.hasRow(ctx, format.Edges, func(row *format.Row) bool {
		if row.Bad != nil {
			return false
		}
		for end, ref := range [2]format.Ref{row.From, row.To} {
			hash := hashID(ref)
			if was, seen := isTarget[hash]; !seen {
				isTarget[hash] = end == 1
			} else if was != (end == 1) {
				return true
			}
		}
		return false
	})
}
