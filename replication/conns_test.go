package replication

import (
	"errors"
	"io"
	"net"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

func TestACallMayTakeLongWhileItMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const size, perSecond = 1 << 20, 32 << 10
		near, far := net.Pipe()
		defer near.Close()
		go func() {
			for range size / perSecond {
				time.Sleep(time.Second)
				_, _ = io.CopyN(io.Discard, far, perSecond)
			}
			_, _ = far.Write([]byte{1})
		}()
		conn := &patientConn{Conn: near}
		check(t, conn.SetDeadline(time.Now().Add(3*time.Second)))
		must(conn.Write(make([]byte, size)))
		must(conn.Read(make([]byte, 1)))

		start := time.Now()
		if _, err := conn.Write([]byte{1}); !errors.Is(err, os.ErrDeadlineExceeded) || time.Since(start) != 3*time.Second {
			t.Errorf("a write that nobody reads gave %v after %v", err, time.Since(start))
		}
	})
}
