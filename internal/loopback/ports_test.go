package loopback

import (
	"net"
	"testing"
)

func TestAPortIsFreeUntilSomethingListens(t *testing.T) {
	port, release, err := Reserve(0)
	if err != nil {
		t.Fatal(err)
	}
	defer release()
	if err := CheckFree(Address(port)); err != nil {
		t.Error(err)
	}
	listener, err := net.Listen("tcp", Address(port))
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if CheckFree(Address(port)) == nil {
		t.Error("a port with a listener is called free")
	}
}
