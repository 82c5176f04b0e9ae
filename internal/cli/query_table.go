package cli

import (
	"bufio"
	"io"
	"math"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/rivo/uniseg"

	"github.com/graftdb/graft/client"
)

const (
	// A grid holds back so many rows or bytes to find its widths.
	gridRows, gridBytes = 1000, 1 << 20
	// maxPadding keeps one long cell from widening all of its column's.
	maxPadding = 120
)

// A grid aligns and escapes its cells, and unlike a table it streams. A column
// widens from the first later row that needs it.
type grid struct {
	out       *bufio.Writer
	widths    []int
	held      [][]string // the headings first; nil once they are printed
	heldBytes int
}

func newGrid(out *bufio.Writer, headings []string) *grid {
	g := &grid{out: out, widths: make([]int, len(headings))}
	g.held = [][]string{g.measure(headings)}
	return g
}

func (g *grid) measure(cells []string) []string {
	cells = mapped(cells, escape)
	for i, cell := range cells {
		g.widths[i] = max(g.widths[i], min(uniseg.StringWidth(cell), maxPadding))
		g.heldBytes += len(cell)
	}
	return cells
}

func (g *grid) add(cells ...string) error {
	if cells = g.measure(cells); g.held == nil {
		return g.print(cells)
	}
	if g.held = append(g.held, cells); len(g.held) > gridRows || g.heldBytes > gridBytes {
		return g.release()
	}
	return nil
}

// release prints what is held back.
func (g *grid) release() (err error) {
	if len(g.widths) == 0 {
		return nil
	}
	for i, cells := range g.held {
		if err = g.print(cells); i == 0 {
			err = g.print(mapped(g.widths, func(width int) string { return strings.Repeat("-", width) }))
		}
	}
	g.held = nil
	return err
}

func (g *grid) print(cells []string) error {
	var line strings.Builder
	for i, cell := range cells {
		if line.WriteString(cell); i < len(cells)-1 {
			line.WriteString(strings.Repeat(" ", 2+max(0, g.widths[i]-uniseg.StringWidth(cell))))
		}
	}
	_, err := g.out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	return err
}

type tableResult struct{ *grid }

func (t tableResult) row(values []any) error { return t.add(mapped(values, cypherText)...) }

func (t tableResult) end(summary client.Summary, complete bool) error {
	onlyPlanned := summary.Plan != nil && !summary.Profiled
	if len(t.held) == 1 && (onlyPlanned || !complete) {
		return nil
	}
	if err := t.release(); err != nil || summary.Plan == nil || len(t.widths) == 0 {
		return err
	}
	return t.out.WriteByte('\n') // before the plan
}

// printPlan lists the operators from the last to the first. Each takes its rows
// from the next at its depth, and those of its further inputs are indented.
func printPlan(w io.Writer, summary client.Summary) error {
	out := bufio.NewWriter(w)
	headings := []string{"OPERATOR", "ESTIMATED ROWS", "DETAILS"}
	if summary.Profiled {
		headings = []string{"OPERATOR", "ESTIMATED ROWS", "ROWS", "DETAILS"}
	}
	g := newGrid(out, headings)
	var list func(step *client.PlanStep, indent string)
	list = func(step *client.PlanStep, indent string) {
		cells := []string{indent + step.Operator, humanize.Commaf(math.Round(step.EstimatedRows))}
		if summary.Profiled {
			cells = append(cells, humanize.Comma(step.Rows))
		}
		_ = g.add(append(cells, step.Details)...) // Flush has the error.
		for i := len(step.Children) - 1; i >= 0; i-- {
			list(step.Children[i], indent+strings.Repeat("| ", i))
		}
	}
	list(summary.Plan, "")
	_ = g.release()
	return out.Flush()
}
