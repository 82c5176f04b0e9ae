//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/graftdb/graft/internal/loopback"
	"github.com/graftdb/graft/internal/testkit"
)

const (
	exitLimit = 3 * time.Minute // after this a process counts as hung
	tailBytes = 8 << 10         // of each output, when a test fails
)

// A Command is a program to run. It inherits no GRAFT_ variable.
type Command struct {
	Path      string
	Args, Env []string
}

// A Process is one run of a Command.
type Process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr string // file names
	exited         chan struct{}
}

// Start runs the command in the background, at most until the test ends. A data
// race or a panic in it fails the test.
func (c Command) Start(t testing.TB) *Process {
	t.Helper()
	dir := t.TempDir()
	p := &Process{t, exec.Command(c.Path, c.Args...), filepath.Join(dir, "stdout"), filepath.Join(dir, "stderr"), make(chan struct{})}
	inherited := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "GRAFT_") })
	p.cmd.Env = slices.Concat(inherited, []string{"GORACE=atexit_sleep_ms=0"}, c.Env)
	stdout, err := os.Create(p.stdout)
	must(t, err)
	defer stdout.Close()
	stderr, err := os.Create(p.stderr)
	must(t, err)
	defer stderr.Close()
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr, p.cmd.SysProcAttr = dir, stdout, stderr, loopback.DiesWithParent()
	must(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // ProcessState says more.
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Kill()
		log := p.Stderr()
		for _, sign := range []string{"WARNING: DATA RACE", "\npanic: ", "\nfatal error: "} {
			if at := strings.Index("\n"+log, sign); at >= 0 {
				t.Errorf("%v went wrong:\n%.*s", p, tailBytes, log[max(at-1, 0):])
			}
		}
	})
	return p
}

// Run runs the command to its end.
func (c Command) Run(t testing.TB) Result {
	t.Helper()
	return c.Start(t).Wait()
}

func (p *Process) String() string { return strings.Join(p.cmd.Args, " ") }

// Stdout returns the standard output so far.
func (p *Process) Stdout() string { return p.read(p.stdout) }

// Stderr returns the standard error so far, which for a member is its log.
func (p *Process) Stderr() string { return p.read(p.stderr) }

func (p *Process) read(path string) string {
	text, err := os.ReadFile(path)
	must(p.t, err)
	return string(text)
}

// Await waits until either output contains text.
func (p *Process) Await(text string) {
	p.t.Helper()
	testkit.Eventually(p.t, func() error {
		running := p.Running()
		if output := p.Stdout() + p.Stderr(); strings.Contains(output, text) {
			return nil
		} else if !running {
			p.t.Fatalf("%v ended without saying %q:\n%s", p, text, tail(output))
		}
		return fmt.Errorf("%v has not said %q", p, text)
	})
}

// Running reports whether the process has yet to exit.
func (p *Process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// Exited is closed once the process has exited, however long that takes.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// PeakMemory returns the most bytes that were resident in a process that has exited.
func (p *Process) PeakMemory() int64 {
	peak := p.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" {
		peak <<= 10
	}
	return peak
}

// CPUTime returns the processor time of a process that has exited.
func (p *Process) CPUTime() time.Duration {
	return p.cmd.ProcessState.UserTime() + p.cmd.ProcessState.SystemTime()
}

// Signal sends a signal, and does not wait for its effect.
func (p *Process) Signal(signal syscall.Signal) {
	p.t.Helper()
	must(p.t, p.cmd.Process.Signal(signal))
}

// Kill sends SIGKILL, unless the process has exited, and waits until it has.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// Wait waits for the process to exit by itself.
func (p *Process) Wait() Result {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(exitLimit):
		p.t.Fatalf("%v still runs after %v:\n%s", p, exitLimit, tail(p.Stderr()))
	}
	return Result{p.cmd.ProcessState.ExitCode(), p.Stdout(), p.Stderr(), p}
}

// ShowOnFailure logs the end of the output if the test fails.
func (p *Process) ShowOnFailure() {
	p.t.Cleanup(func() {
		if p.t.Failed() {
			p.t.Logf("output of %v:\n%s%s", p, tail(p.Stdout()), tail(p.Stderr()))
		}
	})
}

// A Result is how a process ended.
type Result struct {
	Status         int // -1 after a fatal signal
	Stdout, Stderr string
	process        *Process
}

// Want ends the test unless the exit status is as given and the standard error
// has every part. It returns the standard output.
func (r Result) Want(status int, parts ...string) string {
	r.process.t.Helper()
	if r.Status != status || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(r.Stderr, part) }) {
		r.process.t.Fatalf("%v: got exit %d, want %d and %q:\n%s%s", r.process, r.Status, status, parts, tail(r.Stdout), tail(r.Stderr))
	}
	return r.Stdout
}

func tail(text string) string { return text[max(0, len(text)-tailBytes):] }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
