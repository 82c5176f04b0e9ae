//go:build unix

package cli

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

// asGraft makes the test binary behave as graft, in the processes that tests start.
const asGraft = "CLI_TEST_AS_GRAFT"

func TestMain(m *testing.M) {
	if os.Getenv(asGraft) != "" {
		os.Exit(Run(SignalContext(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
	}
	os.Exit(m.Run())
}

// listenOnAll holds the ports of three members, or fails.
func listenOnAll(port int) (release func(), err error) {
	var listeners []net.Listener
	release = func() {
		for _, l := range listeners {
			l.Close()
		}
	}
	for _, offset := range []int{0, 1, 2, peerPortOffset, peerPortOffset + 1, peerPortOffset + 2} {
		l, err := net.Listen("tcp", loopback(port+offset))
		if err != nil {
			release()
			return nil, err
		}
		listeners = append(listeners, l)
	}
	return release, nil
}

func portsFree(port int) error {
	release, err := listenOnAll(port)
	if err == nil {
		release()
	}
	return err
}

// freePort is below the range from which the system gives ports to connections.
func freePort(t *testing.T) (port int) {
	testkit.Eventually(t, func() error {
		port = 20000 + rand.N(10000)
		return portsFree(port)
	})
	return port
}

// A program is graft in a process of its own, with its output in a file.
type program struct {
	*exec.Cmd
	t      *testing.T
	output string
}

func startGraft(t *testing.T, args ...string) program {
	t.Setenv(asGraft, "1")
	p := program{exec.CommandContext(t.Context(), os.Args[0], args...), t, filepath.Join(t.TempDir(), "output")}
	output, err := os.Create(p.output)
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	p.Stdout, p.Stderr = output, output
	p.Cancel = func() error { return p.Process.Signal(syscall.SIGTERM) }
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Wait() })
	return p
}

// await returns the output, once it has text in it.
func (p program) await(text string) string {
	p.t.Helper()
	var output []byte
	testkit.Eventually(p.t, func() error {
		if output, _ = os.ReadFile(p.output); !strings.Contains(string(output), text) {
			return fmt.Errorf("no %q in:\n%s", text, output)
		}
		return nil
	})
	return string(output)
}

func (p program) wantExit(status int) {
	p.t.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != status {
		p.t.Errorf("got %v, want exit %d:\n%s", err, status, p.await(""))
	}
}

func TestClusterUp(t *testing.T) {
	port, data := freePort(t), filepath.Join(t.TempDir(), "it's data")
	args := []string{"cluster", "up", "--example", "--data", data, "--port", fmt.Sprint(port)}
	t.Setenv("GRAFT_PEER_LISTEN", "not for the members")
	up := startGraft(t, args...)
	greeting := up.await("Ctrl-C stops")

	var pasted string
	for _, line := range regexp.MustCompile(`(?m)^  (kill -9 .*|.* --addr .*)$`).FindAllString(greeting, -1) {
		output, err := exec.Command("sh", "-c", line).CombinedOutput()
		if pasted += string(output); err != nil {
			t.Fatalf("%s: %v\n%s", line, err, output)
		}
	}
	for _, want := range []string{`"Quayside"`, "4 hops, total minutes 125", "Created node survivor", "unreachable"} {
		if !strings.Contains(pasted, want) {
			t.Errorf("no %q in:\n%s", want, pasted)
		}
	}
	up.await("is back")
	if err := up.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	up.wantExit(exitDone)
	if err := portsFree(port); err != nil {
		t.Fatalf("a member outlived its supervisor: %v", err)
	}

	run(t, append(args, "--nodes", "2")...).wantError(t, exitFailed, "use --nodes 3")
	again := startGraft(t, args...)
	if greeting := again.await("Ctrl-C stops"); strings.Contains(greeting, "Loaded the example") {
		t.Errorf("the example was loaded into a graph that had nodes:\n%s", greeting)
	}
	runAt(t, loopback(port), "node", "get", "survivor").wantError(t, exitDone, "")
	if err := again.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, func() error { return portsFree(port) })
}

func TestClusterUpOnABusyPort(t *testing.T) {
	port := freePort(t)
	busy, err := net.Listen("tcp", loopback(port+1))
	if err != nil {
		t.Fatal(err)
	}
	up := startGraft(t, "cluster", "up", "--data", t.TempDir(), "--port", fmt.Sprint(port))
	up.wantExit(exitFailed)
	if output := up.await(""); !strings.Contains(output, "n2 did not start") || !strings.Contains(output, loopback(port+1)) {
		t.Errorf("got:\n%s", output)
	}
	busy.Close()
	if err := portsFree(port); err != nil {
		t.Errorf("a member outlived its supervisor: %v", err)
	}
}

func TestServeFromTheEnvironment(t *testing.T) {
	address := loopback(freePort(t))
	t.Setenv("GRAFT_ID", "solo")
	t.Setenv("GRAFT_DATA", t.TempDir())
	t.Setenv("GRAFT_LISTEN", address)
	serve := startGraft(t, "serve")
	testkit.Eventually(t, func() error {
		if got := runAt(t, address, "status", "--json"); !strings.Contains(got.stdout, `"id":"solo"`) {
			return fmt.Errorf("got %+v", got)
		}
		return nil
	})
	if err := serve.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	serve.wantExit(exitDone)
}
