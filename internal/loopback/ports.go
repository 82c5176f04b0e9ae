// Package loopback helps tests to run members side by side on one machine.
package loopback

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
)

// Ports are taken below the range that the system gives to outgoing connections,
// so that a member finds its own still free when it restarts.
const firstPort, portCount = 20000, 10000

// Address returns the address of a port on this machine.
func Address(port int) string { return fmt.Sprintf("127.0.0.1:%d", port) }

// A reservation holds the UDP twin of each TCP port. That keeps other test
// processes away and yet leaves the port itself to the member.
type reservation []io.Closer

func (r reservation) release() {
	for _, twin := range r {
		_ = twin.Close()
	}
}

// Reserve returns a port such that it plus each offset is free, and is given to
// no other caller, in any process, until release.
func Reserve(offsets ...int) (base int, release func(), err error) {
	var held reservation
	for range 100 {
		base, held, err = firstPort+rand.N(portCount), nil, nil
		for _, offset := range offsets {
			twin, twinErr := net.ListenPacket("udp", Address(base+offset))
			if err = twinErr; err == nil {
				held, err = append(held, twin), CheckFree(Address(base+offset))
			}
			if err != nil {
				break
			}
		}
		if err == nil {
			return base, held.release, nil
		}
		held.release()
	}
	return 0, nil, fmt.Errorf("finding free ports: %w", err)
}

// CheckFree fails if something listens at any of the addresses.
func CheckFree(addresses ...string) (err error) {
	for _, address := range addresses {
		if bindErr := bindBriefly(netip.MustParseAddrPort(address)); bindErr != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", address, bindErr))
		}
	}
	return err
}
