//go:build unix

package cluster

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/chaos"
	"github.com/graftdb/graft/internal/loopback"
	"github.com/graftdb/graft/jepsen-lite/internal/network"
)

// stopLimit is how long a member may take to stop after SIGTERM.
const stopLimit = 15 * time.Second

// A Member is one member, over all the processes that it runs as.
type Member struct {
	ID, DataDir, LogPath string
	ControlDir           string // steers the test build
	ClientLink           *network.Link
	// Client reaches only this member, through ClientLink. Admin goes straight to it.
	Client, Admin *client.Client

	config                    Config
	listen, peerListen, peers string

	mu      sync.Mutex
	process *process // the latest
	deaths  []string
}

type process struct {
	*exec.Cmd
	exited   chan struct{}
	provoked bool // under Member.mu
}

// Start runs the member, unless it is running.
func (m *Member) Start() error {
	if m.Running() {
		return nil
	}
	log, err := os.OpenFile(m.LogPath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	p := &process{exited: make(chan struct{}), Cmd: exec.Command(m.config.Program, append([]string{
		"serve", "--id", m.ID, "--data", m.DataDir, "--peers", m.peers,
		"--listen", m.listen, "--advertise", m.ClientLink.Address(), "--peer-listen", m.peerListen,
	}, m.config.Flags...)...)}
	inherited := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "GRAFT_") })
	p.Env = slices.Concat(inherited, m.config.Env, []string{chaos.ControlVariable + "=" + m.ControlDir})
	p.Stdout, p.Stderr, p.SysProcAttr = log, log, loopback.DiesWithParent()
	if err := p.Start(); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.process = p
	go m.reap(p) // Kill waits for it.
	return nil
}

// reap notes a death. A provoked member may exit with an error, but not crash.
func (m *Member) reap(p *process) {
	defer close(p.exited)
	_ = p.Wait()
	m.mu.Lock()
	defer m.mu.Unlock()
	const crashed = 2
	if status, _ := p.ProcessState.Sys().(syscall.WaitStatus); !p.provoked || status.ExitStatus() >= crashed || status.CoreDump() {
		m.deaths = append(m.deaths, fmt.Sprintf("%s ended with %v: %s", m.ID, p.ProcessState, m.lastWords()))
	}
}

// lastWords returns the line of the log that best explains an exit.
func (m *Member) lastWords() string {
	text, _ := os.ReadFile(m.LogPath)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	for _, line := range slices.Backward(lines) {
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			return line
		}
	}
	return lines[len(lines)-1]
}

func (m *Member) latest() *process {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.process
}

// Running reports whether the member has a process, paused or not.
func (m *Member) Running() bool {
	p := m.latest()
	if p == nil {
		return false
	}
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// Provoke says that the member's present process has a reason to exit.
func (m *Member) Provoke() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.process != nil {
		m.process.provoked = true
	}
}

func (m *Member) signal(signal syscall.Signal) {
	if p := m.latest(); p != nil {
		_ = p.Process.Signal(signal) // It may have exited.
	}
}

// Pause sends SIGSTOP.
func (m *Member) Pause() { m.signal(syscall.SIGSTOP) }

// Resume undoes Pause.
func (m *Member) Resume() { m.signal(syscall.SIGCONT) }

// Kill sends SIGKILL, and waits for the exit.
func (m *Member) Kill() {
	m.Provoke()
	m.signal(syscall.SIGKILL)
	if p := m.latest(); p != nil {
		<-p.exited
	}
}

// Terminate sends SIGTERM, and waits for the exit. One that hangs is made to
// log its goroutines, and counts as a death.
func (m *Member) Terminate() {
	m.Provoke()
	m.signal(syscall.SIGTERM)
	hung := time.AfterFunc(stopLimit, func() { m.signal(syscall.SIGQUIT) })
	defer hung.Stop()
	<-m.latest().exited
}
