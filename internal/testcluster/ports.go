package testcluster

import (
	"testing"

	"github.com/graftdb/graft/internal/loopback"
)

// Ports returns a port such that it plus each offset is free on loopback, and is
// given to no other test until this one ends.
func Ports(t testing.TB, offsets ...int) int {
	t.Helper()
	base, release, err := loopback.Reserve(offsets...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(release)
	return base
}

// Address returns a loopback address at which nothing listens, reserved as by Ports.
func Address(t testing.TB) string {
	t.Helper()
	return loopback.Address(Ports(t, 0))
}
