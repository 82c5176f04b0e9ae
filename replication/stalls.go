package replication

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
)

var errStalled = errors.New("its disk is not answering")

func (n *Node) errStalled() error {
	return fmt.Errorf("%w: member %s has given way, because %w", ErrUnavailable, n.config.ID, errStalled)
}

// stalls counts the writes to a member's logs that are overdue. While there is
// one the member gives way; once there is none it takes part again.
type stalls struct {
	logger hclog.Logger
	mu     sync.Mutex // held to change the rest
	count  atomic.Int32
	signal atomic.Pointer[chan struct{}] // closed while count is above 0
}

func newStalls(logger hclog.Logger) *stalls {
	s := &stalls{logger: logger}
	s.signal.Store(new(make(chan struct{})))
	return s
}

func (s *stalls) active() bool { return s.count.Load() > 0 }

// begun returns a channel that is closed if there is a stall, or by the next.
func (s *stalls) begun() <-chan struct{} { return *s.signal.Load() }

func (s *stalls) begin(file string, waited time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.count.Add(1) == 1 {
		close(*s.signal.Load())
		s.logger.Warn("the disk is not answering; giving way to other members until it does", "file", file, "waited", waited.String())
	}
}

func (s *stalls) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.count.Add(-1) == 0 {
		s.signal.Store(new(make(chan struct{})))
		s.logger.Info("the disk answers again")
	}
}
