package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// A member started with supervisedFlag prints a line once it listens, and stops
// when its standard input ends. The system ends that input when the supervisor
// dies, however it dies, so no member outlives it.
const supervisedFlag = "supervised"

// stopLimit is how long a member may take to stop before it is killed.
const stopLimit = 20 * time.Second

// reportToSupervisor is the member's side. Its goroutine lasts as long as the process.
func reportToSupervisor(ctx context.Context, stdin io.Reader, stdout io.Writer) context.Context {
	fmt.Fprintln(stdout, "listening")
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		_, _ = io.Copy(io.Discard, stdin)
		cancel()
	}()
	return ctx
}

// A memberSpec says how to run one local member.
type memberSpec struct {
	id, address, log string
	args             []string // of the graft program
}

// A process is one run of a member.
type process struct {
	spec      memberSpec
	cmd       *exec.Cmd
	logOffset int64
	listening chan struct{}
	exited    chan struct{}
}

// startProcess runs a member until it dies or ctx ends. The caller must await exited.
func startProcess(ctx context.Context, executable string, spec memberSpec) (*process, error) {
	log, err := os.OpenFile(spec.log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	p := &process{spec: spec, listening: make(chan struct{}), exited: make(chan struct{})}
	if p.logOffset, err = log.Seek(0, io.SeekEnd); err != nil {
		return nil, err
	}
	p.cmd = exec.CommandContext(ctx, executable, append(slices.Clone(spec.args), "--"+supervisedFlag)...)
	p.cmd.Env, p.cmd.Stderr, p.cmd.SysProcAttr = memberEnvironment(os.Environ()), log, ownProcessGroup()
	stdin, err := p.cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.cmd.Cancel, p.cmd.WaitDelay = stdin.Close, stopLimit
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		if _, err := bufio.NewReader(stdout).ReadString('\n'); err == nil {
			close(p.listening)
		}
		_ = p.cmd.Wait() // ProcessState says more.
		close(p.exited)
	}()
	return p, nil
}

// memberEnvironment drops the settings that say who and where a member is, and
// those meant for clients. It keeps those that tune or secure it.
func memberEnvironment(environment []string) []string {
	dropped := []string{"id", "data", "listen", "peer-listen", "advertise", "peer-advertise", "peers", "join", "replica", "password"}
	if !slices.ContainsFunc(environment, func(setting string) bool {
		name, value, _ := strings.Cut(setting, "=")
		return name == environmentName("tls-cert") && value != ""
	}) {
		dropped = append(dropped, "tls-ca")
	}
	for _, flag := range dropped {
		environment = slices.DeleteFunc(environment, func(setting string) bool {
			return strings.HasPrefix(setting, environmentName(flag)+"=")
		})
	}
	return environment
}

// failed reports whether the exited member gave up by itself, rather than was stopped or killed.
func (p *process) failed() bool { return p.cmd.ProcessState.ExitCode() > 0 }

// lastWords returns the error with which the member exited, else its exit status.
func (p *process) lastWords() string {
	const tailBytes = 16 << 10
	if log, err := os.Open(p.spec.log); err == nil {
		defer log.Close()
		end, _ := log.Seek(0, io.SeekEnd)
		tail, _ := io.ReadAll(io.NewSectionReader(log, max(p.logOffset, end-tailBytes), tailBytes))
		if parts := strings.Split("\n"+string(tail), "\ngraft: "); len(parts) > 1 {
			return strings.TrimSpace(parts[len(parts)-1])
		}
	}
	return fmt.Sprintf("%v; see %s", p.cmd.ProcessState, p.spec.log)
}

// shellLine quotes words for a POSIX shell.
func shellLine(words ...string) string {
	special := func(r rune) bool {
		alphanumeric := r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9'
		return !alphanumeric && !strings.ContainsRune("_-+.,/:=@", r)
	}
	return strings.Join(mapped(words, func(word string) string {
		if word == "" || strings.ContainsFunc(word, special) {
			return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		return word
	}), " ")
}
