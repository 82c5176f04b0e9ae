// Package proc runs the systems under test as child processes.
package proc

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/graftdb/graft/internal/loopback"
)

// stopLimit is how long a process may take to end after SIGTERM.
const stopLimit = time.Minute

// A Process is a child. On Linux it dies with the harness, however that ends.
type Process struct {
	cmd     *exec.Cmd
	logFile string
	exited  chan struct{}
}

// Start runs a program with env added to the environment, and appends its output
// to logFile. It is killed when ctx ends.
func Start(ctx context.Context, logFile string, env []string, program string, args ...string) (*Process, error) {
	log, err := os.OpenFile(logFile, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, loopback.DiesWithParent()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &Process{cmd: cmd, logFile: logFile, exited: make(chan struct{})}
	go func() { // Stop and Kill wait for it.
		defer close(p.exited)
		_ = cmd.Wait()
	}()
	return p, nil
}

// PID returns the id of the process.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Exited returns a channel that is closed when the process has ended.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// Err describes the end of a process that has failed, with the last of its log.
// It returns nil while the process runs, and if it has succeeded.
func (p *Process) Err() error {
	if p.running() || p.cmd.ProcessState.Success() {
		return nil
	}
	log, _ := os.ReadFile(p.logFile)
	return fmt.Errorf("%s ended with %v: %s", p.cmd.Path, p.cmd.ProcessState, log[max(0, len(log)-1000):])
}

func (p *Process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// PeakMemory returns the most that the process has had resident, in bytes, mapped files
// included. While it runs, only Linux tells; elsewhere that is 0. Once it has ended,
// Linux gives no less than the harness's own peak at the time of Start.
func (p *Process) PeakMemory() int64 {
	if !p.running() {
		peak := p.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
		if runtime.GOOS == "darwin" {
			return peak
		}
		return peak << 10
	}
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.PID()))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	_, _ = fmt.Sscan(rest, &kibibytes)
	return kibibytes << 10
}

// Stop sends SIGTERM and waits for the end. It kills a process that takes over a minute.
func (p *Process) Stop() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM) // It may have ended.
	select {
	case <-p.exited:
	case <-time.After(stopLimit):
		p.Kill()
	}
}

// Kill sends SIGKILL and waits for the end.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // It may have ended.
	<-p.exited
}

// FreePorts returns n different ports at which nothing listens on loopback.
func FreePorts(n int) ([]int, error) {
	ports := make([]int, n)
	for i := range ports {
		port, release, err := loopback.Reserve(0)
		if err != nil {
			return nil, err
		}
		defer release()
		ports[i] = port
	}
	return ports, nil
}

// Await calls try until it succeeds, the limit passes, ctx ends or one of the processes fails.
func Await(ctx context.Context, limit time.Duration, processes []*Process, try func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for {
		err := try(ctx)
		if err == nil {
			return nil
		}
		for _, p := range processes {
			if err := p.Err(); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		case <-time.After(5 * time.Millisecond):
		}
	}
}
