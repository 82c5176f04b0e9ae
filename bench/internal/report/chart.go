package report

import (
	"fmt"
	"html"
	"io"
	"math"
	"slices"
	"strings"
)

// The chart's layout, in pixels.
const (
	chartWidth, labelsEnd = 920, 430
	plotLeft, plotRight   = 490, 850
	plotTop, lineHeight   = 56, 20
)

// The chart paints its own ground, so that it is readable on a page of either scheme.
const chartStyle = `<style>
svg{--ground:#fff;--ink:#1f2328;--grid:#d0d7de;--good:#0969da;--bad:#bc4c00}
@media (prefers-color-scheme:dark){svg{--ground:#0d1117;--ink:#e6edf3;--grid:#3d444d;--good:#4493f8;--bad:#f0883e}}
text{font:12px sans-serif;fill:var(--ink,#000)}.group{font-weight:bold}.ground{fill:var(--ground,#fff)}
.grid{stroke:var(--grid,#ccc)}.target{stroke:var(--ink,#000);stroke-width:2}.good{fill:var(--good,#06d)}.bad{fill:var(--bad,#b40)}
</style>
`

// A scale places ratios logarithmically between two powers of ten.
type scale struct{ low, high float64 }

func scaleFor(rows []Row) scale {
	s := scale{low: 0, high: 1}
	for _, row := range rows {
		for _, peer := range row.Peers {
			ratio, measured := row.Ratio(peer)
			for _, v := range []float64{ratio, row.Targets[peer.System]} {
				if measured && v > 0 {
					s = scale{min(s.low, math.Floor(math.Log10(v))), max(s.high, math.Ceil(math.Log10(v)))}
				}
			}
		}
	}
	return s
}

func (s scale) x(ratio float64) float64 {
	return plotLeft + (math.Log10(ratio)-s.low)/(s.high-s.low)*(plotRight-plotLeft)
}

// WriteChart draws every ratio to another system as a bar, and its target as a tick, in SVG.
func WriteChart(w io.Writer, rows []Row) error {
	var bars, grid strings.Builder
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Costs })
	s, y := scaleFor(rows), plotTop
	for _, group := range groups(rows) {
		heading := fmt.Sprintf(`<text class="group" x="10" y="%d">%s</text>`+"\n", y+14, html.EscapeString(group[0].Group))
		for _, row := range group {
			for _, peer := range row.Peers {
				if heading != "" {
					bars.WriteString(heading)
					heading, y = "", y+lineHeight
				}
				s.drawBar(&bars, y, row, peer)
				y += lineHeight
			}
		}
	}
	for power := s.low; power <= s.high; power++ {
		ratio := math.Pow(10, power)
		fmt.Fprintf(&grid, `<path class="grid" d="M%.1f %dV%d"/><text x="%.1[1]f" y="%[4]d" text-anchor="middle">%s</text>`+"\n",
			s.x(ratio), plotTop, y, plotTop-6, times(ratio))
	}
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" role="img">
<title>Graft against other systems</title>
%s<rect class="ground" width="100%%" height="100%%"/>
<text x="10" y="22">How many times better Graft is. A tick marks the target; orange misses it, or loses where there is none.</text>
%s%s</svg>
`, chartWidth, y+10, chartStyle, grid.String(), bars.String())
	return err
}

func (s scale) drawBar(w *strings.Builder, y int, row Row, peer Measure) {
	fmt.Fprintf(w, `<text x="%d" y="%d" text-anchor="end">%s</text>`, labelsEnd, y+14, html.EscapeString(row.Work+", against "+peer.System))
	ratio, measured := row.Ratio(peer)
	if !measured {
		fmt.Fprintf(w, `<text x="%.1f" y="%d">not measured</text>`+"\n", s.x(1)+6, y+14)
		return
	}
	target, set := row.Targets[peer.System]
	if !set {
		target = 1
	}
	class := "good"
	if ratio < target {
		class = "bad"
	}
	left, right := s.x(min(ratio, 1)), s.x(max(ratio, 1))
	fmt.Fprintf(w, `<rect class="%s" x="%.1f" y="%d" width="%.1f" height="12"/>`, class, left, y+4, max(right-left, 1))
	if set {
		fmt.Fprintf(w, `<path class="target" d="M%.1f %dv16"/>`, s.x(target), y+2)
	}
	fmt.Fprintf(w, `<text x="%.1f" y="%d">%s</text>`+"\n", max(right, s.x(target))+6, y+14, times(ratio))
}
