//go:build drivers && unix

package drivers_test

import (
	"bytes"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
)

// TestLostAnswerToACommit backs the table in docs/neo4j.md. The member commits the first write, and the driver never hears of it.
func TestLostAnswerToACommit(t *testing.T) {
	t.Parallel()
	forEachLanguage(t, func(t *testing.T, l language) {
		cluster := binaries.NewCluster(t, e2e.Settings{})
		member := cluster.Add()
		cluster.Found()
		l.writer.Env = append(l.writer.Env, "GRAFT_URL=bolt://"+loseFirstCommitAnswer(t, member.Address))
		writer := l.writer.Start(t)
		writer.ShowOnFailure()
		awaitMoreWrites(t, writer)
		writer.Kill()

		wantOutcome, wantCopies := "unknown", 1
		if l.repeatsLostCommit {
			wantOutcome, wantCopies = "acknowledged", 2
		}
		if outcome, copies := outcomesOf(t, writer)[0], storedWrites(t, cluster)[1]; outcome != wantOutcome || copies != wantCopies {
			t.Errorf("the write is %s and stored %d times, want %s and %d", outcome, copies, wantOutcome, wantCopies)
		}
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// loseFirstCommitAnswer returns the address of a proxy that hangs up in place of that answer.
func loseFirstCommitAnswer(t *testing.T, target string) string {
	const commitMessage, commitAnswer = "\x00\x02\xb0\x12\x00\x00", "bookmark"
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	var relays sync.WaitGroup
	t.Cleanup(func() {
		listener.Close()
		relays.Wait()
	})
	var committing, lost atomic.Bool
	relay := func(from, to net.Conn, passes func([]byte) bool) {
		defer from.Close()
		defer to.Close()
		_, _ = io.Copy(writerFunc(func(p []byte) (int, error) {
			if !passes(p) {
				return 0, io.ErrClosedPipe
			}
			return to.Write(p)
		}), from)
	}
	relays.Go(func() {
		for driver, err := listener.Accept(); err == nil; driver, err = listener.Accept() {
			member, err := net.Dial("tcp", target)
			if err != nil {
				driver.Close()
				continue
			}
			relays.Go(func() {
				relay(driver, member, func(p []byte) bool {
					committing.CompareAndSwap(false, bytes.Contains(p, []byte(commitMessage)))
					return true
				})
			})
			relays.Go(func() {
				relay(member, driver, func(p []byte) bool {
					return !committing.Load() || !bytes.Contains(p, []byte(commitAnswer)) || lost.Swap(true)
				})
			})
		}
	})
	return listener.Addr().String()
}
