package exchange

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/heading"
)

// rowsBesideOthers is how many rows are searched for a clash that could only be refused.
const rowsBesideOthers = 100_000

// separateKinds keeps user 1 and movie 1 apart in a table of userId and movieId
// that no id space has settled. Beside other inputs, whose keys it would have to
// guess, it leaves the choice to the user.
func separateKinds(ctx context.Context, requests []*request) error {
	separable := !slices.ContainsFunc(requests, func(r *request) bool { return !r.linksTwoKinds() })
	rows, clash := rowsBesideOthers, false
	if separable {
		rows = math.MaxInt
	}
	for _, r := range requests {
		if !r.linksTwoKinds() || !separable && r.opts.FromColumn != "" && r.opts.ToColumn != "" {
			continue
		}
		if shared, err := r.endpointsShareID(ctx, rows); err != nil {
			return err
		} else if !shared {
			continue
		}
		clash = true
		ids := r.Describe().Identity
		from, to := heading.Kind(ids.FromHeading), heading.Kind(ids.ToHeading)
		finding := fmt.Sprintf("some ids are in both %s and %s", format.Excerpt(ids.FromHeading), format.Excerpt(ids.ToHeading))
		if !separable {
			return format.Invalidf("%s: %s. If they are different nodes, pass --from-space and --to-space, naming a node file's label or stem "+
				"where there is one, and --create-missing where there is none. If they are the same, confirm that with --from-column and --to-column",
				r.Path, finding)
		}
		r.notes = append(r.notes, fmt.Sprintf("%s, so the nodes are kept apart by the keys %s:id and %s:id; if they are the same nodes, give one --id-space",
			finding, from, to))
	}
	if separable && clash {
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

// endpointsShareID reports whether, in the first rows, some id is both a source and a target.
func (r *request) endpointsShareID(ctx context.Context, rows int) (shared bool, err error) {
	sources, targets := map[uint64]bool{}, map[uint64]bool{}
	_, err = r.hasRow(ctx, format.Edges, func(row *format.Row) bool {
		if row.Bad == nil {
			from, to := hashID(row.From), hashID(row.To)
			sources[from], targets[to] = true, true
			shared = targets[from] || sources[to]
		}
		rows--
		return shared || rows == 0
	})
	return shared, err
}
