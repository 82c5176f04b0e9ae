// Package report holds measurements, compares them with targets, and writes them out.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
)

// A Unit is what samples are counted in.
type Unit string

// The units. More is better for PerSecond, and less for the others.
const (
	Seconds   Unit = "seconds"
	PerSecond Unit = "per second"
	Bytes     Unit = "bytes"
	// relative is a cost as a multiple of Graft's.
	relative Unit = "relative"
)

// A Measure is what one system achieved at one piece of work.
type Measure struct {
	System      string
	Samples     []float64     `json:",omitempty"` // one for each round, in the row's unit
	P99         time.Duration `json:",omitempty"`
	PeakMemory  int64         `json:",omitempty"`
	Unavailable string        `json:",omitempty"` // why it could not run
}

// Median returns the middle of the samples, or NaN if there are none.
func (m Measure) Median() float64 {
	n := len(m.Samples)
	if n == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(m.Samples))
	return (sorted[(n-1)/2] + sorted[n/2]) / 2
}

// A Row compares Graft with its peers at one piece of work.
type Row struct {
	Group, Work string
	Unit        Unit
	Graft       Measure
	Peers       []Measure `json:",omitempty"`
	// Targets says, by a peer's System, how many times better Graft must be. 1/1.5 means within 1.5 times.
	Targets map[string]float64 `json:",omitempty"`
	Note    string             `json:",omitempty"`
	// Costs is set if the peers are Graft itself in harder conditions, so that a high ratio is bad.
	Costs bool `json:",omitempty"`
}

// Ratio returns how many times better Graft's median is than the peer's, if both have one.
func (r Row) Ratio(peer Measure) (ratio float64, ok bool) {
	ratio = peer.Median() / r.Graft.Median()
	if r.Unit == PerSecond {
		ratio = 1 / ratio
	}
	return ratio, ratio > 0 && !math.IsInf(ratio, 0) && r.Graft.Unavailable == "" && peer.Unavailable == ""
}

// GeometricMean sums up rows in one, which has the mean of each peer's ratios. A peer
// that is listed in a row without a ratio gets no mean, since the rest would flatter one side.
func GeometricMean(group, work string, rows []Row, targets map[string]float64) Row {
	var systems []string
	logs, listed := map[string][]float64{}, map[string]int{}
	for _, row := range rows {
		for _, peer := range row.Peers {
			if listed[peer.System]++; listed[peer.System] == 1 {
				systems = append(systems, peer.System)
			}
			if ratio, ok := row.Ratio(peer); ok {
				logs[peer.System] = append(logs[peer.System], math.Log(ratio))
			}
		}
	}
	mean := Row{Group: group, Work: work, Unit: relative, Graft: Measure{System: "Graft", Samples: []float64{1}}, Targets: targets}
	for _, system := range systems {
		peer, sum := Measure{System: system}, 0.0
		for _, log := range logs[system] {
			sum += log
		}
		if missing := listed[system] - len(logs[system]); missing > 0 {
			peer.Unavailable = fmt.Sprintf("%d of %d rows have no ratio", missing, listed[system])
		} else {
			peer.Samples = []float64{math.Exp(sum / float64(listed[system]))}
		}
		mean.Peers = append(mean.Peers, peer)
	}
	return mean
}

// WriteJSON writes the rows with all their samples.
func WriteJSON(w io.Writer, rows []Row) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(rows)
}

// groups returns the rows of each group, in the order of first appearance.
func groups(rows []Row) (grouped [][]Row) {
	for _, row := range rows {
		if i := slices.IndexFunc(grouped, func(g []Row) bool { return g[0].Group == row.Group }); i >= 0 {
			grouped[i] = append(grouped[i], row)
		} else {
			grouped = append(grouped, []Row{row})
		}
	}
	return grouped
}
