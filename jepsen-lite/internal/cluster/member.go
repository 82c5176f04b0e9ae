//go:build unix

package cluster

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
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
	Address              string // for clients, through ClientLink
	ClientLink           *network.Link
	// Client reaches only this member, through ClientLink. Admin goes straight to it.
	Client, Admin *client.Client

	config                          Config
	listen, peerListen, peerAddress string
	peerLinks                       map[string]*network.Link // by the member that dials
	entry                           []string                 // --peers or --join

	mu      sync.Mutex
	process *process // the latest
	deaths  []string
}

type process struct {
	*exec.Cmd
	logStart int64 // where its part of the log begins
	exited   chan struct{}
	provoked provocations // under Member.mu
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
	logStart, err := log.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	p := &process{logStart: logStart, exited: make(chan struct{}), Cmd: exec.Command(m.config.Program, slices.Concat([]string{
		"serve", "--id", m.ID, "--data", m.DataDir,
		"--listen", m.listen, "--advertise", m.Address, "--peer-listen", m.peerListen, "--peer-advertise", m.peerAddress,
	}, m.entry, m.config.Flags)...)}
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

// reap notes a death, which is any exit that its provocations do not explain.
func (m *Member) reap(p *process) {
	defer close(p.exited)
	_ = p.Wait()
	status, _ := p.ProcessState.Sys().(syscall.WaitStatus)
	words := lastWords(m.logFrom(p.logStart))
	m.mu.Lock()
	defer m.mu.Unlock()
	if !p.provoked.explain(status, words) {
		m.deaths = append(m.deaths, fmt.Sprintf("%s ended with %v: %s", m.ID, p.ProcessState, words))
	}
}

func (m *Member) logFrom(offset int64) string {
	text, _ := os.ReadFile(m.LogPath)
	return string(text[min(offset, int64(len(text))):])
}

// Installs returns how many snapshots the member has logged installing.
func (m *Member) Installs() int { return strings.Count(m.logFrom(0), "installed a snapshot") }

// HasJoined reports whether the member's present directory has had a Raft log made for it.
func (m *Member) HasJoined() bool {
	_, err := os.Stat(filepath.Join(m.DataDir, "raft.db"))
	return err == nil
}

// AwaitListening waits until the member has opened its files, or exited. One that
// hangs is made to log its goroutines, and counts as a death.
func (m *Member) AwaitListening(ctx context.Context) {
	started := func() bool { return !m.Running() || strings.Contains(m.logFrom(m.latest().logStart), "listening") }
	if !Poll(ctx, RecoveryLimit, started) && ctx.Err() == nil {
		m.signal(syscall.SIGQUIT)
		<-m.latest().exited
	}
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

// ExpectDiskError lets the member's present process exit with an error of its disk.
func (m *Member) ExpectDiskError() { m.provoke(diskFault) }

// ExpectRemoval lets the member's present process exit because it was removed.
func (m *Member) ExpectRemoval() { m.provoke(removal) }

func (m *Member) provoke(by provocations) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.process != nil {
		m.process.provoked |= by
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
	m.provoke(sigkill)
	m.signal(syscall.SIGKILL)
	if p := m.latest(); p != nil {
		<-p.exited
	}
}

// Terminate sends SIGTERM, and waits for the exit. One that hangs is made to
// log its goroutines, and counts as a death.
func (m *Member) Terminate() {
	m.provoke(sigterm)
	m.signal(syscall.SIGTERM)
	hung := time.AfterFunc(stopLimit, func() { m.signal(syscall.SIGQUIT) })
	defer hung.Stop()
	<-m.latest().exited
}
