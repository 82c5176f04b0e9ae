package replication

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
)

// throttled repeats a warning or an error at most every half minute. While a
// peer is down there would be dozens a second.
type throttled struct {
	hclog.Logger
	running  context.Context // after which all that fails is expected to
	lastSaid *sync.Map       // time.Time by message
}

func (t throttled) due(message string) bool {
	if t.running.Err() != nil {
		return false
	}
	if last, ok := t.lastSaid.Load(message); ok && time.Since(last.(time.Time)) < 30*time.Second {
		return false
	}
	t.lastSaid.Store(message, time.Now())
	return true
}

func (t throttled) Warn(message string, args ...any) {
	if t.IsDebug() || t.due(message) {
		t.Logger.Warn(message, args...)
	}
}

func (t throttled) Error(message string, args ...any) {
	if t.IsDebug() || t.due(message) {
		t.Logger.Error(message, args...)
	}
}

func (t throttled) Named(name string) hclog.Logger {
	return throttled{t.Logger.Named(name), t.running, t.lastSaid}
}

// demoted logs Raft's running commentary, and its routine complaints, at the debug level.
type demoted struct{ hclog.Logger }

func (d demoted) Info(message string, args ...any) { d.Debug(message, args...) }
func (d demoted) With(args ...any) hclog.Logger    { return demoted{d.Logger.With(args...)} }

func (d demoted) Warn(message string, args ...any) {
	if isRoutine(message) {
		d.Debug(message, args...)
	} else {
		d.Logger.Warn(message, args...)
	}
}

func (d demoted) Error(message string, args ...any) {
	if isRoutine(message) {
		d.Debug(message, args...)
	} else {
		d.Logger.Error(message, args...)
	}
}

// isRoutine picks out what Raft says during any election, restart or catching up.
// If one of these lasts, the member says so in its own words.
func isRoutine(message string) bool {
	for _, prefix := range []string{
		// Elections.
		"heartbeat timeout reached", "Election timeout reached", "no known peers", "not part of stable configuration",
		"rejecting vote request", "rejecting pre-vote request", "duplicate requestVote", "new leader elected", "peer has newer term",
		// A peer that is away.
		"failed to make requestVote RPC", "failed to heartbeat to", "failed to appendEntries to",
		"failed to decode incoming command", "failed to flush response",
		// Logs that differ, or are compacted. The log store reports damage itself.
		"failed to get previous log", "previous log term mis-match", "appendEntries rejected", "clearing log suffix", "failed to get log",
		// runCheckpoint knows whether it was only interrupted.
		"failed to take snapshot",
	} {
		if strings.HasPrefix(message, prefix) {
			return true
		}
	}
	return message == "failed to contact" // one peer; losing the quorum has a longer message
}
