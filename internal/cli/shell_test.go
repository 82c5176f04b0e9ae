//go:build unix

package cli

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
)

// TestShellProcess is the program that a terminal runs.
func TestShellProcess(t *testing.T) {
	if flag.Arg(0) != "shell" {
		t.Skip("only as a child of another test")
	}
	if status := Run(SignalContext(), flag.Args(), os.Stdin, os.Stdout, os.Stderr); status != exitDone {
		t.Errorf("exit %d", status)
	}
}

type terminal struct {
	*testing.T
	file    *os.File
	process *exec.Cmd
	unread  string
}

func startShell(t *testing.T, addr, state string) *terminal {
	process := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestShellProcess$", "shell", "--addr", addr)
	process.Env = append(os.Environ(), "TERM=xterm", "XDG_STATE_HOME="+state)
	file, err := pty.StartWithSize(process, &pty.Winsize{Rows: 40, Cols: 200})
	check(t, err)
	watchdog := time.AfterFunc(time.Minute, func() { _ = process.Process.Kill() })
	t.Cleanup(func() {
		watchdog.Stop()
		_ = process.Wait()
		file.Close()
	})
	term := &terminal{T: t, file: file, process: process}
	term.press("", "graft> ")
	return term
}

// press types keys, and reads until it has seen each text in turn.
func (t *terminal) press(keys string, texts ...string) {
	t.Helper()
	_, err := t.file.WriteString(keys)
	check(t.T, err)
	buffer := make([]byte, 4096)
	for _, text := range texts {
		for !strings.Contains(t.unread, text) {
			n, err := t.file.Read(buffer)
			if t.unread += string(buffer[:n]); err != nil {
				t.Fatalf("after %q, no %q in %q: %v", keys, text, t.unread, err)
			}
		}
		_, t.unread, _ = strings.Cut(t.unread, text)
	}
}

func TestShellOnATerminal(t *testing.T) {
	const ctrlC, ctrlD, ctrlU, up = "\x03", "\x04", "\x15", "\x1b[A"
	addr, state := startMember(t), t.TempDir()
	term := startShell(t, addr, state)
	term.press("CREATE (:Person {born: 1815}) // first\r", "...> ")
	term.press("-[:KNOWS]->(:`Odd one`);\r", "2 nodes created", "graft> ")
	term.press(":param year => 1800 + 15\r", "\n", "graft> ")
	for typed, completed := range map[string]string{
		"mat": "MATCH", "(n:pe": "(n:Person", "(n:O": "(n:`Odd one`", "()-[:k": "()-[:KNOWS", "n.b": "n.born", "({bo": "({born", "$y": "$year", ":rol": ":rollback",
	} {
		term.press(ctrlU+typed+"\t", completed)
	}
	term.press(ctrlU+"RETURN (\r", "...> ")
	term.press("x", "x") // The editor has the keyboard.
	term.press(ctrlC, "^C", "graft> ")
	term.press(":params\r", "year => 1815", "graft> ")

	for range 2 { // The second SIGINT ends other commands.
		term.press("RETURN 1; UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b);\r", "1 row in")
		term.press(ctrlC, "interrupted", "graft> ")
	}

	term.press(":begin\r", "graft# ")
	term.press("CREATE (:Lost); RETURN nope;\r", "SyntaxError", "graft! ")
	term.press("CREATE (:Lost);\r", "not run", "graft! ")
	term.press(":commit\r", "nothing was committed", "graft> ")
	term.press(":begin\rCREATE (:Kept);\r:commit\r", "Committed", "graft> ")
	term.press(":begin\rCREATE (:Lost);\r", "1 node created", "graft# ")
	term.press("MATCH (n:Person)\rRETURN n.born + 1;\r", "1816", "graft# ")
	term.press("x", "x")
	term.press(ctrlU+ctrlD, "rolled back")
	check(t, term.process.Wait())
	runAt(t, addr, "query", "MATCH (n:Kept|Lost) RETURN n").wantOutput(t, "n\n-------\n(:Kept)\n")

	info, err := os.Stat(filepath.Join(state, "graft", "history"))
	if check(t, err); info.Mode().Perm() != 0o600 {
		t.Errorf("the history has the mode %v", info.Mode())
	}
	term = startShell(t, addr, state)
	term.press(up+"\r", "MATCH (n:Person) RETURN n.born + 1;", "1816", "graft> ")
	check(t, term.process.Process.Signal(syscall.SIGTERM))
	term.press("", "PASS")
	check(t, term.process.Wait())
}
