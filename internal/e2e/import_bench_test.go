//go:build unix

package e2e_test

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
)

// writeTables writes so many people, and ten times as many random edges with so many integers each.
func writeTables(b *testing.B, nodes, properties int) (nodeFile, edgeFile string) {
	dir, random := b.TempDir(), rand.New(rand.NewPCG(1, 2))
	write := func(name, header string, rows int, row func(*bufio.Writer, int)) string {
		file, err := os.Create(filepath.Join(dir, name))
		must(b, err)
		w := bufio.NewWriter(file)
		fmt.Fprint(w, header)
		for i := range rows {
			row(w, i)
		}
		must(b, errors.Join(w.WriteByte('\n'), w.Flush(), file.Sync(), file.Close()))
		return file.Name()
	}
	header := "source,target"
	for p := range properties {
		header += fmt.Sprint(",year", p)
	}
	nodeFile = write("nodes.csv", "id,name,age", nodes, func(w *bufio.Writer, i int) { fmt.Fprintf(w, "\n%d,person %d,%d", i, i, 18+random.IntN(70)) })
	return nodeFile, write("edges.csv", header, 10*nodes, func(w *bufio.Writer, _ int) {
		fmt.Fprintf(w, "\n%d,%d", random.IntN(nodes), random.IntN(nodes))
		for range properties {
			fmt.Fprintf(w, ",%d", 1990+random.IntN(36))
		}
	})
}

// timed waits for a process that has just started, and requires it to succeed.
func timed(p *e2e.Process) (seconds float64) {
	started := time.Now()
	<-p.Exited()
	p.Wait().Want(0)
	return time.Since(started).Seconds()
}

func eachSize(b *testing.B, run func(b *testing.B, nodes int)) {
	for _, nodes := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint("nodes=", nodes), func(b *testing.B) { run(b, nodes) })
	}
}

// BenchmarkConvert takes turns between edges that have one property and eight.
func BenchmarkConvert(b *testing.B) {
	eachSize(b, func(b *testing.B, nodes int) {
		nodeFile, edgeFile := writeTables(b, nodes, 1)
		_, wideFile := writeTables(b, nodes, 8)
		output, totals := filepath.Join(b.TempDir(), "snapshot"), map[string]float64{}
		for b.Loop() {
			for prefix, edges := range map[string]string{"": edgeFile, "wide-": wideFile} {
				p := e2e.Command{Path: binaries.Graft, Args: []string{"convert", nodeFile, edges, output}}.Start(b)
				seconds := timed(p)
				must(b, os.RemoveAll(output))
				totals[prefix+"s"] += seconds
				totals[prefix+"cores"] += p.CPUTime().Seconds() / seconds
				totals[prefix+"MiB"] += float64(p.PeakMemory() >> 20)
			}
		}
		for unit, total := range totals {
			b.ReportMetric(total/float64(b.N), unit)
		}
	})
}

// BenchmarkImport fills three members with default settings, until all have everything:
// by a live import, and by founding them on an offline one.
func BenchmarkImport(b *testing.B) {
	eachSize(b, func(b *testing.B, nodes int) {
		nodeFile, edgeFile := writeTables(b, nodes, 1)
		settings, totals := e2e.Settings{"election-timeout": "300ms"}, map[string]float64{}
		awaitAllAndStop := func(cluster *e2e.Cluster, started time.Time, unit string) (term uint64) {
			for _, m := range cluster.Members {
				m.AwaitStatus(func(s client.MemberStatus) bool { return s.Edges == uint64(10*nodes) })
			}
			totals[unit] += time.Since(started).Seconds()
			term = leaderTerm(b, cluster)
			for _, m := range cluster.Members {
				m.Kill()
			}
			return term
		}
		for b.Loop() {
			live := binaries.StartCluster(b, settings)
			firstTerm, started := leaderTerm(b, live), time.Now()
			timed(live.StartGraft("import", nodeFile, edgeFile))
			totals["elections"] += float64(awaitAllAndStop(live, started, "live-s") - firstTerm)

			seeded, started := binaries.NewCluster(b, settings), time.Now()
			for range 3 {
				seeded.Add()
			}
			totals["offline-s"] += timed(e2e.Command{Path: binaries.Graft, Args: []string{"import", nodeFile, edgeFile, "--data", seeded.Members[0].Dir}}.Start(b))
			seeded.Found()
			awaitAllAndStop(seeded, started, "seeded-s")
		}
		for unit, total := range totals {
			b.ReportMetric(total/float64(b.N), unit)
		}
	})
}
