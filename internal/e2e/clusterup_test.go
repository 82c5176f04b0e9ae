//go:build unix

package e2e_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/loopback"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
	"github.com/graftdb/graft/storage"
)

// clusterUp returns a command with ports of its own, and the addresses that it will take.
func clusterUp(t *testing.T) (up e2e.Command, addresses []string) {
	offsets := []int{0, 1, 2, 100, 101, 102}
	port := testcluster.Ports(t, offsets...)
	for _, offset := range offsets {
		addresses = append(addresses, loopback.Address(port+offset))
	}
	// Its members stop a moment after it is killed, and must do so before their folder goes.
	data := filepath.Join(t.TempDir(), "it's data")
	t.Cleanup(func() {
		testkit.Eventually(t, func() error {
			for _, id := range []string{"n1", "n2", "n3"} {
				if storage.InUse(filepath.Join(data, id)) {
					return fmt.Errorf("%s has outlived its supervisor", id)
				}
			}
			return nil
		})
	})
	up = graft("cluster", "up", "--example", "--data", data, "--port", fmt.Sprint(port))
	up.Env = []string{"GRAFT_PEER_LISTEN=not for the members", "GRAFT_ELECTION_TIMEOUT=1s"}
	return up, addresses
}

func greeted(t *testing.T, up e2e.Command) *e2e.Process {
	p := up.Start(t)
	p.ShowOnFailure()
	p.Await("Ctrl-C stops")
	return p
}

func TestClusterUpPrintsCommandsThatWork(t *testing.T) {
	t.Parallel()
	command, addresses := clusterUp(t)
	up := greeted(t, command)
	up.Await("Open the console in a browser: http://" + addresses[0] + "\n")
	var pasted string
	for _, line := range regexp.MustCompile(`(?m)^  (kill -9 .*|.* --addr .*)$`).FindAllString(up.Stdout(), -1) {
		pasted += e2e.Command{Path: "sh", Args: []string{"-c", line}}.Run(t).Want(0)
	}
	for _, want := range []string{`"Quayside"`, "4 hops, total minutes 125", "Created node survivor", "unreachable"} {
		if !strings.Contains(pasted, want) {
			t.Errorf("no %q in:\n%s", want, pasted)
		}
	}
	up.Await("is back")
	up.Signal(syscall.SIGINT)
	up.Wait().Want(0, "The cluster has stopped")
	must(t, loopback.CheckFree(addresses...))

	graft(append(command.Args, "--nodes", "2")...).Run(t).Want(1, "use --nodes 3")
	if again := greeted(t, command); strings.Contains(again.Stderr(), "Loaded the example") {
		t.Error("the example was loaded into a graph that had nodes")
	}
	graft("node", "get", "survivor", "--addr", addresses[0]).Run(t).Want(0)
}

func TestClusterUpOnABusyPort(t *testing.T) {
	t.Parallel()
	up, addresses := clusterUp(t)
	occupy(t, addresses[1])
	up.Run(t).Want(1, "n2 did not start", addresses[1], "--port")
	must(t, loopback.CheckFree(slices.Delete(addresses, 1, 2)...))
}
