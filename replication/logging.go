package replication

import (
	"context"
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

// demoted logs Raft's running commentary at the debug level.
type demoted struct{ hclog.Logger }

func (d demoted) Info(message string, args ...any) { d.Debug(message, args...) }
func (d demoted) With(args ...any) hclog.Logger    { return demoted{d.Logger.With(args...)} }
