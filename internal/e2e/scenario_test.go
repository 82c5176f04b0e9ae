//go:build unix

package e2e_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/testkit"
)

// A dataset is a graph of routes, and what is known to be true of it.
type dataset struct {
	files        []string
	nodes, edges uint64
	from, to     string // keys
	answers      answers
}

type answers struct {
	neighbours, withinTwo int
	hops, leastDist       float64
}

func TestAirRoutes(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	const aus, wlg = "3", "65"
	runScenario(t, dataset{
		files: []string{
			testkit.Shared(t, "data", "air-routes", "air-routes-latest-nodes.csv"),
			testkit.Shared(t, "data", "air-routes", "air-routes-latest-edges.csv"),
		},
		nodes: 3749, edges: 57645, from: aus, to: wlg, answers: answers{98, 1043, 3, 7856},
	})
}

// Each stop of the ring has a short route to the next, and a long one seven ahead.
// So stop 0 reaches 1 and 7, then 2, 8 and 14; and 21 by three long routes or 21 short ones.
func TestGeneratedRing(t *testing.T) {
	t.Parallel()
	const stops = 200
	nodes, edges := "~id,~label\n", "~from,~to,~label,dist:int\n"
	for i := range stops {
		nodes += fmt.Sprintf("%d,stop\n", i)
		edges += fmt.Sprintf("%[1]d,%[2]d,route,10\n%[1]d,%[3]d,route,100\n%[1]d,%[4]d,sees,1\n", i, (i+1)%stops, (i+7)%stops, (i+21)%stops)
	}
	files := []string{filepath.Join(t.TempDir(), "nodes.csv"), filepath.Join(t.TempDir(), "edges.csv")}
	must(t, os.WriteFile(files[0], []byte(nodes), 0o600))
	must(t, os.WriteFile(files[1], []byte(edges), 0o600))
	runScenario(t, dataset{files: files, nodes: stops, edges: 3 * stops, from: "0", to: "21", answers: answers{2, 5, 3, 210}})
}

type scenario struct {
	*e2e.Cluster
	dataset
	t      *testing.T
	client *client.Client
	loads  []*counters
}

func runScenario(t *testing.T, data dataset) {
	s := &scenario{Cluster: binaries.StartCluster(t, e2e.Settings{"raft-log-retention": "16KiB"}), dataset: data, t: t}
	s.client = s.Client()
	for i, step := range []func(){s.importThroughAFollower, s.readFromFollowers, s.killTheLeader, s.returnThroughASnapshot, s.killAll} {
		t.Logf("step %d", i+1)
		if step(); t.Failed() {
			return
		}
	}
}

func (s *scenario) importThroughAFollower() {
	result := s.Followers()[0].Graft(append([]string{"import"}, s.files...)...)
	if output := result.Want(0); !strings.HasPrefix(output, "Imported ") || strings.ContainsAny(result.Stderr, "\r\x1b") || strings.Count(result.Stderr, ".csv: csv\n") != 2 {
		s.t.Errorf("import printed %q and %q", output, result.Stderr)
	}
	for _, m := range s.Members {
		m.AwaitStatus(func(status client.MemberStatus) bool { return status.Nodes == s.nodes && status.Edges == s.edges })
	}
}

func (s *scenario) readFromFollowers() {
	followers := s.Followers()
	s.wantAnswers(followers, s.answers)

	for _, m := range followers {
		m.Graft("checkpoint").Want(0)
		status, err := m.Status()
		if err != nil || status.Revision == 0 || status.CheckpointRevision != status.Revision {
			s.t.Fatalf("%s still has a delta: %+v, %v", m.ID, status, err)
		}
		s.wantMappedSnapshot(m)
	}
	s.wantAnswers(followers, s.answers)

	// These touch the rows and cells that the questions read, but change no answer.
	s.Graft("node", "put", s.from, "--label", "Visited", "visits=1").Want(0)
	s.Graft("edge", "add", s.from, "rumour", s.to, "dist=1").Want(0)
	s.Graft("edge", "add", s.from, "route", s.from, "dist=1").Want(0)
	s.wantAnswers(followers, s.answers)

	shortcut := decode[struct{ ID uint64 }](s.t, s.Graft("edge", "add", s.from, "route", s.to, "dist=5", "--json"))
	for _, m := range followers {
		if got := s.ask(m); got.neighbours != s.answers.neighbours+1 || got.hops != 1 || got.leastDist != 5 {
			s.t.Errorf("with a shortcut %s answers %+v", m.ID, got)
		}
	}
	s.Graft("edge", "delete", fmt.Sprint(shortcut.ID)).Want(0)
}

func (s *scenario) killTheLeader() {
	load, leader := s.startLoad("failover"), s.Leader()
	leader.Kill()
	load.awaitProgress()
	load.finish()
	load.check(s.client)
	leader.Start()
}

func (s *scenario) returnThroughASnapshot() {
	absent := s.Followers()[0]
	absent.Kill()
	for i := range 8 { // far more than the log retains
		var b client.Batch
		b.PutNode(fmt.Sprint("ballast-", i), client.Props{"text": strings.Repeat("x", 16<<10)})
		_, err := s.client.Write(s.t.Context(), &b)
		must(s.t, err)
	}
	compactedTo := s.client.Position().Revision
	for _, m := range s.Members {
		if m != absent {
			m.AwaitStatus(func(status client.MemberStatus) bool { return status.Revision >= compactedTo })
			m.Graft("checkpoint").Want(0)
		}
	}
	s.Graft("node", "put", "after-the-snapshot").Want(0)

	absent.Start()
	absent.Await("installed a snapshot from the leader")
	status := absent.AwaitStatus(func(status client.MemberStatus) bool { return status.Revision > compactedTo })
	if status.CheckpointRevision != compactedTo {
		s.t.Errorf("%s should hold the leader's snapshot, of revision %d: %+v", absent.ID, compactedTo, status)
	}
	s.wantMappedSnapshot(absent)
	s.wantEqualMembers()
	s.wantAnswers([]*e2e.Member{absent}, s.answers)
}

func (s *scenario) killAll() {
	load := s.startLoad("blackout")
	for _, m := range s.Members {
		m.Signal(syscall.SIGKILL)
	}
	for _, m := range s.Members {
		m.Wait()
	}
	load.abort()

	alone := s.Members[0]
	patient := alone.Settings["election-timeout"]
	delete(alone.Settings, "election-timeout") // How promptly it refuses follows from this.
	alone.Start()
	s.wantAnswers([]*e2e.Member{alone}, s.answers, "--read", "stale")
	wantNoQuorum(s.t, alone)
	alone.Kill()
	alone.Settings["election-timeout"] = patient

	for _, m := range s.Members {
		m.Start()
	}
	s.wantAnswers([]*e2e.Member{s.Leader()}, s.answers)
	for _, load := range s.loads {
		load.check(s.client)
	}
	s.Graft("node", "get", "after-the-snapshot").Want(0)
	s.Graft("node", "get", "refused").Want(1, "not found")
	s.wantEqualMembers()
}

func (s *scenario) startLoad(name string) *counters {
	load := startCounters(s.t, s.Cluster, name)
	s.loads = append(s.loads, load)
	return load
}

func (s *scenario) ask(m *e2e.Member, flags ...string) answers {
	s.t.Helper()
	run := func(args ...string) e2e.Result {
		return m.Graft(append(append(args, "--type", "route", "--json"), flags...)...)
	}
	type path struct{ Cost float64 }
	return answers{
		neighbours: len(decode[[]struct{}](s.t, run("neighbors", s.from))),
		withinTwo:  len(decode[[]struct{}](s.t, run("neighbors", s.from, "--depth", "2"))),
		hops:       decode[path](s.t, run("path", s.from, s.to)).Cost,
		leastDist:  decode[path](s.t, run("path", s.from, s.to, "--weight", "dist")).Cost,
	}
}

func (s *scenario) wantAnswers(members []*e2e.Member, want answers, flags ...string) {
	s.t.Helper()
	for _, m := range members {
		if got := s.ask(m, flags...); got != want {
			s.t.Errorf("%s answers %+v, want %+v", m.ID, got, want)
		}
	}
}

func (s *scenario) wantMappedSnapshot(m *e2e.Member) {
	s.t.Helper()
	for _, name := range []string{"manifest.json", "mapped/*"} {
		if found, _ := filepath.Glob(filepath.Join(m.Dir, "snapshots", "*", name)); len(found) == 0 {
			s.t.Errorf("%s has no snapshot with %s", m.ID, name)
		}
	}
}

func (s *scenario) wantEqualMembers() {
	s.t.Helper()
	s.Leader()
	if output := s.Graft("verify").Want(0); !strings.Contains(output, "(3 members)") {
		s.t.Errorf("verify printed:\n%s", output)
	}
}
