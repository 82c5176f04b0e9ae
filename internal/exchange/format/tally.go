package format

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
)

// A Tally counts remarks, and keeps them in the order of their first mention.
// The zero value is empty.
type Tally struct {
	remarks []string
	counts  map[string]int
}

// Add counts n more cases of a remark, such as "zone names".
func (t *Tally) Add(remark string, n int) {
	if n == 0 {
		return
	}
	if t.counts == nil {
		t.counts = map[string]int{}
	}
	if t.counts[remark] == 0 {
		t.remarks = append(t.remarks, remark)
	}
	t.counts[remark] += n
}

// Lines returns each remark with its count: "zone names: 3".
func (t *Tally) Lines() (lines []string) {
	for _, remark := range t.remarks {
		lines = append(lines, remark+": "+humanize.Comma(int64(t.counts[remark])))
	}
	return lines
}

// ErrLoss reports an output that would not hold the whole graph.
var ErrLoss = errors.New("data would be lost")

// Losses counts what an output cannot hold.
type Losses struct{ Tally }

// Settle fails with ErrLoss if anything would be lost, unless opts allows it.
// Then it returns the losses as notes. The target is such as "a KWAL file".
func (l *Losses) Settle(target string, opts WriteOptions) (notes []string, err error) {
	lines := l.Lines()
	if len(lines) > 0 && !opts.Lossy {
		return nil, fmt.Errorf("%w, since %s cannot hold\n  %s\nChoose the format snapshot, which holds everything, or accept the loss with --lossy",
			ErrLoss, target, strings.Join(lines, "\n  "))
	}
	for _, line := range lines {
		notes = append(notes, "lost "+line)
	}
	return notes, nil
}
