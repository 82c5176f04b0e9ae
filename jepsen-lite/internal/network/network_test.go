package network_test

import (
	"errors"
	"io"
	"net"
	"os"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/graftdb/graft/jepsen-lite/internal/network"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func connect(t *testing.T) (link *network.Link, caller, target net.Conn) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	link = &network.Link{}
	proxy := must(network.NewProxy("127.0.0.1:0", listener.Addr().String(), func(caller io.Reader) *network.Link {
		must(caller.Read(make([]byte, 2)))
		return link
	}))
	caller = must(net.Dial("tcp", proxy.Address()))
	must(io.WriteString(caller, "hello"))
	target = must(listener.Accept())
	wantRead(t, target, "hello")
	t.Cleanup(func() {
		caller.Close()
		target.Close()
		proxy.Close()
	})
	return link, caller, target
}

func wantRead(t *testing.T, conn net.Conn, want string) {
	t.Helper()
	got := make([]byte, len(want))
	_ = conn.SetReadDeadline(time.Now().Add(time.Minute))
	if _, err := io.ReadFull(conn, got); err != nil || string(got) != want {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
}

func TestBlockedDirectionDeliversAfterHealing(t *testing.T) {
	link, caller, target := connect(t)
	link.Set(network.Condition{}, network.Condition{Blocked: true})
	must(io.WriteString(target, "reply"))
	must(io.WriteString(caller, "request"))
	wantRead(t, target, "request")
	_ = caller.SetReadDeadline(time.Now().Add(50 * time.Millisecond))
	if n, err := caller.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("a blocked direction gave %d bytes, %v", n, err)
	}
	link.Set(network.Condition{}, network.Condition{})
	wantRead(t, caller, "reply")
}

func TestDelayHoldsBytesBack(t *testing.T) {
	const delay = 30 * time.Millisecond
	link, caller, target := connect(t)
	link.Set(network.Condition{Delay: delay}, network.Condition{})
	sent := time.Now()
	must(io.WriteString(caller, "request"))
	if wantRead(t, target, "request"); time.Since(sent) < delay {
		t.Error("the bytes came early")
	}
}

func TestCutAndResetLoseData(t *testing.T) {
	for _, condition := range []network.Condition{{Cut: 1}, {Blocked: true}} {
		link, caller, target := connect(t)
		link.Set(network.Condition{}, condition)
		must(io.WriteString(target, "reply"))
		if condition.Blocked {
			link.Reset()
		}
		if got, _ := io.ReadAll(caller); len(got) == len("reply") {
			t.Errorf("%+v let the whole reply through", condition)
		}
	}
}
