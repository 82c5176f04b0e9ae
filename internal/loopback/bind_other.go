//go:build !unix

package loopback

import (
	"net"
	"net/netip"
)

func bindBriefly(address netip.AddrPort) error {
	listener, err := net.Listen("tcp", address.String())
	if err != nil {
		return err
	}
	return listener.Close()
}
