//go:build unix

package e2e_test

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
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

const kuzuCopy = `
import sys, time, kuzu
started = time.time()
database = kuzu.Database("graph")
connection = kuzu.Connection(database)
connection.execute("CREATE NODE TABLE Person(id INT64 PRIMARY KEY, name STRING, age INT64)")
connection.execute("CREATE REL TABLE Knows(FROM Person TO Person, year0 INT64)")
connection.execute(f"COPY Person FROM '{sys.argv[1]}' (header = true)")
connection.execute(f"COPY Knows FROM '{sys.argv[2]}' (header = true)")
connection.close()
database.close()
print(time.time() - started)
`

// kuzuSeconds leaves out the time that Python takes to start. It is 0 without Kuzu.
func kuzuSeconds(b *testing.B, nodeFile, edgeFile string) (seconds float64) {
	if exec.Command("python3", "-c", "import kuzu").Run() != nil {
		b.Log("Kuzu is left out, as python3 cannot import it")
		return 0
	}
	_, err := fmt.Sscan(e2e.Command{Path: "python3", Args: []string{"-c", kuzuCopy, nodeFile, edgeFile}}.Run(b).Want(0), &seconds)
	must(b, err)
	return seconds
}

func convert(b *testing.B, nodeFile, edgeFile string) (p *e2e.Process, output string, seconds float64) {
	output = filepath.Join(b.TempDir(), "snapshot")
	p = e2e.Command{Path: binaries.Graft, Args: []string{"convert", nodeFile, edgeFile, output}}.Start(b)
	return p, output, timed(p)
}

func eachSize(b *testing.B, run func(b *testing.B, nodes int)) {
	for _, nodes := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint("nodes=", nodes), func(b *testing.B) { run(b, nodes) })
	}
}

// BenchmarkConvert takes turns with Kuzu, and with edges that have eight properties in place of one.
func BenchmarkConvert(b *testing.B) {
	eachSize(b, func(b *testing.B, nodes int) {
		nodeFile, edgeFile := writeTables(b, nodes, 1)
		_, wideFile := writeTables(b, nodes, 8)
		totals := map[string]float64{}
		for b.Loop() {
			for prefix, edges := range map[string]string{"": edgeFile, "wide-": wideFile} {
				p, output, seconds := convert(b, nodeFile, edges)
				must(b, os.RemoveAll(output))
				totals[prefix+"s"] += seconds
				totals[prefix+"cores"] += p.CPUTime().Seconds() / seconds
				totals[prefix+"MiB"] += float64(p.PeakMemory() >> 20)
			}
			totals["kuzu-s"] += kuzuSeconds(b, nodeFile, edgeFile)
		}
		for unit, total := range totals {
			b.ReportMetric(total/float64(b.N), unit)
		}
	})
}

// BenchmarkImport fills three members with default settings, until all have everything:
// by a live import, and by founding them on a converted snapshot.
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
			_, output, seconds := convert(b, nodeFile, edgeFile)
			totals["convert-s"] += seconds
			for range 3 {
				seeded.Add()
			}
			timed(e2e.Command{Path: binaries.Graft, Args: []string{"restore", output, "--data", seeded.Members[0].Dir}}.Start(b))
			seeded.Found()
			awaitAllAndStop(seeded, started, "seeded-s")
		}
		for unit, total := range totals {
			b.ReportMetric(total/float64(b.N), unit)
		}
	})
}
