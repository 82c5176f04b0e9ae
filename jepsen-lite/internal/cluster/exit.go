//go:build unix

package cluster

import (
	"slices"
	"strings"
	"syscall"
)

// provocations is the set of reasons to exit that a process was given.
type provocations uint8

const (
	sigkill provocations = 1 << iota
	sigterm
	diskFault
	removal
)

// explain reports whether they account for an exit with those last words.
func (p provocations) explain(status syscall.WaitStatus, words string) bool {
	switch {
	case status.Signaled() && status.Signal() == syscall.SIGKILL:
		return p&sigkill != 0
	case status.Signaled() && status.Signal() == syscall.SIGTERM:
		return p&sigterm != 0 && words == "" // It handles the signal before it logs anything.
	case status.ExitStatus() == 0:
		return p&sigterm != 0
	case status.ExitStatus() == 1 && strings.Contains(words, "was removed"):
		return p&removal != 0
	case status.ExitStatus() == 1:
		return p&diskFault != 0 && (strings.Contains(words, syscall.EIO.Error()) || strings.Contains(words, syscall.ENOSPC.Error()))
	default:
		return false
	}
}

// lastWords returns what best explains an exit in one process's log: a panic, the
// error that it ended with, or else the last line.
func lastWords(log string) string {
	lines := strings.Split(strings.TrimSpace(log), "\n")
	for i, line := range slices.Backward(lines) {
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			return line
		} else if strings.HasPrefix(line, "graft: ") {
			return strings.Join(lines[i:], "; ")
		}
	}
	return lines[len(lines)-1]
}
