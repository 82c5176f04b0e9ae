package testcluster

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"testing"
)

// Ports are taken below the range that the system gives to outgoing connections,
// so that a member finds its own still free when it restarts.
const firstPort, portCount = 20000, 10000

// Loopback returns the address of a port on this machine.
func Loopback(port int) string { return fmt.Sprintf("127.0.0.1:%d", port) }

// Ports returns a port such that it plus each offset is free on loopback, and is
// given to no other test until this one ends.
func Ports(t testing.TB, offsets ...int) int {
	t.Helper()
	base, held, err := reserve(offsets...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(held.release)
	return base
}

// Address returns a loopback address at which nothing listens, reserved as by Ports.
func Address(t testing.TB) string {
	t.Helper()
	return Loopback(Ports(t, 0))
}

// A reservation holds the UDP twin of each TCP port. That keeps other test
// processes away and yet leaves the port itself to the member.
type reservation []io.Closer

func (r reservation) release() {
	for _, twin := range r {
		_ = twin.Close()
	}
}

func reserve(offsets ...int) (base int, held reservation, err error) {
	for range 100 {
		base, held, err = firstPort+rand.N(portCount), nil, nil
		for _, offset := range offsets {
			twin, twinErr := net.ListenPacket("udp", Loopback(base+offset))
			if err = twinErr; err == nil {
				held, err = append(held, twin), CheckFree(Loopback(base+offset))
			}
			if err != nil {
				break
			}
		}
		if err == nil {
			return base, held, nil
		}
		held.release()
	}
	return 0, nil, fmt.Errorf("finding free ports: %w", err)
}

// CheckFree fails if something listens at any of the addresses.
func CheckFree(addresses ...string) (err error) {
	for _, address := range addresses {
		listener, listenErr := net.Listen("tcp", address)
		if err = errors.Join(err, listenErr); listenErr == nil {
			_ = listener.Close()
		}
	}
	return err
}
