package client

import (
	"crypto/tls"
	"errors"
	"testing"
)

func TestPasswordStaysOnLoopbackWithoutTLS(t *testing.T) {
	login := Options{User: "ada", Password: "long enough"}
	allowed, encrypted := login, login
	allowed.AllowClearPassword, encrypted.TLS = true, &tls.Config{}
	for address, local := range map[string]bool{
		"127.0.0.1:1": true, "[::1]:1": true, "LOCALHOST:1": true, "192.0.2.1:1": false, "localhost.example.com:1": false,
	} {
		if _, err := login.securityFor(address); errors.Is(err, ErrUnauthenticated) == local {
			t.Errorf("%s: %v", address, err)
		}
		for _, options := range []Options{{}, allowed, encrypted} {
			if _, err := options.securityFor(address); err != nil {
				t.Errorf("%s: %v", address, err)
			}
		}
	}
}
