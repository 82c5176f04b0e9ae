package testkit

import (
	"runtime"
	"testing"
)

// bytesPerInputByte leaves room for an item of a byte or two that decodes to a
// small struct, in a slice that grows. A believed length or count far exceeds it.
const bytesPerInputByte = 128

// BoundAllocation fails the test if decode allocates, in all, more than fixed
// bytes plus a constant multiple of its input's size. It counts every goroutine's
// allocations, so it is not for parallel tests.
func BoundAllocation(t testing.TB, inputBytes, fixed int, decode func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	decode()
	runtime.ReadMemStats(&after)
	if allocated, limit := after.TotalAlloc-before.TotalAlloc, uint64(fixed+bytesPerInputByte*inputBytes); allocated > limit {
		t.Fatalf("%d bytes of input allocated %d, and may allocate %d", inputBytes, allocated, limit)
	}
}
