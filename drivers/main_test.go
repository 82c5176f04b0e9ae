//go:build drivers && unix

// Package drivers_test runs Neo4j's drivers, and libraries built on them, against
// real members. It needs the clients that make test-drivers installs.
package drivers_test

import (
	"log"
	"os"
	"testing"
	"time"

	"github.com/graftdb/graft/internal/e2e"
)

// A suite has this long on top of the limit of Wait, which a million rows in Python
// can pass on a crowded machine.
const graceForBusyMachine = 7 * time.Minute

// binaries is set once, before any test runs.
var binaries e2e.Binaries

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "graft-drivers")
	if err != nil {
		log.Fatal(err)
	}
	status := 1
	if binaries, err = e2e.Build(dir); err == nil {
		status = m.Run()
	} else {
		log.Print(err)
	}
	os.RemoveAll(dir)
	os.Exit(status)
}

// steadyCluster returns a cluster that keeps its leader however busy the machine
// is, and the variables through which a suite finds it.
func steadyCluster(t *testing.T) (*e2e.Cluster, []string) {
	t.Helper()
	cluster := binaries.StartCluster(t, e2e.Settings{"election-timeout": "5s"})
	follower := cluster.Followers()[0].Address
	return cluster, []string{"GRAFT_URL=neo4j://" + follower, "GRAFT_LEADER=" + cluster.Leader().Address, "GRAFT_FOLLOWER=" + follower}
}

// run returns the output of a command, which must succeed.
func run(t *testing.T, command e2e.Command, env ...string) string {
	t.Helper()
	command.Env = append(command.Env, env...)
	process := command.Start(t)
	select {
	case <-process.Exited():
	case <-time.After(graceForBusyMachine):
	}
	return process.Wait().Want(0)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
