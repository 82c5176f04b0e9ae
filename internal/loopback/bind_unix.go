//go:build unix

package loopback

import (
	"errors"
	"net/netip"
	"syscall"
)

// bindBriefly lets no child start meanwhile. That would have a copy of the socket for
// a moment, and could keep the port from its next user.
func bindBriefly(address netip.AddrPort) error {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	socket, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err != nil {
		return err
	}
	return errors.Join(
		syscall.SetsockoptInt(socket, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1),
		syscall.Bind(socket, &syscall.SockaddrInet4{Addr: address.Addr().As4(), Port: int(address.Port())}),
		syscall.Close(socket))
}
