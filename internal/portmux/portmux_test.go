package portmux_test

import (
	"errors"
	"io"
	"net"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/graftdb/graft/internal/portmux"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newMux(t *testing.T, options portmux.Options) *portmux.Mux {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	m := portmux.New(listener, options)
	t.Cleanup(func() { _ = m.Close() })
	return m
}

func dial(t *testing.T, r *portmux.Route, text string) net.Conn {
	conn, err := net.Dial("tcp", r.Addr().String())
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	for _, b := range []byte(text) { // so that it may arrive in pieces
		_, _ = conn.Write([]byte{b})
	}
	return conn
}

func accept(t *testing.T, r *portmux.Route, want string) net.Conn {
	t.Helper()
	conn, err := r.Accept()
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	got := make([]byte, len(want))
	if _, err := io.ReadFull(conn, got); err != nil || string(got) != want {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
	return conn
}

func wantClosed(t *testing.T, conn net.Conn) {
	t.Helper()
	if _, err := conn.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("the connection is still open: %v", err)
	}
}

func TestLongestPrefixWinsWhileAnotherConnectionIsSilent(t *testing.T) {
	m := newMux(t, portmux.Options{Timeout: time.Hour, MaxUnsorted: 8})
	rest, magic, long := m.Route("", 9), m.Route("\x60\x60\xb0\x17", 9), m.Route("PRI * HTTP/2.0", 9)
	m.Start()
	silent := dial(t, rest, "PRI")
	for text, route := range map[string]*portmux.Route{"PRI * HTTP/2.0\r\n": long, "\x60\x60\xb0\x17": magic, "PUT /": rest, "\x60a": rest, "G": rest} {
		dial(t, route, text)
		accept(t, route, text)
	}
	must(t, m.Close())
	wantClosed(t, silent)
}

func TestOnlyAnUnsortedConnectionHasADeadline(t *testing.T) {
	m := newMux(t, portmux.Options{Timeout: time.Second, MaxUnsorted: 8})
	r := m.Route("", 1)
	m.Start()
	client := dial(t, r, "a")
	served := accept(t, r, "a")
	wantClosed(t, dial(t, r, ""))
	_, err := client.Write([]byte("b"))
	must(t, err)
	_, err = served.Read(make([]byte, 1))
	must(t, err)
}

func TestSilentConnectionsMakeRoom(t *testing.T) {
	m := newMux(t, portmux.Options{Timeout: time.Hour, MaxUnsorted: 2})
	r := m.Route("", 1)
	m.Start()
	oldest := dial(t, r, "")
	dial(t, r, "")
	dial(t, r, "a")
	accept(t, r, "a")
	wantClosed(t, oldest)
}

func TestRoutesFillUpInOrder(t *testing.T) {
	var dropped atomic.Int32
	m := newMux(t, portmux.Options{Timeout: time.Hour, MaxUnsorted: 8, Dropped: func() { dropped.Add(1) }})
	first, second := m.Route("a", 1), m.Route("a", 1)
	m.Route("", 1)
	m.Start()
	dial(t, first, "a1")
	served := accept(t, first, "a1")
	dial(t, first, "a2")
	accept(t, second, "a2")
	wantClosed(t, dial(t, first, "a3"))
	served.Close()
	served.Close()
	if first.Open() != 0 || second.Open() != 1 || dropped.Load() != 1 {
		t.Fatalf("%d and %d are open, and %d dropped", first.Open(), second.Open(), dropped.Load())
	}
	dial(t, first, "a4")
	accept(t, first, "a4")
}
