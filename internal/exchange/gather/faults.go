package gather

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/graftdb/graft/internal/exchange/format"
)

// shownFaults is how many bad records an error describes.
const shownFaults = 5

// A Rejection is a record that is left out.
type Rejection struct {
	Place
	Reason string // without the input's name
	Row    *format.Row
}

type faultKind uint8

const (
	unreadable faultKind = iota
	repeated
	dangling
	faultKinds
)

type faults struct {
	counts [faultKinds]int
	first  []error
}

// reject counts a bad record. The cause starts with the input's name.
func (g *gatherer) reject(kind faultKind, row *format.Row, at Place, cause error) error {
	if g.faults.counts[kind]++; len(g.faults.first) < shownFaults {
		g.faults.first = append(g.faults.first, cause)
	}
	if g.Reject == nil {
		return nil
	}
	return g.Reject(Rejection{at, strings.TrimPrefix(cause.Error(), at.Input.Name+": "), row})
}

func (f *faults) total() (n int) {
	for _, count := range f.counts {
		n += count
	}
	return n
}

func (f *faults) lines(missingNodes int) []string {
	var tally format.Tally
	tally.Add("rows that cannot be read", f.counts[unreadable])
	tally.Add("nodes whose id an earlier one has", f.counts[repeated])
	tally.Add(fmt.Sprintf("edges with a missing endpoint (%s such in all)", humanize.Comma(int64(missingNodes))), f.counts[dangling])
	return tally.Lines()
}

// unlessRejected returns the faults as one error, if there are any and nothing took them.
func (f *faults) unlessRejected(opts Options, missingNodes int) error {
	const remedy = "--skip-bad-rows goes on without bad rows, and lists them in a file"
	switch total := f.total(); {
	case total == 0 || opts.Reject != nil:
		return nil
	case total == 1:
		return fmt.Errorf("%w\n%s", f.first[0], remedy)
	default:
		return fmt.Errorf("%w\nIn all, %s; %s", errors.Join(f.first...), strings.Join(f.lines(missingNodes), "; "), remedy)
	}
}
