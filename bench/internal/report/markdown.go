package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
)

// WriteMarkdown writes a table for each group, with a line for each system.
func WriteMarkdown(w io.Writer, rows []Row) error {
	var page strings.Builder
	line := func(cells ...string) {
		for _, cell := range cells {
			page.WriteString("| " + plain(cell) + " ")
		}
		page.WriteString("|\n")
	}
	for _, group := range groups(rows) {
		fmt.Fprintf(&page, "## %s\n\n", plain(group[0].Group))
		what, ratio := "System", "Graft is better by"
		if group[0].Costs {
			what, ratio = "Condition", "Cost, over the first"
		}
		line("Work", what, "Median", "Range", "p99", "Peak memory", ratio, "Target")
		page.WriteString("|---|---|--:|--:|--:|--:|--:|---|\n")
		var notes string
		for _, row := range group {
			work := row.Work
			if row.Unit != relative {
				line(slices.Concat([]string{work, cmp.Or(row.Graft.System, "Graft")}, row.Unit.cells(row.Graft), []string{"", ""})...)
				work = ""
			}
			for _, peer := range row.Peers {
				line(slices.Concat([]string{work, peer.System}, row.Unit.cells(peer), row.verdict(peer))...)
				work = ""
			}
			if row.Note != "" {
				notes += fmt.Sprintf("- %s: %s\n", plain(row.Work), plain(row.Note))
			}
		}
		if page.WriteString("\n"); notes != "" {
			page.WriteString(notes + "\n")
		}
	}
	_, err := io.WriteString(w, page.String())
	return err
}

// plain keeps text from being read as markup, or as the end of a cell.
func plain(text string) string {
	return strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", `\<`, "*", `\*`, "[", `\[`, "\n", " ").Replace(text)
}

// cells returns the median, the range, the p99 and the peak memory.
func (u Unit) cells(m Measure) []string {
	cells := make([]string, 4)
	if m.Unavailable != "" {
		cells[0] = "not measured: " + m.Unavailable
		return cells
	}
	if len(m.Samples) > 0 && u != relative {
		cells[0] = u.format(m.Median())
	}
	if len(m.Samples) > 1 {
		cells[1] = u.format(slices.Min(m.Samples)) + " to " + u.format(slices.Max(m.Samples))
	}
	if m.P99 > 0 {
		cells[2] = Seconds.format(m.P99.Seconds())
	}
	if m.PeakMemory > 0 {
		cells[3] = Bytes.format(float64(m.PeakMemory))
	}
	return cells
}

// verdict returns the ratio and how it stands to the target.
func (r Row) verdict(peer Measure) []string {
	cells := make([]string, 2)
	ratio, measured := r.Ratio(peer)
	if measured {
		cells[0] = times(ratio)
	}
	switch target, set := r.Targets[peer.System]; {
	case !set:
	case !measured:
		cells[1] = times(target) + ", unknown"
	case ratio >= target:
		cells[1] = times(target) + ", met"
	default:
		cells[1] = times(target) + ", MISSED"
	}
	return cells
}

func (u Unit) format(v float64) string {
	switch {
	case u == Bytes:
		return humanize.IBytes(uint64(v))
	case u == PerSecond:
		return figure(v) + "/s"
	case v < 1e-3:
		return figure(v*1e6) + " µs"
	case v < 1:
		return figure(v*1e3) + " ms"
	default:
		return figure(v) + " s"
	}
}

func times(ratio float64) string { return figure(ratio) + "×" }

// figure keeps three significant digits, or all those before the point.
func figure(v float64) string {
	if v >= 100 {
		return humanize.Comma(int64(math.Round(v)))
	}
	return fmt.Sprintf("%.3g", v)
}
