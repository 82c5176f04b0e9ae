package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/graftdb/graft/client"
)

const (
	// restartDelay leaves time to look at a cluster that has lost a member.
	restartDelay = 15 * time.Second
	// patience is how long a start may take before the user is told where to look.
	patience  = 10 * time.Second
	readyPoll = 50 * time.Millisecond
)

// A supervisor owns the member processes of a local cluster.
type supervisor struct {
	ctx        context.Context // the members stop when it ends
	cancel     context.CancelFunc
	executable string
	processes  []*process // the latest run of each member

	mu  sync.Mutex
	out io.Writer
}

func newSupervisor(ctx context.Context, out io.Writer) (*supervisor, error) {
	executable, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("finding this program, to start the members: %w", err)
	}
	ctx, cancel := context.WithCancel(ctx)
	return &supervisor{ctx: ctx, cancel: cancel, executable: executable, out: out}, nil
}

func (s *supervisor) say(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fmt.Fprintln(s.out, escapeLines(fmt.Sprintf(format, args...)))
}

// stop returns when every member has exited.
func (s *supervisor) stop() {
	s.cancel()
	for _, p := range s.processes {
		<-p.exited
	}
}

// start returns when every member listens, so that whatever answers at their
// addresses is known to be they. The caller must call stop in any case.
func (s *supervisor) start(specs []memberSpec) error {
	for _, spec := range specs {
		p, err := startProcess(s.ctx, s.executable, spec)
		if err != nil {
			return fmt.Errorf("starting %s: %w", spec.id, err)
		}
		s.processes = append(s.processes, p)
	}
	return s.await(func() bool {
		return !slices.ContainsFunc(s.processes, func(p *process) bool { return !isClosed(p.listening) })
	})
}

// awaitReady returns the members, in the order of processes, once all are ready
// and one leads.
func (s *supervisor) awaitReady(c *client.Client) (members []client.MemberStatus, err error) {
	var refusal error
	err = s.await(func() bool {
		var failure error
		if members, failure = c.Status(s.ctx); errors.Is(failure, client.ErrUnauthenticated) { // After any other we ask again.
			refusal = fmt.Errorf("%w\nFor 'cluster up', GRAFT_USER and GRAFT_PASSWORD give the login, and GRAFT_TLS_CA the authority", failure)
			return true
		}
		return len(members) == len(s.processes) &&
			!slices.ContainsFunc(members, func(m client.MemberStatus) bool { return !m.Ready }) &&
			slices.ContainsFunc(members, func(m client.MemberStatus) bool { return m.Role == client.Leader })
	})
	return members, cmp.Or(err, refusal)
}

// await polls until done, and fails if a member exits first.
func (s *supervisor) await(done func() bool) error {
	poll, slow := time.Tick(readyPoll), time.After(patience)
	for !done() {
		select {
		case <-poll:
		case <-slow:
			s.say("Still waiting for the members; their logs are in %s.", filepath.Dir(s.processes[0].spec.log))
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
		for _, p := range s.processes {
			if isClosed(p.exited) {
				return fmt.Errorf("%s did not start: %s\nFor 'cluster up', --port and --data choose other ports and another folder", p.spec.id, p.lastWords())
			}
		}
	}
	return nil
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// watch keeps the members running until the context ends, or all have failed.
func (s *supervisor) watch() error {
	var keepers sync.WaitGroup
	for i := range s.processes {
		keepers.Go(func() { s.keep(i) })
	}
	keepers.Wait()
	return cmp.Or(s.ctx.Err(), errors.New("every member has failed"))
}

// keep restarts a member that was killed or stopped. One that failed by itself
// would only fail again.
func (s *supervisor) keep(i int) {
	for p := s.processes[i]; ; s.processes[i] = p {
		if <-p.exited; s.ctx.Err() != nil {
			return
		}
		spec := p.spec
		byHand := shellLine(append([]string{os.Args[0]}, spec.args...)...)
		if p.failed() {
			s.say("%s has failed: %s\nOnce that is put right, this starts it again:\n  %s", spec.id, p.lastWords(), byHand)
			return
		}
		s.say("%s (pid %d) is gone (%v). It will be started again in %v.", spec.id, p.cmd.Process.Pid, p.cmd.ProcessState, restartDelay)
		select {
		case <-time.After(restartDelay):
		case <-s.ctx.Done():
			return
		}
		var err error
		if p, err = startProcess(s.ctx, s.executable, spec); err != nil {
			s.say("%s could not be started: %v\nThis starts it by hand:\n  %s", spec.id, err, byHand)
			return
		}
		select {
		case <-p.listening:
			s.say("%s is back, as pid %d.", spec.id, p.cmd.Process.Pid)
		case <-p.exited:
		}
	}
}
