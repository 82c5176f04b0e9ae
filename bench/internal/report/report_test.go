package report

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func sample() []Row {
	return []Row{
		{
			Group: "Writes", Work: "a|b <c>", Unit: PerSecond, Targets: map[string]float64{"x": 3, "y": 1},
			Graft: Measure{Samples: []float64{9000, 8000, 1000}, P99: 1500 * time.Microsecond, PeakMemory: 64 << 20},
			Peers: []Measure{{System: "x", Samples: []float64{1000}}, {System: "y", Unavailable: "not installed"}},
		},
		{
			Group: "Reads", Work: "scan", Unit: Seconds, Targets: map[string]float64{"x": 1 / 1.5},
			Graft: Measure{Samples: []float64{1, 3}},
			Peers: []Measure{{System: "x", Samples: []float64{1}}, {System: "y", Samples: []float64{20}}},
		},
	}
}

func TestGeometricMeanNeedsEveryRatio(t *testing.T) {
	mean := GeometricMean("All", "mean", sample(), nil)
	if ratio, ok := mean.Ratio(mean.Peers[0]); !ok || math.Abs(ratio-2) > 1e-9 {
		t.Errorf("the mean of 8 and 0.5 is %v, %v", ratio, ok)
	}
	if ratio, ok := mean.Ratio(mean.Peers[1]); ok {
		t.Errorf("a peer that missed a row has the mean %v", ratio)
	}
}

func TestMarkdownJudgesEachTarget(t *testing.T) {
	var page strings.Builder
	if err := WriteMarkdown(&page, sample()); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`| a\|b \<c> | Graft | 8,000/s | 1,000/s to 9,000/s | 1.5 ms | 64 MiB |  |  |`,
		`|  | x | 1,000/s |  |  |  | 8× | 3×, met |`,
		`|  | y | not measured: not installed |  |  |  |  | 1×, unknown |`,
		`|  | x | 1 s |  |  |  | 0.5× | 0.667×, MISSED |`,
		`|  | y | 20 s |  |  |  | 10× |  |`,
	} {
		if !strings.Contains(page.String(), want+"\n") {
			t.Errorf("no line %s in\n%s", want, &page)
		}
	}
}

func TestChartIsWellFormedAndMarksMisses(t *testing.T) {
	var svg strings.Builder
	if err := WriteChart(&svg, sample()); err != nil {
		t.Fatal(err)
	}
	type rect struct {
		Class string `xml:"class,attr"`
	}
	var chart struct {
		Rects []rect   `xml:"rect"`
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg.String()), &chart); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(chart.Rects, []rect{{"ground"}, {"good"}, {"bad"}, {"good"}}) || !slices.Contains(chart.Texts, "a|b <c>, against x") {
		t.Errorf("the chart has %v and %q", chart.Rects, chart.Texts)
	}
}

func TestACostIsNotShownAsAWin(t *testing.T) {
	rows := sample()[:1]
	rows[0].Costs = true
	var page, svg strings.Builder
	if err := errors.Join(WriteMarkdown(&page, rows), WriteChart(&svg, rows)); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(page.String(), "better") || strings.Contains(svg.String(), "against x") {
		t.Errorf("got\n%s%s", &page, &svg)
	}
}

func TestJSONKeepsEverything(t *testing.T) {
	var text strings.Builder
	var back []Row
	if err := WriteJSON(&text, sample()); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(text.String()), &back); err != nil || !reflect.DeepEqual(back, sample()) {
		t.Errorf("read back %+v, %v", back, err)
	}
}
