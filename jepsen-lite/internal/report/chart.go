package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/graftdb/graft/jepsen-lite/internal/history"
)

// The size of a chart's plot, in the units of page.html.
const plotWidth, plotHeight = 1000.0, 200.0

// A chart is laid out, and ready to draw.
type chart struct {
	Title          string
	Bands          []band
	Outage         band
	Series         []series
	XTicks, YTicks []tick
}

// A band is a span of time. It has a label if a Row has room for one.
type band struct {
	X, Width      float64
	Row           int
	Label, Detail string
}

type series struct{ Name, Class, Path string }

type tick struct {
	At    float64
	Label string
}

func xOf(run *history.Run, at time.Duration) float64 {
	return math.Round(10*plotWidth*min(1, float64(at)/float64(run.Duration))) / 10
}

// niceStep returns 1, 2 or 5 times a power of ten, at least least.
func niceStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if power*factor >= least {
			return power * factor
		}
	}
	return power * 10
}

func newChart(title string, run *history.Run) chart {
	const rowHeight, letterWidth = 12, 6.5
	span := func(start, end time.Duration) band {
		return band{X: xOf(run, start), Width: max(1, xOf(run, end)-xOf(run, start))}
	}
	outage := run.LongestOutage()
	c := chart{Title: title, Outage: span(outage.Start, outage.End)}
	var rowEnds [4]float64
	for _, fault := range run.Faults {
		b := span(fault.Start, fault.End)
		b.Detail = fault.Name + ": " + fault.Detail
		if row := slices.IndexFunc(rowEnds[:], func(end float64) bool { return end <= b.X }); row >= 0 {
			b.Label, b.Row, rowEnds[row] = fault.Name, row*rowHeight, b.X+letterWidth*float64(len(fault.Name)+1)
		}
		c.Bands = append(c.Bands, b)
	}
	step := time.Duration(niceStep(run.Duration.Seconds()/12) * float64(time.Second))
	for at := time.Duration(0); at <= run.Duration; at += step {
		c.XTicks = append(c.XTicks, tick{xOf(run, at), at.String()})
	}
	return c
}

// latencyChart draws one dot for all the operations that would share it, so its size is bounded.
func latencyChart(run *history.Run) chart {
	const fastest, decades = 100 * time.Microsecond, 5
	yOf := func(latency time.Duration) float64 {
		return plotHeight * (1 - min(1, math.Log10(float64(max(latency, fastest))/float64(fastest))/decades))
	}
	c := newChart("Latency, by when each operation began", run)
	for i, latency := 0, fastest; i <= decades; i, latency = i+1, 10*latency {
		c.YTicks = append(c.YTicks, tick{yOf(latency), latency.String()})
	}
	for _, outcome := range []history.Outcome{history.OK, history.Failed, history.Unknown} {
		var path strings.Builder
		drawn := map[[2]int]bool{}
		for _, op := range run.Ops {
			if dot := [2]int{int(xOf(run, op.Start)/2) * 2, int(yOf(op.End-op.Start)/2) * 2}; op.Outcome == outcome && op.Start < run.Duration && !drawn[dot] {
				drawn[dot] = true
				fmt.Fprintf(&path, "M%d %dh0", dot[0], dot[1])
			}
		}
		c.Series = append(c.Series, series{string(outcome), "dots " + string(outcome), path.String()})
	}
	return c
}

func throughputChart(run *history.Run) chart {
	const buckets, gridLines = 125, 4
	width := run.Duration / buckets
	var rates [2][buckets]float64 // of reads, and of writes
	highest := 1.0
	for _, op := range run.Ops {
		if i, kind := op.End/width, 0; op.Outcome == history.OK && i < buckets {
			if op.Writes {
				kind = 1
			}
			rates[kind][i] += 1 / width.Seconds()
			highest = max(highest, rates[kind][i])
		}
	}
	c, step := newChart("Successful operations a second", run), niceStep(highest/gridLines)
	for i := range gridLines + 1 {
		c.YTicks = append(c.YTicks, tick{plotHeight * (1 - float64(i)/gridLines), fmt.Sprint(step * float64(i))})
	}
	for kind, name := range []string{"reads", "writes"} {
		path := "M"
		for i, rate := range rates[kind] {
			path += fmt.Sprintf("%.0f %.1f ", (float64(i)+0.5)*plotWidth/buckets, plotHeight*(1-rate/(step*gridLines)))
		}
		c.Series = append(c.Series, series{name, "line " + name, path})
	}
	return c
}
